"""Maximal covering (Church and ReVelle 1974): p stations that reach the most people."""

from __future__ import annotations

from .cover import Cover
from .instance import Instance, Solution
from .search import Search


def solve(case: Instance, search: Search) -> Solution:
    return case.cover_most(Cover(case.travel, case.demand.population), search)
