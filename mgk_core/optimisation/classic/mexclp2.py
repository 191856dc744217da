"""MEXCLP2 (McLay 2009): the expected cover of urgent calls with two types of vehicle.

max Σ aᵢ Σ_c π_c(1 − Π qₜ^nᵢₜ), over the urgent classes c and the types t that each takes, with each type's own count.
Every class adds to the busy fractions qₜ. Ties go to the expected cover of all calls.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...model.service import CallClass
from ...model.times import TravelTimes
from .instance import Instance, Solution
from .mexclp import answer_chances, nearest_drives
from .reduce import with_sites
from .search import SearchContext
from .two_counts import TwoCounts
from .two_types import TwoTypeConstraints, place_two_types


class VehicleType(NamedTuple):
    name: str
    vehicles: int
    reach: TravelTimes


def solve(
    instance: Instance, search: SearchContext, types: Sequence[VehicleType], classes: Sequence[CallClass], busy: Floats
) -> tuple[Solution, Ints]:
    """The plan, and each site's vehicles of the second type."""
    first, second = (with_sites(each.reach, instance.limits.usable) for each in types)
    urgent = [each for each in classes if each.priority == min(each.priority for each in classes if each.share)]
    groups = [urgent, classes] if len(urgent) < len(classes) else [urgent]
    objectives = [
        TwoCounts(first, second, instance.demand.population, _answered(types, group, busy)) for group in groups
    ]
    constraints = TwoTypeConstraints(instance.limits, (types[0].vehicles, types[1].vehicles), instance.limits.vehicles)
    return place_two_types(
        instance, objectives, constraints, constraints.least_fleet(), search, search.tuning.settled_gap
    )


def busy_fractions(
    instance: Instance, search: SearchContext, types: Sequence[VehicleType], classes: Sequence[CallClass]
) -> Floats:
    """A need that either type can meet goes to each in proportion to its free vehicles."""
    demand, counts = instance.demand, np.array([each.vehicles for each in types])
    driving = demand.round_trip * float(demand.rate @ nearest_drives(instance, search))
    own, either, shares = np.zeros(2), 0.0, sum(each.share for each in classes)
    for call_class in classes:
        for need in call_class.needs:
            working = demand.rate @ demand.service if need.service_min is None else demand.rate.sum() * need.service_min
            load = call_class.share / shares * need.count * (driving + working)
            fits = np.array([need.fits(each.name) for each in types])
            own, either = (own, either + load) if fits.all() else (own + load * fits, either)
    for load, count, name in (
        *zip(own, counts, (f"'{each.name}' " for each in types)),
        (own.sum() + either, counts.sum(), ""),
    ):
        if load >= count:
            raise InputError(
                f"The calls would keep {load:,.1f} {name}vehicles busy all the time, and there are {count}. Give at "
                f"least {int(load) + 1} (VEHICLES, SECOND_VEHICLES), or give BUSY_FRACTION."
            )
    for_each_free = either / (counts.sum() - own.sum() - either)
    return (own / counts + for_each_free) / (1 + for_each_free)


def _answered(types: Sequence[VehicleType], classes: Sequence[CallClass], busy: Floats) -> Floats:
    """The chance that a call finds a vehicle that it takes free, by how many of each type are in range."""
    all_busy = [q ** np.arange(len(answer_chances(each.vehicles, q, False)) + 1) for each, q in zip(types, busy)]
    missed = np.zeros((len(all_busy[0]), len(all_busy[1])))
    for call_class in classes:
        takes = [any(need.fits(each.name) for need in call_class.needs) for each in types]
        missed += call_class.share * np.outer(*(chances ** int(taken) for chances, taken in zip(all_busy, takes)))
    return 1 - missed / missed[0, 0]
