"""TIMEXCLP (Repede and Bernardo 1994): expected cover over periods, each with its own calls, speeds and fleet.

max Σₜ wₜ Σ aᵢₜ(1 − qₜ^nᵢₜ), with Σⱼ xⱼₜ ≤ the period's fleet. wₜ is its share of the calls. The limits on stations and
money hold for the stations that any period uses.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...model.limits import Limits
from .instance import Instance
from .local_search import LocalSearch
from .objective import Incumbent, Objective
from .periods import Period, SharedStations, over_periods, summed
from .search import SearchContext


def solve(
    instances: Sequence[Instance],
    covers: Sequence[Objective],
    weights: Sequence[float],
    whole: Limits,
    search: SearchContext,
) -> Incumbent:
    """`covers` has each period's `mexclp.expected_cover`. The fleet is periods by sites."""
    links = SharedStations([instance.limits for instance in instances], whole)
    best = over_periods(
        [Period(own, [cover], weight) for own, cover, weight in zip(instances, covers, weights)], links, search
    )
    drives = [instance.drive for instance in instances]
    objectives = [summed(each, weights, len(whole.capacity)) for each in (covers, drives)]
    return Incumbent(links.split(LocalSearch(objectives, links, search).descend(np.ravel(best.fleet))), best.bound)
