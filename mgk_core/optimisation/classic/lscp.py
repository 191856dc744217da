"""Location set covering (Toregas, Swain, ReVelle and Bergman 1971): min Σ xⱼ, with every nᵢ ≥ 1."""

from __future__ import annotations

from .instance import Instance, Solution
from .search import SearchContext


def solve(instance: Instance, search: SearchContext) -> Solution:
    return instance.cover_all(instance.reachable.astype(int), search)
