"""The models that have no range, and make the drive or the response as short as it can be."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...common.monitor import Monitor
from ...common.words import counted
from ...inputs.situations import Situation, read_states
from ...optimisation.classic import dynamic_pmedian, pcenter, pmedian, sqm, stochastic
from .. import parameters as shared
from ..job import Outcome
from ..request import Kind, Parameter, Request
from .declare import ROSTER, SKIP_UNREACHED, STATIONS, refuse_together, textbook_job
from .situations import HOURLY, PERIODS, STATES, Situated, largest_count, read_periods
from .steps import Run

CRITERION = Parameter(
    "CRITERION",
    Kind.CHOICE,
    "Make least",
    "The mean response of all calls, or that of the calls at the furthest point.",
    default=0,
    advanced=False,
    choices=(
        ("median", "the mean wait plus mean drive (median)"),
        ("centre", "the mean wait plus longest drive (centre)"),
    ),
)
VARIANCE_WEIGHT = Parameter(
    "VARIANCE_WEIGHT",
    Kind.NUMBER,
    "Weight of the variance, for each minute (SQCL)",
    "The objective adds this times the variance of a call's wait plus drive, which favours a site with steady "
    "responses. At 0.1, a variance of 10 square minutes counts as a minute.",
    default=0.0,
    minimum=0,
)


def _pmedian(request: Request, monitor: Monitor) -> Outcome:
    refuse_together(request, ("PERIODS", "HOURLY"), ("STATES",))
    if periods := read_periods(request, monitor):
        return _moving(request, monitor, periods)
    run, states = _with_states(request, monitor)
    solution = (
        stochastic.median(run.instance, states, run.search) if states else pmedian.solve(run.instance, run.search)
    )
    return run.outcome(
        solution, f"the mean drive{' over all states' * bool(states)} is {solution.objective:.2f} minutes"
    )


def _moving(request: Request, monitor: Monitor, periods: Sequence[Situation]) -> Outcome:
    run = Run.read(request, monitor, reaches_all=True, stations=largest_count(periods, request, "MAX_STATIONS"))
    situated = Situated(run, periods, monitor.span(0.25, 0.3))
    run, whole, instances = situated.run, situated.run.instance.limits, []
    for period, instance in zip(periods, situated.instances()):
        situated.check_reach(period, instance.in_range, run.reach)
        count = period.count or whole.max_stations
        instances.append(instance.limited(max_stations=count, vehicles=count))
    whole = replace(whole, vehicles=max(instance.limits.vehicles for instance in instances))
    fleets, drive, bound = dynamic_pmedian.solve(instances, situated.shares, whole, run.search)
    for period, instance, fleet in zip(periods, instances, fleets):
        run.search.log.info(
            f"Period {period.name}: {period.share:.1%} of the calls, {counted(fleet.sum(), 'vehicle')}, and a mean "
            f"drive of {abs(instance.drive.value(fleet)) / instance.weight.sum():.2f} minutes."
        )
    return run.outcome(
        run.instance.unchecked(fleets.max(axis=0), drive, bound),
        f"the mean drive over all periods is {drive:.2f} minutes",
        station_columns=situated.columns(fleets),
        roster=situated.roster(fleets),
    )


def _pcenter(request: Request, monitor: Monitor) -> Outcome:
    run, states = _with_states(request, monitor)
    solution = (
        stochastic.centre(run.instance, states, run.search) if states else pcenter.solve(run.instance, run.search)
    )
    return run.outcome(
        solution, f"the longest drive{' in any state' * bool(states)} is {solution.objective:.2f} minutes"
    )


def _with_states(request: Request, monitor: Monitor) -> tuple[Run, list[stochastic.State]]:
    """In a state with its own demand, a point that has none need not be reached."""
    rows = [] if request["STATES"] is None else read_states(request["STATES"], monitor)
    run = Run.read(request, monitor, reaches_all=True)
    if not rows:
        return run, []
    situated, states = Situated(run, rows, monitor.span(0.25, 0.3)), []
    for row, people in zip(rows, situated.people):
        travel = situated.unscaled(row, run.reach)
        situated.check_reach(row, travel, run.reach)
        states.append(stochastic.State(row.share, people, (people > 0) | (row.demand is None), travel, row.drive))
    monitor.info(f"States: {', '.join(f'{row.name} ({row.share:.1%})' for row in rows)}.")
    return situated.run, states


def _sqm(request: Request, monitor: Monitor) -> Outcome:
    run = Run.read(request, monitor, needs_calls=True, reaches_all=True, stations=1)
    worst = request["CRITERION"] == 1
    solution = sqm.solve(run.instance, run.search, worst, request["VARIANCE_WEIGHT"])
    drive = "longest" if worst else "mean"
    variance = f", plus {request['VARIANCE_WEIGHT']:g} times their variance," * bool(request["VARIANCE_WEIGHT"])
    return run.outcome(solution, f"the mean wait plus the {drive} drive{variance} is {solution.objective:.2f} minutes")


PMEDIAN = textbook_job(
    "pmedian",
    "Stations with the least mean drive (p-median)",
    _pmedian,
    (STATIONS, STATES, PERIODS, HOURLY, SKIP_UNREACHED),
    summary="Places a given number of stations so that the mean drive from the nearest one, weighted by population, "
    "is least. This is the p-median model of Hakimi (1964). It takes vehicles to be always free. With states, "
    "the same stations serve several patterns of demand and travel (Mirchandani 1980). With periods, vehicles move "
    "between them (Carson and Batta 1990).",
    example="5 stations.",
    objective="Mean drive, in minutes",
    tables=(ROSTER,),
)
PCENTER = textbook_job(
    "pcenter",
    "Stations with the least longest drive (p-center)",
    _pcenter,
    (STATIONS, STATES, SKIP_UNREACHED),
    summary="Places a given number of stations so that the longest drive to any point is least. This is the p-center "
    "model of Hakimi (1964). A few remote points decide the result, however few people live there. With "
    "states, it is the longest in any of them (Hochbaum and Pathria 1998).",
    example="5 stations.",
    objective="Longest drive, in minutes",
)
SQM = textbook_job(
    "sqm",
    "One station with the least wait plus drive (stochastic queue median)",
    _sqm,
    (shared.VEHICLES, CRITERION, VARIANCE_WEIGHT, SKIP_UNREACHED),
    summary="Finds the site for a single station that answers every call, so that the wait for a free vehicle plus the "
    "drive is least. This is the stochastic queue median of Berman, Larson and Chiu (1985), for several vehicles as in "
    "Batta and Berman (1989), or the stochastic queue centre. A weight on the variance gives the SQCL of Batta (1989).",
    example="4.2 calls an hour and 8 vehicles.",
    objective="Mean wait plus drive, in minutes",
    uses_calls=True,
)
