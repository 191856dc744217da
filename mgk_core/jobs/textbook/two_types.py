"""The models with two types of vehicle: FLEET, and MEXCLP's option of a second type."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...common.arrays import Ints
from ...common.errors import InputError
from ...common.layers import Column
from ...common.monitor import Monitor
from ...common.words import counted, some_of
from ...inputs.service.classes import read_classes
from ...model.roster import Roster
from ...model.service import CallClass
from ...model.times import Range
from ...optimisation.classic import fleet, mexclp2
from ...optimisation.classic.drive import nearest_stations
from ...optimisation.classic.instance import Solution
from ...optimisation.classic.mexclp2 import VehicleType
from ...optimisation.classic.objective import vehicles_in_range
from .. import parameters as shared
from ..job import Outcome
from ..parameters import service
from ..request import Kind, Parameter, Request
from .declare import ROSTER, textbook_job
from .steps import Run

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
CLASSES = service.CLASSES.but(
    help="The table of classes of call, as for the simulation. Its column type names the two types, the first one "
    "first, and the roster takes those names."
)
EXPECTED = (
    SECOND_TYPE[0].but(
        label="Vehicles of a second type (MEXCLP2)",
        help="How many of all the vehicles are of a second type, such as basic beside advanced life support. The "
        "objective is then the expected cover of the most urgent classes of call. Left empty, there is one type.",
        advanced=True,
    ),
    *(each.but(advanced=True) for each in SECOND_TYPE[1:]),
    CLASSES,
)


def are_asked_for(request: Request) -> bool:
    given = [each for each in EXPECTED if request[each.name] is not None]
    if given and request["SECOND_VEHICLES"] is None:
        raise InputError(f"{given[0]} is used only with two types of vehicle. Give {EXPECTED[0]} too, or leave it out.")
    return bool(given)


def expected_cover(request: Request, monitor: Monitor) -> Outcome:
    classes = _classes(request, monitor)
    run = Run.read(request, monitor)
    types = _types(run, classes, monitor)
    busy = np.full(2, request.get("BUSY_FRACTION", np.nan))
    if request["BUSY_FRACTION"] is None:
        busy = mexclp2.busy_fractions(run.instance, run.search, types, classes)
        each = " and ".join(f"'{kind.name}' {q:.1%}" for kind, q in zip(types, busy))
        monitor.info(f"The calls keep a vehicle busy: {each} of the time.")
    solution, seconds = mexclp2.solve(run.instance, run.search, types, classes, busy)
    calls = " for an urgent call" if len({each.priority for each in classes}) > 1 else ""
    result = f"on average, {run.share(solution.objective)} have a free vehicle in range{calls}"
    mean = float(np.average(busy, weights=[kind.vehicles for kind in types]))
    numbers = {"BUSY_FRACTION_USED": mean, "EXPECTED_PERCENT": run.percent(solution.objective)}
    return _outcome(run, types, solution, seconds, result, **numbers)


def _fleet(request: Request, monitor: Monitor) -> Outcome:
    classes = _classes(request, monitor)
    run = Run.read(request, monitor)
    types = _types(run, classes, monitor)
    solution, seconds = fleet.solve(run.instance, run.search, types[1].reach, types[1].vehicles)
    return _outcome(run, types, solution, seconds, f"{run.share(solution.objective)} in range of both types")


def _classes(request: Request, monitor: Monitor) -> tuple[CallClass, ...]:
    return (CallClass(),) if request["CLASSES"] is None else read_classes(request["CLASSES"], monitor)


def _types(run: Run, classes: Sequence[CallClass], monitor: Monitor) -> list[VehicleType]:
    request, total = run.request, run.instance.limits.vehicles
    seconds = request.get("SECOND_VEHICLES", total // 2)
    if not 0 < seconds < total:
        raise InputError(
            f"Of {counted(total, 'vehicle')} in all (VEHICLES), {seconds} would be of the second type "
            "(SECOND_VEHICLES). Each type needs at least one."
        )
    named = list(dict.fromkeys(name for each in classes for need in each.needs for name in sorted(need.types)))
    if len(named) > 2:
        raise InputError(
            f"The classes of call (CLASSES) name {len(named)} types: {some_of(named)}. This model has two."
        )
    first, second = ["first", "second"] if set(named) <= {"first", "second"} else [*named, "second"][:2]
    reach = Range(request.get("SECOND_TRAVEL", np.inf), request.get("SECOND_DISTANCE", np.inf))
    reach = run.reach if reach == Range() else reach
    known = (f" ('{first}')", f" ('{second}')") if named else ("", "")
    monitor.info(
        f"Types: {total - seconds} of the first{known[0]} within {run.reach}, {seconds} of the second{known[1]} within "
        f"{reach}."
    )
    return [
        VehicleType(first, total - seconds, run.instance.travel),
        VehicleType(second, seconds, run.times(reach, monitor)),
    ]


def _outcome(
    run: Run, types: Sequence[VehicleType], solution: Solution, seconds: Ints, result: str, **numbers: Any
) -> Outcome:
    drive, firsts = nearest_stations(types[1].reach, seconds)[1], solution.vehicles - seconds
    crews = (crew for own, kind in zip((firsts, seconds), types) for crew in Roster.round_the_clock(own, kind.name))
    return run.outcome(
        solution,
        result,
        station_columns=[
            Column("veh_first", int, firsts, "Vehicles of the first type"),
            Column("veh_second", int, seconds, "Vehicles of the second type"),
        ],
        point_columns=[
            Column("in_range", int, vehicles_in_range(types[0].reach, firsts), "Vehicles of the first type in range"),
            Column("second_min", float, np.where(np.isfinite(drive), drive, np.nan), "Second type's drive (min)"),
        ],
        roster=Roster(len(firsts), tuple(crews)),
        **numbers,
    )


FLEET = textbook_job(
    "fleet",
    "Two types of vehicle in shared stations (FLEET)",
    _fleet,
    (shared.VEHICLES, shared.MAX_STATIONS, *shared.RANGE, *SECOND_TYPE, CLASSES),
    summary="Places two types of vehicle, each with its own range, so that the most people are in range of both. A "
    "station holds at most one of each. This is the FLEET model of Schilling and others (1979).",
    example="6 vehicles at 4 stations, 2 of them of the second type with a longest drive of 12 minutes.",
    objective="Population in range of both types",
    tables=(ROSTER,),
)
