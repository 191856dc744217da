"""Queueing maximal availability (Marianov and ReVelle 1996): the most people who have their need of vehicles."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Ints
from .cover import Cover
from .instance import Instance, Solution
from .search import Search


def solve(case: Instance, search: Search, need: Ints) -> Solution:
    case = case.limited(capacity=np.minimum(case.limits.capacity, need.max()))
    population = case.demand.population * (need <= case.limits.vehicles)
    return case.cover_most(Cover(case.travel, population, depth=need), search, need=need)
