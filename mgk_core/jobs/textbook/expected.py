"""The models of expected cover: MCLP and MEXCLP, and what their options make of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...common.layers import Column
from ...common.monitor import Monitor
from ...common.words import counted
from ...inputs.situations import Situation
from ...model.times import UNLIMITED, Range, TravelTimes
from ...optimisation.classic import mclp, merlp, mexclp, random_drives, timexclp
from ...optimisation.classic.instance import Instance
from ...optimisation.classic.vector_assignment import VectorAssignment
from .. import parameters as shared
from ..job import NumberOutput, Outcome
from ..parameters import service
from ..request import Kind, Parameter, Request
from . import two_types
from .busy import BUSY_FRACTION, FLEET, require_busy
from .declare import ROSTER, STATIONS, refuse_together, textbook_job
from .situations import HOURLY, PERIODS, Situated, largest_count, read_periods
from .steps import Run

TRAVEL_SPREAD = service.TRAVEL_SPREAD.but(
    help="The standard deviation of a drive's logarithm: 0.35 is usual. Above 0, people count by their chance of a "
    "drive within the longest, so the objective is the expected population.",
    dialog_default=None,
)
HYPERCUBE = Parameter(
    "HYPERCUBE",
    Kind.FLAG,
    "Allow for vehicles being busy together (AMEXCLP)",
    "Corrects the chances by Larson's hypercube factors: when one vehicle is busy, the next is likelier to be too.",
    default=False,
)
MIN_COVER = Parameter(
    "MIN_COVER",
    Kind.NUMBER,
    "Least expected cover, in percent (MERLP)",
    "Given, the plan has the least expected drive among those with this much expected cover, and the objective is that "
    "drive in minutes. 0 asks for the least expected drive alone.",
    minimum=0,
    maximum=100,
)


def _mclp(request: Request, monitor: Monitor) -> Outcome:
    run = Run.read(request, monitor)
    chances = _chances(run, lambda reach: run.times(reach, monitor))
    solution = mclp.solve(run.instance, run.search, chances)
    result = f"{'on average, ' * bool(chances)}{run.share(solution.objective)} within {run.reach}"
    return run.outcome(solution, result, point_columns=_chance_column(run, chances, np.ones(1), solution.vehicles))


def _mexclp(request: Request, monitor: Monitor) -> Outcome:
    require_busy(request)
    refuse_together(request, ("PERIODS", "HOURLY"), ("MIN_COVER",))
    if two_types.are_asked_for(request):
        refuse_together(request, ("SECOND_VEHICLES",), ("PERIODS", "HOURLY", "MIN_COVER", "TRAVEL_SPREAD", "HYPERCUBE"))
        return two_types.expected_cover(request, monitor)
    if periods := read_periods(request, monitor):
        return _over_periods(request, monitor, periods)
    run = Run.read(request, monitor)
    instance, busy = run.instance, _busy(run, run.instance)
    if request["BUSY_FRACTION"] is None:
        run.search.log.info(f"The calls keep a vehicle busy {busy:.1%} of the time (BUSY_FRACTION).")
    shares = mexclp.answer_chances(instance.limits.vehicles, busy, request["HYPERCUBE"])
    chances = _chances(run, lambda reach: run.times(reach, monitor))
    cover, drive = mexclp.expected_cover(instance, shares, chances), ""
    if request["MIN_COVER"] is None:
        solution = instance.cover_most(cover, run.search)
    else:
        solution = merlp.solve(
            instance, run.search, run.times(UNLIMITED, monitor), cover, shares, request["MIN_COVER"] / 100
        )
        drive = f"the expected drive is {solution.objective:.2f} minutes, and "
    covered, columns = cover.value(solution.vehicles), _chance_column(run, chances, shares, solution.vehicles)
    return run.outcome(
        solution,
        drive + _result(run, covered),
        point_columns=columns,
        BUSY_FRACTION_USED=busy,
        EXPECTED_PERCENT=run.percent(covered),
    )


def _over_periods(request: Request, monitor: Monitor, periods: Sequence[Situation]) -> Outcome:
    run = Run.read(request, monitor, vehicles=largest_count(periods, request, "VEHICLES"))
    situated = Situated(run, periods, monitor.span(0.25, 0.3))
    run, whole = situated.run, situated.run.instance.limits
    most = max(period.count or whole.vehicles for period in periods)
    instances, covers, busy = [], [], []
    for period, instance in zip(periods, situated.instances()):
        try:
            instances.append(instance.limited(vehicles=period.count or whole.vehicles))
            instances[-1].limits.least_fleet()
            busy.append(_busy(run, instances[-1]))
        except InputError as error:
            raise InputError(f"In period {period.name}: {error}") from None
        shares = mexclp.answer_chances(instances[-1].limits.vehicles, busy[-1], request["HYPERCUBE"])
        chances = _chances(run, lambda reach, period=period: situated.times(period, reach))  # type: ignore[misc]
        covers.append(mexclp.expected_cover(instances[-1], shares, chances))
    fleets, bound = timexclp.solve(instances, covers, situated.shares, replace(whole, vehicles=most), run.search)
    values = [cover.value(fleet) for cover, fleet in zip(covers, fleets)]
    for period, fleet, q, value, people in zip(periods, fleets, busy, values, situated.people):
        run.search.log.info(
            f"Period {period.name}: {period.share:.1%} of the calls, {counted(fleet.sum(), 'vehicle')} busy {q:.1%} of "
            f"the time, and an expected cover of {value / (people.sum() or 1.0):.1%}."
        )
    covered = float(np.dot(situated.shares, values))
    return run.outcome(
        run.instance.unchecked(fleets.max(axis=0), covered, bound),
        _result(run, covered),
        station_columns=situated.columns(fleets),
        roster=situated.roster(fleets),
        BUSY_FRACTION_USED=float(np.dot(situated.shares, busy)),
        EXPECTED_PERCENT=run.percent(covered),
    )


def _busy(run: Run, instance: Instance) -> float:
    given = run.request["BUSY_FRACTION"]
    return mexclp.busy_fraction(instance, run.search) if given is None else given


def _result(run: Run, covered: float) -> str:
    return f"on average, {run.share(covered)} have a free vehicle within {run.reach}"


def _chances(run: Run, times: Callable[[Range], TravelTimes]) -> TravelTimes | None:
    """A limit in km stays a hard one."""
    spread, minutes = run.request["TRAVEL_SPREAD"], run.reach.minutes
    if not spread:
        return None
    if minutes == np.inf:
        raise InputError("Drives that vary (TRAVEL_SPREAD) need a range in minutes. Give MAX_TRAVEL, or no spread.")
    run.search.log.info(f"Drives vary, with a spread of {spread:g}: people count by their chance of being in range.")
    return random_drives.chances(
        times(Range(random_drives.longest_drive(minutes, spread), run.reach.km)), minutes, spread
    )


def _chance_column(run: Run, chances: TravelTimes | None, shares: Floats, fleet: Ints) -> list[Column]:
    if chances is None:
        return []
    chance = VectorAssignment(chances, run.study.demand.population, shares).by_point(fleet)
    return [Column("chance", float, chance, "Chance of a free vehicle in range")]


MCLP = textbook_job(
    "mclp",
    "Stations that reach the most people (MCLP)",
    _mclp,
    (STATIONS, *shared.RANGE, TRAVEL_SPREAD),
    summary="Places a given number of stations so that the most people are in range of one. This is the maximal "
    "covering model of Church and ReVelle (1974). It takes vehicles to be always free. Drives may vary, as in Erkut "
    "and others (2009).",
    example="5 stations.",
    objective="Population in range",
)
MEXCLP = textbook_job(
    "mexclp",
    "Vehicles with the most expected cover (MEXCLP)",
    _mexclp,
    (*FLEET, *shared.RANGE, BUSY_FRACTION, HYPERCUBE, TRAVEL_SPREAD, PERIODS, HOURLY, MIN_COVER, *two_types.EXPECTED),
    summary="Places vehicles so that, on average, the most people have a free one in range. This is the maximum "
    "expected covering model of Daskin (1983). Every vehicle is taken to be equally busy. Under Advanced are drives "
    "that vary, periods of the day (TIMEXCLP), two types of vehicle (MEXCLP2), and the least expected drive for a "
    "given cover (MERLP).",
    example="4.2 calls an hour and 8 vehicles.",
    objective="Population expected to have a free vehicle in range, or with MIN_COVER the expected drive in minutes",
    uses_calls=True,
    tables=(ROSTER,),
    numbers=(
        NumberOutput("BUSY_FRACTION_USED", "Share of time that a vehicle is taken to be busy"),
        NumberOutput("EXPECTED_PERCENT", "Expected cover, in percent"),
    ),
)
