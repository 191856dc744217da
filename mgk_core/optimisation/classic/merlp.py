"""The minimum expected response model, MERLP (Rajagopalan and Saydam 2009).

min Σ aᵢ Σₖ sₖ·(the drive from the k-th nearest vehicle) / (Σ aᵢ Σ sₖ), with MEXCLP's expected cover at least a share of
Σ aᵢ. sₖ is the chance that the k-th nearest is the first one free.
"""

from __future__ import annotations

import math
from dataclasses import replace

from ...common.arrays import Floats
from ...common.errors import InputError
from ...model.times import TravelTimes
from .compound import AtLeast
from .instance import Instance, Solution
from .objective import Objective
from .pmedian import reach_all
from .reduce import with_sites
from .search import SearchContext
from .vector_assignment import VectorAssignment


def solve(
    instance: Instance, search: SearchContext, drives: TravelTimes, cover: Objective, shares: Floats, least: float
) -> Solution:
    """`drives` has every pair, in range or not. A vehicle that has no way to a point counts as the longest of them."""
    everywhere = replace(instance, in_range=drives)
    drives, weight = with_sites(drives, instance.limits.usable), everywhere.weight
    longest, total = float(drives.minutes.max(initial=0.0)), float(weight.sum() * shares.sum()) or 1.0
    saved = VectorAssignment(replace(drives, minutes=longest - drives.minutes), weight / total, shares, -longest)
    people, gap = float(instance.demand.population.sum()), search.tuning.settled_gap
    floor = AtLeast([cover], least * people)
    start = instance.local_optimum([floor, saved], search)
    if not floor.is_met(start):
        start, bound = instance.best([cover], search)
        if not floor.is_met(start):
            search.monitor.check()
            most = math.floor(1e4 * cover.value(start) / people + 1e-7) / 100
            none = "No plan within the limits has" if bound < floor.cap else "No plan was found that has"
            raise InputError(
                f"{none} an expected cover of {100 * least:g}%: the best has {most:g}%. Lower MIN_COVER by "
                f"{100 * least - most:.4g} points, to {most:g}, or give more vehicles (VEHICLES) or a longer range."
            )
    best = instance.best([floor, saved], search, start, gap)
    fleet = instance.local_optimum([floor, saved, cover, reach_all(everywhere)], search, best.fleet)
    return instance.solution(fleet, abs(saved.value(fleet)), max(-best.bound, 0.0))
