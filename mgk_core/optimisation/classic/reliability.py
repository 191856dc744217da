"""How many vehicles a point must have in range for one of them to be free often enough."""

from __future__ import annotations

import math

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...model.problem import Demand
from ...model.queueing import erlang_b
from ...model.standard import ROUNDING
from ...model.times import TravelTimes
from .objective import site_sums

MOST_IN_RANGE = 200


def neighbourhood_loads(demand: Demand, neighbours: TravelTimes) -> Floats:
    """For each row of `neighbours`, the load of all the calls in its range, were they answered from there."""
    return site_sums(
        neighbours, demand.rate[neighbours.point] * demand.busy_minutes(neighbours.point, neighbours.minutes)
    )


def needed_for_load(load: Floats, reliability: float) -> Ints:
    """The least s with ErlangB(s, load) ≤ 1 − reliability (Marianov and ReVelle 1994)."""
    need = np.ones(len(load), dtype=int)
    for vehicles in range(1, MOST_IN_RANGE + 1):
        short = np.flatnonzero(need == vehicles)
        if not len(short):
            return need
        need[short] += erlang_b(vehicles, load[short]) > (1 - reliability) * (1 + ROUNDING)
    raise InputError(
        f"The calls around one point would keep {load.max():,.0f} vehicles busy all the time. Check the unit of the "
        "calls (CALL_RATE_UNIT), and that the time per call is in minutes."
    )


def needed_for_busy_fraction(busy: float, reliability: float) -> int:
    """The least s with 1 − busy^s ≥ reliability (ReVelle and Hogan 1989)."""
    need = math.ceil(math.log(1 - reliability) / math.log(busy) - ROUNDING) if busy else 1
    if need > MOST_IN_RANGE:
        raise InputError(f"Every point would need {need:,} vehicles in range. Lower BUSY_FRACTION or RELIABILITY.")
    return max(need, 1)
