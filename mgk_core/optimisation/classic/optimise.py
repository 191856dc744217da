"""The steps that every model takes: local search, a Lagrangian bound, programmes to close the gap, then ties."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...common.arrays import Bools, Ints
from ..milp import has_solver
from .branching import branch_and_cut
from .compound import AtLeast
from .constraints import Constraints
from .floors import dualised
from .lagrangian import DualBound, dual_bound
from .local_search import LocalSearch
from .objective import Incumbent, Objective, is_better
from .programme import SOLVER_TOLERANCE, solve_programme
from .search import SearchContext


def maximise(
    objectives: Sequence[Objective],
    constraints: Constraints,
    start: Ints,
    search: SearchContext,
    sites: Bools,
    gap: float = 0.0,
) -> Incumbent:
    """The best fleet by the last objective, among those that meet all. Some best fleet must use only `sites`.

    Once a programme has proved too large to solve at once, a fleet within `gap` of the bound is good enough.
    """
    run = _Optimiser(LocalSearch(objectives, constraints, search), start, sites)
    steps = run.descend, run.solve_if_small, run.relax, run.solve_if_small, run.anneal, run.solve_or_polish, run.branch
    for done, step in enumerate(steps):
        run.log = search.log.span(done / len(steps), (done + 1) / len(steps))
        run.log.progress(0.0)
        step()
        if run.is_within(gap if done >= 3 else 0.0) or search.must_stop():
            break
    return Incumbent(run.fleet, run.bound())


def break_ties(objectives: Sequence[Objective], constraints: Constraints, fleet: Ints, search: SearchContext) -> Ints:
    """The best by the last objective among fleets as good by the others: exactly if small, else by single moves."""
    local = LocalSearch(objectives, constraints, search)
    fleet = local.descend(fleet)
    is_small = sum(each.coefficients for each in objectives) <= search.tuning.small / 10
    if is_small and objectives[-1].pairs * len(fleet) <= search.tuning.exact_ties:
        solved = solve_programme(objectives, constraints, fleet, np.ones(len(fleet), dtype=bool), search)
        fleet = local.descend(solved.fleet) if solved else fleet
    return fleet


class _Optimiser:
    """The incumbent and the least bound so far, and the steps that better either."""

    def __init__(self, local: LocalSearch, start: Ints, sites: Bools) -> None:
        self._local, self._objective, self._sites, self._tuning = (
            local,
            local.objectives[-1],
            sites,
            local.search.tuning,
        )
        self.fleet, self._bound = start, self._objective.ceiling
        self._slack = SOLVER_TOLERANCE * self._objective.scale
        self._dual: DualBound | None = None
        self.log = local.search.log  # with the current step's share of the progress bar
        self._solved = False  # a programme has had its turn

    def bound(self) -> float:
        """Rounded down where the objective is whole, and onto the fleet's value where only rounding parts the two."""
        bound, value = self._bound, self._objective.value(self.fleet)
        if self._objective.whole and math.isfinite(bound):
            bound = math.floor(bound + max(self._slack, 1e-6))
        return value if self._is_met() and bound <= value + self._slack else bound

    def is_within(self, gap: float) -> bool:
        value = self._objective.value(self.fleet)
        return self.bound() <= (value + gap * abs(value) if self._is_met() else -math.inf)

    def descend(self) -> None:
        self.fleet = self._local.descend(self.fleet)

    def solve_if_small(self) -> None:
        """Or whatever its size, while no fleet is known to meet the objectives."""
        if not self._is_met():
            self._solve(math.inf)
        elif self._dual or self._objective.pairs <= self._tuning.small // 2:
            self._solve(self._tuning.small)

    def relax(self) -> None:
        local, objective, start = self._local, self._objective, self.fleet
        if floors := [each for each in local.objectives[:-1] if isinstance(each, AtLeast)]:
            tried = list(dualised(local, floors, start))
            for _, fleet in tried:
                self._offer(local.descend(fleet))
            # The sum whose best known fleet is worth least should give the least bound.
            fleets = [self.fleet, *(fleet for _, fleet in tried)]
            best = [(total, max(fleets, key=total.value)) for total, _ in tried]
            objective, start = min(best, key=lambda pair: pair[0].value(pair[1]))
        if self._is_met() and (relaxation := objective.relax(start)):
            self._dual = dual_bound(objective, relaxation, local.constraints, start, local.search)
            self._bound = min(self._bound, self._dual.bound)
            most_used = np.round(self._dual.usage).astype(int)
            if local.constraints.allows(most_used):
                self._offer(local.descend(most_used))

    def anneal(self) -> None:
        self._offer(self._local.anneal(self.fleet))

    def solve_or_polish(self) -> None:
        """If the whole programme is too large, one on the most used sites may better the fleet. It bounds nothing."""
        self._solve(self._tuning.all_or_nothing if self._objective.all_or_nothing else self._tuning.largest)
        if self._solved or self._objective.all_or_nothing or not self._dual:
            return
        ranked = np.lexsort((-self._dual.bound_with, -self._dual.usage))
        ranked = ranked[self._promising()[ranked]][: self._tuning.core_sites * np.count_nonzero(self.fleet)]
        while len(ranked) and not self._local.search.must_stop():
            if self._programme(np.isin(np.arange(len(self.fleet)), ranked), self._tuning.core):
                break
            ranked = ranked[: len(ranked) * 3 // 4]
        self.descend()

    def branch(self) -> None:
        """Where part credit leaves the other bounds weak."""
        is_weak = any(objective.all_or_nothing for objective in self._local.objectives)
        is_wide = not self.is_within(min(self._tuning.branching_gaps))
        if is_weak and is_wide and self._is_met() and has_solver():
            solved = branch_and_cut(self._local, self.fleet, self._promising() | (self.fleet > 0), self.log)
            if solved:
                self.fleet, self._bound = solved.fleet, min(self._bound, solved.bound)

    def _solve(self, largest: float) -> None:
        solved = None if self._solved else self._programme(self._promising(), largest)
        if solved:
            self._bound, self._solved = min(self._bound, solved.bound), True

    def _programme(self, sites: Bools, largest: float) -> Incumbent | None:
        local, sites = self._local, sites | (self.fleet > 0)
        solved = solve_programme(local.objectives, local.constraints, self.fleet, sites, local.search, largest)
        self.fleet = solved.fleet if solved else self.fleet
        return solved

    def _promising(self) -> Bools:
        """Reduced-cost fixing: the sites that a better fleet could use."""
        if not self._dual:
            return self._sites
        better = self._objective.value(self.fleet) + self._objective.whole - self._slack
        return self._sites & (self._dual.bound_with >= better)

    def _offer(self, fleet: Ints) -> None:
        if is_better(self._local.objectives, fleet, self.fleet):
            self.fleet = fleet

    def _is_met(self) -> bool:
        return all(objective.is_met(self.fleet) for objective in self._local.objectives)
