"""Building and improving a fleet on NumPy alone. A later goal only decides what the earlier ones leave tied."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Floats, Ints
from .constraints import Constraints
from .objective import Objective, is_better
from .search import Search

MOST_SWEEPS = 100
HOT, COLD = 0.1, 0.002  # annealing temperatures, as shares of what the mean vehicle is worth


def fill(goals: Sequence[Objective], rules: Constraints, fleet: Ints, search: Search) -> Ints:
    """Add vehicles, each where it gains most, while any gains. It outlasts the time limit, so that there is a plan."""
    fleet = fleet.copy()
    while not search.is_cancelled():
        site = _best_place(goals, rules, fleet, 1)
        if site == len(fleet):
            break
        fleet[site] += 1
    return fleet


def descend(goals: Sequence[Objective], rules: Constraints, fleet: Ints, search: Search) -> Ints:
    """Add, drop and move vehicles and whole stations until no such step helps."""
    for _ in range(MOST_SWEEPS):
        before, fleet = fleet, fill(goals, rules, fleet, search)
        for site in np.flatnonzero(fleet).tolist():
            if search.must_stop():
                return fleet
            _relocate(goals, rules, fleet, site, 1)
            if fleet[site] > 1:
                _relocate(goals, rules, fleet, site, fleet[site])
        if np.array_equal(before, fleet):
            break
    return fleet


def anneal(goals: Sequence[Objective], rules: Constraints, fleet: Ints, steps: int, search: Search) -> Ints:
    """Redraw one vehicle's or station's site at a time, ever more strictly in favour of the last goal."""
    best, fleet = fleet, fleet.copy()
    worth = abs(goals[-1].value(fleet)) / max(fleet.sum(), 1)
    for temperature in worth * np.geomspace(HOT, COLD, steps):
        if not fleet.any() or search.must_stop():
            break
        site = search.rng.choice(np.flatnonzero(fleet))
        count = fleet[site] if search.rng.random() < 0.25 else 1
        # The largest of gain plus Gumbel noise is a draw from the Boltzmann distribution. Dropping is ruled out.
        noise = np.append(search.rng.gumbel(0.0, temperature, len(fleet)), -np.inf)
        _relocate(goals, rules, fleet, site, count, noise)
        if is_better(goals, fleet, best):
            best = fleet.copy()
    return descend(goals, rules, best, search)


def _relocate(
    goals: Sequence[Objective], rules: Constraints, fleet: Ints, site: int, count: int, noise: Floats | None = None
) -> None:
    fleet[site] -= count
    target = _best_place(goals, rules, fleet, count, site, noise)
    if target < len(fleet):
        fleet[target] += count


def _best_place(
    goals: Sequence[Objective],
    rules: Constraints,
    fleet: Ints,
    count: int,
    origin: int = -1,
    noise: Floats | None = None,
) -> int:
    """The best site for these vehicles, or one past the last for none. Ties go to none, then to where they were."""
    places = np.flatnonzero(np.append(rules.room(fleet, count), True))
    if origin >= 0 and not rules.allows(fleet):
        places = places[:-1]
    for goal in goals:
        if len(places) > 1:
            gains = np.append(goal.gains(fleet, count), 0.0)
            gains = (gains + noise if noise is not None and goal is goals[-1] else gains)[places]
            places = places[gains >= gains.max() - goal.tie]
    if places[-1] == len(fleet):
        return len(fleet)
    return origin if origin in places else int(places[0])
