"""The covering models in which a vehicle is always at home."""

from __future__ import annotations

import numpy as np

from ...common.errors import InputError
from ...common.layers import Column
from ...common.monitor import Monitor
from ...common.words import counted
from ...model.times import Range
from ...optimisation.classic import backup, fleet, lscp, mclp
from ...optimisation.classic.drive import nearest_stations
from ...optimisation.classic.objective import vehicles_in_range
from .. import parameters as shared
from ..job import Outcome
from ..request import Kind, Parameter, Request
from .declare import SKIP_UNREACHED, STATIONS, textbook_job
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
SECOND_TYPE = (
    Parameter(
        "SECOND_VEHICLES",
        Kind.INTEGER,
        "Vehicles of the second type",
        "How many of all the vehicles are of the second type, such as ladders beside engines. Left empty, half.",
        advanced=False,
        minimum=1,
    ),
    Parameter(
        "SECOND_TRAVEL",
        Kind.NUMBER,
        "Longest drive for the second type, in minutes",
        "With no distance for it either, the second type has the first one's range.",
        advanced=False,
        minimum=0,
    ),
    Parameter(
        "SECOND_DISTANCE",
        Kind.NUMBER,
        "Longest drive for the second type, in km",
        "Its range as a distance. If a time is given too, both must hold.",
        minimum=0,
    ),
)


def _lscp(request: Request, monitor: Monitor) -> Outcome:
    run = Run.read(request, monitor, reaches_all=True, fewest=True)
    return run.outcome(lscp.solve(run.case, run.search), f"{run.everyone} is within {run.reach}")


def _mclp(request: Request, monitor: Monitor) -> Outcome:
    run = Run.read(request, monitor)
    siting = mclp.solve(run.case, run.search)
    return run.outcome(siting, f"{run.share(siting.objective)} within {run.reach}")


def _backup(request: Request, monitor: Monitor) -> Outcome:
    reaches_all = request["REACH_ALL"]
    fewest = reaches_all and request["MAX_STATIONS"] is None and request["EXISTING"] is None
    run = Run.read(request, monitor, reaches_all=reaches_all, fewest=fewest)
    if reaches_all:
        if request["ONCE_WEIGHT"]:
            monitor.warn("ONCE_WEIGHT has no effect while every point must be reached (REACH_ALL).")
        siting = backup.after_reaching_all(run.case, run.search, fewest)
    else:
        siting = backup.weighing_both(run.case, run.search, request["ONCE_WEIGHT"])
    counts, population = vehicles_in_range(run.case.travel, siting.vehicles), run.study.demand.population
    once, twice = (run.share(population[counts >= times].sum()) for times in (1, 2))
    return run.outcome(siting, f"{twice} within {run.reach} of two stations, and {once} of one or more")


def _fleet(request: Request, monitor: Monitor) -> Outcome:
    run = Run.read(request, monitor)
    total = run.case.limits.vehicles
    seconds = request.get("SECOND_VEHICLES", total // 2)
    if not 0 < seconds < total:
        raise InputError(
            f"Of {counted(total, 'vehicle')} in all (VEHICLES), {seconds} would be of the second type "
            "(SECOND_VEHICLES). Each type needs at least one."
        )
    reach = Range(request.get("SECOND_TRAVEL", np.inf), request.get("SECOND_DISTANCE", np.inf))
    reach = run.reach if reach == Range() else reach
    monitor.info(f"Types: {total - seconds} of the first within {run.reach}, {seconds} of the second within {reach}.")
    second = run.study.router.times(monitor.span(0.25, 0.3), reach)
    siting, placed = fleet.solve(run.case, run.search, second, seconds)
    drive, firsts = nearest_stations(second, placed)[1], siting.vehicles - placed
    return run.outcome(
        siting,
        f"{run.share(siting.objective)} in range of both types",
        station_columns=[
            Column("veh_first", int, firsts, "Vehicles of the first type"),
            Column("veh_second", int, placed, "Vehicles of the second type"),
        ],
        point_columns=[
            Column("in_range", int, vehicles_in_range(run.case.travel, firsts), "Vehicles of the first type in range"),
            Column("second_min", float, np.where(np.isfinite(drive), drive, np.nan), "Second type's drive (min)"),
        ],
        one_queue=False,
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
MCLP = textbook_job(
    "mclp",
    "Stations that reach the most people (MCLP)",
    _mclp,
    (STATIONS, *shared.RANGE),
    summary="Places a given number of stations so that the most people are in range of one. This is the maximal "
    "covering model of Church and ReVelle (1974). It takes vehicles to be always free.",
    example="5 stations.",
    objective="Population in range",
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
        SKIP_UNREACHED,
    ),
    summary="Places stations so that the most people have a second one in range for when the first is out, with or "
    "without first reaching every point. These are the backup covering models of Hogan and ReVelle (1986).",
    example="6 stations and a longest drive of 12 minutes.",
    objective="Population in range of two stations",
)
FLEET = textbook_job(
    "fleet",
    "Two types of vehicle in shared stations (FLEET)",
    _fleet,
    (shared.VEHICLES, shared.MAX_STATIONS, *shared.RANGE, *SECOND_TYPE),
    summary="Places two types of vehicle, each with its own range, so that the most people are in range of both. A "
    "station holds at most one of each. This is the FLEET model of Schilling and others (1979).",
    example="6 vehicles at 4 stations, 2 of them of the second type with a longest drive of 12 minutes.",
    objective="Population in range of both types",
)
