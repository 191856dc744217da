"""Queueing probabilistic set covering (Marianov and ReVelle 1994): the fewest vehicles to meet every need."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Ints
from .instance import Instance, Solution
from .search import Search


def solve(case: Instance, search: Search, need: Ints) -> Solution:
    # No site has use for more vehicles than the neediest point asks for, and knowing so tightens the bound.
    return case.limited(capacity=np.minimum(case.limits.capacity, need.max())).cover_all(need, search)
