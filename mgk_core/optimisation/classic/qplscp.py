"""Queueing probabilistic set covering (Marianov and ReVelle 1994): min Σ xⱼ, with every nᵢ ≥ its need bᵢ."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Ints
from .instance import Instance, Solution
from .search import SearchContext


def solve(instance: Instance, search: SearchContext, need: Ints) -> Solution:
    # No site has use for more vehicles than the neediest point asks for, and knowing so tightens the bound.
    return instance.limited(capacity=np.minimum(instance.limits.capacity, need.max())).cover_all(need, search)
