"""The covering models in which a point needs enough vehicles for one to be free."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...common.layers import Column
from ...common.monitor import Monitor
from ...optimisation.classic import qmalp, qplscp, reliability
from ...optimisation.classic.drive import nearest_stations
from .. import parameters as shared
from ..job import Outcome
from ..request import Kind, Parameter, Request
from ..steps.calibration_input import study_router
from .declare import SKIP_UNREACHED, textbook_job
from .steps import Run

NEIGHBOURHOODS_AT_ONCE = 1_000

BUSY_FRACTION = Parameter(
    "BUSY_FRACTION",
    Kind.NUMBER,
    "Share of time that a vehicle is busy (q)",
    "From 0 to below 1, the same for every vehicle. Left empty, it is worked out from the calls.",
    advanced=False,
    minimum=0,
    maximum=0.999,
)
LOCAL_BUSY_FRACTION = BUSY_FRACTION.but(
    help="Given, vehicles are taken to be busy independently, this much everywhere. Left empty, the calls around each "
    "point decide how many vehicles it needs."
)
RELIABILITY = Parameter(
    "RELIABILITY",
    Kind.NUMBER,
    "Chance that a vehicle in range is free (α)",
    "0.9 for nine calls in ten. A point is covered when it has enough vehicles in range for this.",
    default=0.9,
    advanced=False,
    above=0,
    maximum=0.999999,
)
MAX_PER_STATION = shared.MAX_PER_STATION.but(default=None, help="Holds at every site. Left empty, no limit.")
FLEET = (shared.VEHICLES, shared.MAX_STATIONS, MAX_PER_STATION)


def _qplscp(request: Request, monitor: Monitor) -> Outcome:
    require_busy(request)
    run = Run.read(request, monitor, reaches_all=True, fewest=True)
    need = _needs(run, monitor.span(0.25, 0.3))
    result = f"{run.everyone} has {_promise(run)}"
    return run.outcome(qplscp.solve(run.instance, run.search, need), result, point_columns=[_need_column(need)])


def _qmalp(request: Request, monitor: Monitor) -> Outcome:
    require_busy(request)
    run = Run.read(request, monitor)
    need = _needs(run, monitor.span(0.25, 0.3))
    solution = qmalp.solve(run.instance, run.search, need)
    return run.outcome(
        solution, f"{run.share(solution.objective)} have {_promise(run)}", point_columns=[_need_column(need)]
    )


def require_busy(request: Request) -> None:
    if all(request[name] is None for name in ("BUSY_FRACTION", "TOTAL_CALLS", "CALL_RATE")):
        raise InputError(
            "How busy vehicles are is not known. Give the calls (TOTAL_CALLS, or the field CALL_RATE under Advanced), "
            "or the share of time that a vehicle is busy (BUSY_FRACTION)."
        )


def _needs(run: Run, monitor: Monitor) -> Ints:
    busy, chance = run.request["BUSY_FRACTION"], run.request["RELIABILITY"]
    if busy is None:
        need = reliability.needed_for_load(_loads(run, monitor), chance)
    else:
        need = np.full(len(run.study.demand), reliability.needed_for_busy_fraction(busy, chance))
    span = f"{need.min()} to {need.max()}" if need.min() < need.max() else need.max()
    monitor.info(f"Vehicles that a point needs in range, for one to be free {100 * chance:g}% of the time: {span}.")
    return need


def _loads(run: Run, monitor: Monitor) -> Floats:
    """The load of the calls within range of each point."""
    demand, places = run.study.demand, run.study.points.places
    if run.request["MATRIX"] is not None:
        monitor.info(
            "A travel table has no drives between demand points, so a point's neighbourhood is taken to be all that "
            "its nearest site reaches."
        )
        nearest, _ = nearest_stations(run.instance.in_range, np.ones(run.instance.in_range.n_sites))
        return np.append(reliability.neighbourhood_loads(demand, run.instance.in_range), 0.0)[nearest]
    quiet, loads = monitor.span(0.0, 0.0).silent(), []
    router = study_router(run.request, places, places, quiet)
    for first in range(0, len(places), NEIGHBOURHOODS_AT_ONCE):
        block = np.arange(first, min(first + NEIGHBOURHOODS_AT_ONCE, len(places)))
        step = monitor.span(first / len(places), (block[-1] + 1) / len(places)).silent()
        loads.append(reliability.neighbourhood_loads(demand, router.times(step, run.reach, block)))
    return np.concatenate(loads)


def _promise(run: Run) -> str:
    return f"a free vehicle within {run.reach} at least {100 * run.request['RELIABILITY']:g}% of the time"


def _need_column(need: Ints) -> Column:
    return Column("needed", int, need, "Vehicles needed in range")


QPLSCP = textbook_job(
    "qplscp",
    "Fewest vehicles that reliably reach everyone (Q-PLSCP)",
    _qplscp,
    (
        *shared.RANGE,
        RELIABILITY,
        LOCAL_BUSY_FRACTION,
        shared.MAX_STATIONS.but(help="Left empty, no limit.", advanced=True),
        MAX_PER_STATION,
        SKIP_UNREACHED,
    ),
    summary="Finds the fewest vehicles such that every point has enough in range for one to be free with a given "
    "chance. This is the queueing probabilistic set covering model of Marianov and ReVelle (1994).",
    example="4.2 calls an hour and a longest drive of 12 minutes.",
    objective="Vehicles",
    uses_calls=True,
)
QMALP = textbook_job(
    "qmalp",
    "Vehicles that reliably reach the most people (Q-MALP)",
    _qmalp,
    (*FLEET, *shared.RANGE, RELIABILITY, LOCAL_BUSY_FRACTION),
    summary="Places vehicles so that the most people have enough in range for one to be free with a given chance. "
    "This is the queueing maximal availability model of Marianov and ReVelle (1996). Anyone with fewer counts for "
    "nothing, so it gathers vehicles where people are dense.",
    example="4.2 calls an hour and 8 vehicles.",
    objective="Population with enough vehicles in range",
    uses_calls=True,
)
