"""Queueing maximal availability (Marianov and ReVelle 1996): max Σ aᵢyᵢ, with bᵢyᵢ ≤ nᵢ and yᵢ 0 or 1."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Ints
from .cover import Cover
from .instance import Instance, Solution
from .search import SearchContext


def solve(instance: Instance, search: SearchContext, need: Ints) -> Solution:
    instance = instance.limited(capacity=np.minimum(instance.limits.capacity, need.max()))
    population = instance.demand.population * (need <= instance.limits.vehicles)
    return instance.cover_most(Cover(instance.travel, population, depth=need), search, need=need)
