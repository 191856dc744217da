"""Maximal covering (Church and ReVelle 1974): max Σ aᵢyᵢ, with yᵢ ≤ nᵢ, yᵢ ≤ 1 and Σ xⱼ ≤ p."""

from __future__ import annotations

import numpy as np

from ...model.times import TravelTimes
from .instance import Instance, Solution
from .mexclp import expected_cover
from .search import SearchContext


def solve(instance: Instance, search: SearchContext, chances: TravelTimes | None = None) -> Solution:
    return instance.cover_most(expected_cover(instance, np.ones(1), chances), search)
