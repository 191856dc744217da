"""The covering models in which a vehicle is always at home."""

from __future__ import annotations

import numpy as np

from ...common.errors import InputError
from ...common.layers import Column
from ...common.monitor import Monitor
from ...common.words import counted
from ...inputs.situations import read_phases
from ...model.times import Range
from ...optimisation.classic import backup, lscp, phased_backup
from ...optimisation.classic.objective import vehicles_in_range
from .. import parameters as shared
from ..job import Outcome
from ..request import Kind, Parameter, Request
from .declare import SKIP_UNREACHED, STATIONS, textbook_job
from .situations import PHASES, Situated, largest_count
from .steps import Run

REACH_ALL = Parameter(
    "REACH_ALL",
    Kind.FLAG,
    "First reach every point once",
    "Switched off, stations may leave outlying points unreached in order to reach more people twice.",
    default=True,
    advanced=False,
)
ONCE_WEIGHT = Parameter(
    "ONCE_WEIGHT",
    Kind.NUMBER,
    "Weight of being reached at all (0 to 1)",
    "Used when not every point must be reached. People reached count this much, and those reached twice count 1.",
    default=0.0,
    minimum=0,
    maximum=1,
)


def _lscp(request: Request, monitor: Monitor) -> Outcome:
    run = Run.read(request, monitor, reaches_all=True, fewest=True)
    return run.outcome(lscp.solve(run.instance, run.search), f"{run.everyone} is within {run.reach}")


def _backup(request: Request, monitor: Monitor) -> Outcome:
    reaches_all = request["REACH_ALL"]
    if reaches_all and request["ONCE_WEIGHT"]:
        monitor.warn("ONCE_WEIGHT has no effect while every point must be reached (REACH_ALL).")
    if request["PHASES"] is not None:
        return _in_phases(request, monitor)
    fewest = reaches_all and request["MAX_STATIONS"] is None and request["EXISTING"] is None
    run = Run.read(request, monitor, reaches_all=reaches_all, fewest=fewest)
    if reaches_all:
        solution = backup.after_reaching_all(run.instance, run.search, fewest)
    else:
        solution = backup.weighing_both(run.instance, run.search, request["ONCE_WEIGHT"])
    counts, population = vehicles_in_range(run.instance.travel, solution.vehicles), run.study.demand.population
    once, twice = (run.share(population[counts >= times].sum()) for times in (1, 2))
    return run.outcome(solution, f"{twice} within {run.reach} of two stations, and {once} of one or more")


def _in_phases(request: Request, monitor: Monitor) -> Outcome:
    phases, reaches_all = read_phases(request["PHASES"], monitor), request["REACH_ALL"]
    run = Run.read(request, monitor, reaches_all=reaches_all, stations=largest_count(phases, request, "MAX_STATIONS"))
    situated = Situated(run, phases, monitor.span(0.25, 0.3))
    run, instances = situated.run, []
    for phase, instance in zip(phases, situated.instances()):
        instances.append(instance.limited(max_stations=phase.count, vehicles=phase.count))
        try:
            instances[-1].limits.least_fleet()
        except InputError as error:
            raise phase.row.fault(f"'stations' stands for MAX_STATIONS. {error}") from None
    if reaches_all:
        situated.check_reach(
            phases[-1], instances[-1].in_range, Range(run.reach.minutes / phases[-1].drive, run.reach.km)
        )
    once_weight = 0.0 if reaches_all else request["ONCE_WEIGHT"]
    try:
        fleets, objective, bound = phased_backup.solve(instances, run.search, reaches_all, once_weight)
    except InputError as error:
        raise phases[-1].row.fault(f"'stations' stands for MAX_STATIONS. {error} Or switch off REACH_ALL.") from None
    twice = []
    for phase, instance, fleet in zip(phases, instances, fleets):
        people = instance.demand.population
        twice.append(people[vehicles_in_range(instance.travel, fleet) >= 2].sum())
        share = twice[-1] / (people.sum() or 1.0)
        run.search.log.info(f"Phase {phase.name}: {counted(fleet.sum(), 'station')}, and {share:.1%} reached twice.")
    opens = [phases[first].name if is_open else None for first, is_open in zip(fleets.argmax(axis=0), fleets[-1])]
    return run.outcome(
        run.instance.solution(fleets[-1], objective, bound),
        f"on average over the phases, {run.share(float(np.mean(twice)))} within {run.reach} of two stations",
        station_columns=[Column("phase", str, opens, "Opens in phase")],
    )


LSCP = textbook_job(
    "lscp",
    "Fewest stations that reach everyone (LSCP)",
    _lscp,
    (*shared.RANGE, SKIP_UNREACHED),
    summary="Finds the fewest stations that have every point in range, however few people live there. This is the "
    "location set covering model of Toregas and others (1971). It takes vehicles to be always free.",
    example="a longest drive of 12 minutes.",
    objective="Stations",
)
BACKUP = textbook_job(
    "backup",
    "Stations that reach the most people twice (backup cover)",
    _backup,
    (
        STATIONS.but(help="Left empty, as many as today, or without today's stations the fewest that reach everyone."),
        *shared.RANGE,
        REACH_ALL,
        ONCE_WEIGHT,
        PHASES,
        SKIP_UNREACHED,
    ),
    summary="Places stations so that the most people have a second one in range for when the first is out, with or "
    "without first reaching every point. These are the backup covering models of Hogan and ReVelle (1986). With "
    "phases, stations open in turn and stay open, as in Başar and others (2010).",
    example="6 stations and a longest drive of 12 minutes.",
    objective="Population in range of two stations",
)
