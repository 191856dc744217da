"""The dynamic p-median (Carson and Batta 1990): vehicles move between periods, as the demand does.

min Σₜ wₜ Σ aᵢₜ·min{dᵢⱼₜ : xⱼₜ = 1}, with Σⱼ xⱼₜ ≤ pₜ. Moving is free, but the limits on new stations and money hold
for the stations that any period uses.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...common.arrays import Ints
from ...model.limits import Limits
from . import pmedian
from .instance import Instance
from .objective import Incumbent
from .periods import Period, SharedStations, over_periods
from .search import SearchContext


def solve(
    instances: Sequence[Instance], weights: Sequence[float], whole: Limits, search: SearchContext
) -> tuple[Ints, float, float]:
    """The stations as periods by sites, the mean drive, and its bound."""
    periods = [Period(instance, pmedian.objectives(instance), weight) for instance, weight in zip(instances, weights)]
    links = SharedStations([each.limits for each in instances], replace(whole, max_stations=len(whole.capacity)))
    fleets, bound = over_periods(periods, links, search)
    for instance, fleet in zip(instances, fleets):
        instance.require(1, Incumbent(fleet, bound), search)
    drive = sum(-period.weight * period.objectives[-1].value(fleet) for period, fleet in zip(periods, fleets))
    total = sum(period.weight * float(period.instance.weight.sum()) for period in periods)
    return fleets, abs(drive) / total, max(-bound, 0.0) / total
