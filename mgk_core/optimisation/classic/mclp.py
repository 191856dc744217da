"""Maximal covering (Church and ReVelle 1974): max Σ aᵢyᵢ, with yᵢ ≤ nᵢ, yᵢ ≤ 1 and Σ xⱼ ≤ p."""

from __future__ import annotations

from .cover import Cover
from .instance import Instance, Solution
from .search import SearchContext


def solve(instance: Instance, search: SearchContext) -> Solution:
    return instance.cover_most(Cover(instance.travel, instance.demand.population), search)
