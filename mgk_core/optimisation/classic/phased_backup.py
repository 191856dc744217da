"""Multi-period double covering (Başar, Çatay and Ünlüyurt 2010): a station once open stays open.

max Σₜ Σ aᵢₜuᵢₜ / T, with 2uᵢₜ ≤ nᵢₜ, uᵢₜ 0 or 1, Σⱼ xⱼₜ ≤ pₜ and xⱼₜ ≤ xⱼₜ₊₁, for T phases.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...common.arrays import Ints
from . import backup
from .instance import Instance
from .objective import Incumbent
from .periods import Period, StayOpen, over_periods
from .search import SearchContext


def solve(
    phases: Sequence[Instance], search: SearchContext, reach_all: bool, once_weight: float = 0.0
) -> tuple[Ints, float, float]:
    """The stations as phases by sites, the mean over the phases, and its bound. `reach_all` holds for the last."""
    covers = [backup.both(phase, once_weight) for phase in phases]
    if reach_all:
        covers[-1] = backup.twice_after_all(phases[-1])
    periods = [Period(phase, [cover], 1 / len(phases)) for phase, cover in zip(phases, covers)]
    fleets, bound = over_periods(periods, StayOpen([phase.limits for phase in phases]), search)
    phases[-1].require(int(reach_all), Incumbent(fleets[-1], bound), search)
    return fleets, sum(cover.value(fleet) for cover, fleet in zip(covers, fleets)) / len(phases), bound
