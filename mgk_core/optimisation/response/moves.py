"""Changes to a fleet that keep within the limits."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...common.arrays import Ints
from ...model.limits import Limits
from .cover import ExpectedCover


def neighbours(model: ExpectedCover, limits: Limits, fleet: Ints, most: int) -> Iterator[Ints]:
    """Fleets that differ by one vehicle or one station moved, the most promising by the surrogate first."""
    moves = []
    for origin in np.flatnonzero(fleet).tolist():
        for count in sorted({1, int(fleet[origin])}):
            model.become(changed(fleet, origin, -count))
            allowed = limits.room(model.fleet, count, stepwise=True)
            allowed[origin] = False
            sites = np.flatnonzero(allowed)
            for site in sites[np.argsort(-model.gains[sites], kind="stable")[: most if count == 1 else 4]].tolist():
                moves.append((-model.value_with(site, count), origin, site, count))
    for _, origin, site, count in sorted(moves):
        moved = changed(changed(fleet, origin, -count), site, count)
        if limits.allows(moved):
            yield moved


def changed(fleet: Ints, site: int, count: int) -> Ints:
    """A copy with so many more vehicles at a site, or fewer."""
    other = fleet.copy()
    other[site] += count
    return other
