"""Changes to a fleet that keep within the limits."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...common.arrays import Bools, Ints
from ...model.limits import Limits
from .cover import ExpectedCover


def next_sites(limits: Limits, fleet: Ints, vehicles: int = 1) -> Bools:
    """Where so many more vehicles may go. While the fleet lacks a station that it must have, only there."""
    is_open = fleet > 0
    allowed = fleet + vehicles <= limits.capacity
    if fleet.sum() + vehicles > limits.vehicles:
        return np.zeros_like(allowed)
    if np.count_nonzero(is_open) >= limits.max_stations:
        allowed &= is_open
    if limits.max_new is not None and np.count_nonzero(is_open & ~limits.existing) >= limits.max_new:
        allowed &= is_open | limits.existing
    if limits.budget is not None:
        allowed &= limits.affords(limits.spending(fleet) + vehicles * limits.vehicle_cost + limits.cost * ~is_open)
    missing, closed = limits.required & ~is_open, (limits.today > 0) & ~is_open
    if missing.any():
        return allowed & missing
    if limits.max_closed is not None and np.count_nonzero(closed) > limits.max_closed:
        return allowed & closed
    return allowed


def neighbours(model: ExpectedCover, limits: Limits, fleet: Ints, most: int) -> Iterator[Ints]:
    """Fleets that differ by one vehicle or one station moved, the most promising by the fast model first."""
    moves = []
    for origin in np.flatnonzero(fleet).tolist():
        for count in sorted({1, int(fleet[origin])}):
            model.become(changed(fleet, origin, -count))
            allowed = next_sites(limits, model.fleet, count)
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
