"""Location set covering (Toregas, Swain, ReVelle and Bergman 1971): the fewest stations that reach every point."""

from __future__ import annotations

from .instance import Instance, Solution
from .search import Search


def solve(case: Instance, search: Search) -> Solution:
    return case.cover_all(case.reachable.astype(int), search)
