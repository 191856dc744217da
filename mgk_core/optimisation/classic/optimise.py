"""The steps that every model takes: a quick fleet, a bound from prices, a programme to close the gap, then ties."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Bools, Ints
from .constraints import Constraints
from .drive import Drive
from .lagrangian import Priced, price
from .moves import anneal, descend
from .objective import Objective, is_better
from .programme import SOLVER_TOLERANCE, solve_programme
from .search import Search

# Sizes, and not the clock, decide each step, so that a seed gives the same plan on a slow machine.
SMALL, LARGEST, LARGEST_LUMPY, CORE = 25_000, 150_000, 25_000, 20_000  # a programme's coefficients
CORE_SITES = 10  # for each station
TIES_SOLVED = 200_000  # pairs times sites
ANNEALING_STEPS = 200  # for each vehicle
MOST_ANNEALING_STEPS, ANNEALING_WORK = 5_000, 500_000_000  # the work is steps times pairs


@dataclass(frozen=True, eq=False)
class Incumbent:
    fleet: Ints
    bound: float  # on the last goal; -inf when no fleet can meet the goals


def maximise(
    goals: Sequence[Objective], rules: Constraints, start: Ints, search: Search, sites: Bools | None = None
) -> Incumbent:
    """The best fleet by the last goal, among those that meet all. Some best fleet must use only `sites`."""
    climb = _Climb(goals, rules, start, np.ones(len(start), dtype=bool) if sites is None else sites, search)
    steps = (
        climb.descend,
        climb.solve_if_small,
        climb.price,
        climb.solve_if_small,
        climb.anneal,
        climb.solve_or_polish,
    )
    for done, step in enumerate(steps):
        search.log.progress(done / len(steps))
        step()
        if climb.is_proven() or search.must_stop():
            break
    return Incumbent(climb.fleet, climb.bound())


def break_ties(held: Sequence[Objective], drive: Drive, rules: Constraints, fleet: Ints, search: Search) -> Ints:
    """The least drive among fleets as good as this one: exactly in a small case, else as far as single moves go."""
    goals = [*held, drive]
    fleet = descend(goals, rules, fleet, search)
    if drive.pairs * len(fleet) <= TIES_SOLVED:
        solved = solve_programme(goals, rules, fleet, np.ones(len(fleet), dtype=bool), search)
        fleet = descend(goals, rules, solved[0], search) if solved else fleet
    return fleet


class _Climb:
    """The best fleet and the least bound so far, and the steps that better either."""

    def __init__(
        self, goals: Sequence[Objective], rules: Constraints, start: Ints, sites: Bools, search: Search
    ) -> None:
        self._goals, self._goal, self._rules, self._sites, self._search = goals, goals[-1], rules, sites, search
        self.fleet, self._bound = start, self._goal.ceiling
        self._slack = SOLVER_TOLERANCE * self._goal.scale
        self._priced: Priced | None = None
        self._solved = False  # a programme has had its turn

    def bound(self) -> float:
        """Rounded down where the goal is whole, and onto the fleet's value where only rounding parts the two."""
        bound, value = self._bound, self._goal.value(self.fleet)
        if self._goal.whole and math.isfinite(bound):
            bound = math.floor(bound + max(self._slack, 1e-6))
        return value if self._is_met() and bound <= value + self._slack else bound

    def is_proven(self) -> bool:
        return self.bound() == (self._goal.value(self.fleet) if self._is_met() else -math.inf)

    def descend(self) -> None:
        self.fleet = descend(self._goals, self._rules, self.fleet, self._search)

    def solve_if_small(self) -> None:
        """Or whatever its size, while no fleet is known to meet the goals."""
        if not self._is_met():
            self._solve(math.inf)
        elif self._priced or self._goal.pairs <= SMALL // 2:
            self._solve(SMALL)

    def price(self) -> None:
        if self._is_met():
            self._priced = price(self._goal, self._rules, self.fleet, self._search)
            self._bound = min(self._bound, self._priced.bound)
            most_used = np.round(self._priced.usage).astype(int)
            if self._rules.allows(most_used):
                self._offer(descend(self._goals, self._rules, most_used, self._search))

    def anneal(self) -> None:
        steps = min(
            ANNEALING_STEPS * int(self.fleet.sum()), MOST_ANNEALING_STEPS, ANNEALING_WORK // max(self._goal.pairs, 1)
        )
        self._offer(anneal(self._goals, self._rules, self.fleet, steps, self._search))

    def solve_or_polish(self) -> None:
        """If the whole programme is too large, one on the most used sites may better the fleet. It bounds nothing."""
        self._solve(LARGEST_LUMPY if self._goal.lumpy else LARGEST)
        if self._solved or self._goal.lumpy or not self._priced:
            return
        ranked = np.lexsort((-self._priced.bound_with, -self._priced.usage))
        ranked = ranked[self._promising()[ranked]][: CORE_SITES * np.count_nonzero(self.fleet)]
        while len(ranked) and not self._search.must_stop():
            if self._programme(np.isin(np.arange(len(self.fleet)), ranked), CORE):
                break
            ranked = ranked[: len(ranked) * 3 // 4]
        self.descend()

    def _solve(self, largest: float) -> None:
        solved = None if self._solved else self._programme(self._promising(), largest)
        if solved:
            self._bound, self._solved = min(self._bound, solved[1]), True

    def _programme(self, sites: Bools, largest: float) -> tuple[Ints, float] | None:
        solved = solve_programme(self._goals, self._rules, self.fleet, sites | (self.fleet > 0), self._search, largest)
        if solved:
            self.fleet = solved[0]
        return solved

    def _promising(self) -> Bools:
        """The sites that a better fleet could use."""
        if not self._priced:
            return self._sites
        return self._sites & (self._priced.bound_with >= self._goal.value(self.fleet) + self._goal.whole - self._slack)

    def _offer(self, fleet: Ints) -> None:
        if is_better(self._goals, fleet, self.fleet):
            self.fleet = fleet

    def _is_met(self) -> bool:
        return all(goal.is_met(self.fleet) for goal in self._goals)
