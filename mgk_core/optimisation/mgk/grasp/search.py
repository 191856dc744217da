"""Method 0, a Lagrangian heuristic: branch and bound, a GRASP over fleets and a local search on plans take turns.

The turns depend on the problem and the seed alone. Effort decides only after which of them the search stops, so more of
it never gives a worse plan or a looser bound.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....common.effort import SECOND, Effort
from ....model.plan import Plan
from ....model.problem import Problem
from ..exact.branch_and_bound import BranchAndBound
from ..exact.columns import Columns, Fleet
from ..exact.lagrangian import LagrangianRelaxation
from .demand_points import DemandGroups
from .fleets import FleetGrasp
from .fractional_assignment import ValuedFleet
from .grouping import group_points
from .incumbent import Incumbent
from .local_search import SOFTNESS


def allowance(problem: Problem) -> float:
    """The work that a search of this problem does at the usual effort, unless its gap stays wide."""
    stations = min(problem.limits.max_stations, problem.limits.vehicles, problem.n_sites)
    by_points = max(problem.n_points / 50, min(problem.n_points + 2, 32) / 40)
    by_pairs = min(len(problem.travel.point) / 35_000, 6 + len(problem.travel.point) / 250_000)
    return SECOND * min(by_points, 0.3 + min(stations, 60) / 4 + by_pairs)


class LagrangianHeuristic:
    """`effort` is one unit of work, which sets the size of every step. `advance` may spend any multiple of it."""

    def __init__(self, columns: Columns, rng: np.random.Generator, effort: Effort) -> None:
        self._columns, self._rng, self._effort, self._tuning = columns, rng, effort, columns.tuning
        self._relaxation = LagrangianRelaxation(columns)
        self.best = Incumbent(self._relaxation, rng)
        self._fleets = self.best.fleets
        self._tree: BranchAndBound | None = None
        self._hints: list[ValuedFleet] = []  # that branching has suggested since the last search for fleets
        self._lead = 0.0  # of the work on the proof over its share
        self._groups = max(self._tuning.groups[0], self._tuning.groups[1] * columns.most_stations)
        self._is_large = columns.coverable.sum() > max(2.5 * self._groups, self._tuning.grouped_above)
        self._last_scout: FleetGrasp | None = None
        self._refined: set[Fleet] = set()

    def advance(self, level: float) -> None:
        """Go on until so many units of work are done in all or, while the gap is wide, some more."""
        tuning, effort, best = self._tuning, self._effort, self.best
        self._tree = self._tree or self._begin()
        while not best.is_final() and not effort.is_late():
            before, can_branch = effort.spent, self._tree.worst(best.to_beat) is not None
            gap = (best.bound / (best.to_beat + 1e-100) - 1) * level**0.5
            is_wide = gap > tuning.wanted_gap
            granted = tuning.overtime[int(self._is_large)] if is_wide else tuning.time
            over, share = before / effort.allowance / level - granted, self._proof_share(is_wide) * can_branch
            has_last_chance = gap > tuning.last_gaps[0] and share > tuning.proof_share[0]
            if over >= tuning.last_chance * has_last_chance:
                return
            if over >= 0 and gap > tuning.last_gaps[1]:
                share = tuning.last_share
            if share and self._lead < 0:
                self._prove(self._tree, effort.part(tuning.turn / 2))
                self._lead += effort.spent - before
            else:
                self._explore_groups() if self._is_large else self._explore()
                self._lead -= (effort.spent - before) * share / (1 - share)
            self._tree.report(best.to_beat, effort)

    def search_from(self, starts: Sequence[Plan]) -> None:
        """Descend from the fleets of other plans, and pack what that leads to."""
        effort = self._effort.part(2 * self._tuning.turn)
        for fleet in dict.fromkeys(self._columns.fleet_of(start.vehicles) for start in starts):
            if not self.best.is_final() and not effort.is_over():
                self.best.consider(self._fleets.descend(self._fleets.value(fleet, effort), effort), effort)

    def _begin(self) -> BranchAndBound:
        """A first bound and a greedy plan, whatever the time limit; then the multipliers, and the plan they suggest."""
        effort, best, relaxation = self._effort, self.best, self._relaxation
        relaxation.glance(best.to_beat, effort)
        if not best.is_final():
            scout = self._scout(self._groups, [], effort) if self._is_large else self._fleets
            best.offer_to(scout, effort)
            best.pack(self._fleets.value(scout.greedy(effort), effort), effort.part(0.15))
        if not best.is_final() and not effort.is_late():
            relaxation.begin(best.to_beat, effort.part(0.2))
            best.offer_to(self._fleets, effort)
            best.consider(self._fleets.favourite(relaxation.usage, effort), effort.part(self._tuning.turn))
            if not best.is_final():
                relaxation.add_cuts(best.to_beat, effort.part(self._tuning.cutting_work))
            if not self._is_large:
                self._explore(self._tuning.first_turn)
            if self._columns.has_large_points and self._proof_share(False):
                relaxation.tighten(best.to_beat, effort.part(0.08))
        return BranchAndBound(relaxation)

    def _proof_share(self, is_wide: bool) -> float:
        (least, most), stations = self._tuning.proof_share, max(len(self.best.packing.valued.fleet), 1)
        if self._relaxation.has_few_columns:
            return most
        if is_wide and stations <= self._tuning.few_stations:
            return min(self._tuning.easy_stations / stations, most)
        return least if self.best.bound > self.best.to_beat * 1.002 else 0.0

    def _prove(self, tree: BranchAndBound, turn: Effort) -> None:
        """Branch on the worst nodes, and try the fleets that their multipliers point to."""
        best = self.best
        best.offer_to(self._fleets, turn)
        while (worst := tree.worst(best.to_beat)) is not None and not turn.is_over():
            favourite = self._fleets.favourite(worst.usage, turn)
            self._hints.append(favourite)
            best.consider(favourite, turn)
            if (only_fleet := tree.branch(best.to_beat, turn.part(10.0))) is not None:
                best.exhaust(only_fleet, worst, turn)

    def _seeds(self) -> list[Fleet]:
        """The best hint, if there is a new one."""
        hints, self._hints = [hint for hint in self._hints if hint.fleet not in self._fleets.started], []
        return [hint.fleet for hint in sorted(hints, key=lambda hint: -hint.value)[:1]]

    def _explore(self, longest: float = 1.0) -> None:
        """Look for better fleets with points split, pack the best new one, and search on from it and the best plan."""
        fleets, best, effort, share = self._fleets, self.best, self._effort, self._tuning.turn
        if best.is_final():
            return
        least, most = self._tuning.restarting
        # The fewer points a station has, the less a fleet's split value says of its plan, and the more packing matters.
        fineness = self._columns.coverable.sum() / max(self._columns.most_stations, 1) / self._tuning.fine_points
        turn = effort.part(min(max(fineness**2 * most, least), most, longest))
        best.offer_to(fleets, turn)
        # The best plan may have come from a hint or from whole points, and then its fleet has had no descent.
        seeds = dict.fromkeys([*self._seeds(), *{best.packing.valued.fleet} - fleets.started])
        found = [fleets.descend(fleets.value(seed, turn), turn.part(2.0)) for seed in seeds]
        found.append(fleets.restart(turn.part(4.0)))
        while not turn.is_over() and fleets.elite[0].value < best.bound * (1 - SOFTNESS):
            found.append(fleets.restart(turn.part(4.0)))
        fresh = [one for one in found + fleets.elite if best.is_promising(one)]
        best.improve(best.pack(max(fresh or found, key=lambda one: one.value), effort.part(2 * share)), effort)
        best.polish(effort.part(share / 5))

    def _explore_groups(self) -> None:
        """Look for fleets on coarse groups of points, finish the best on fine ones, and pack theirs with all points."""
        fleets, best, effort, tuning = self._fleets, self.best, self._effort, self._tuning
        scouting, refining = effort.part(tuning.scouting), effort.part(tuning.refining)
        last, scout = self._last_scout, self._scout(self._groups, fleets.elite, scouting)
        self._last_scout = scout
        if last:
            scout.inherit(last, scouting)
        for fleet in dict.fromkeys([*self._seeds(), *(one.fleet for one in fleets.elite[:1])]):
            scout.descend(scout.value(fleet, scouting), scouting)
        scout.restart_until_stale(scouting)
        found = [*scout.elite, *fleets.elite[:1], best.packing.valued]
        refiner = self._scout(tuning.finer * self._groups, found, refining)
        for valued in refiner.evaluator.evaluate(found, -np.inf, tuning.elite, refining):
            if valued.fleet not in self._refined and not (refiner.elite and refining.is_over()):
                self._refined |= {valued.fleet, refiner.descend(valued, effort.part(2 * tuning.refining)).fleet}
        judged = {one.fleet: one.value for one in refiner.elite[:3]}
        valued_on_all = fleets.evaluator.evaluate(refiner.elite[:3], -np.inf, 3, effort)
        for valued in valued_on_all:
            fleets.admit(valued)
        if any(abs(judged[one.fleet] - one.value) > tuning.misjudged * one.value for one in valued_on_all):
            best.offer_to(fleets, effort, breadth=3)
            fleets.descend(fleets.elite[0], effort.part(2 * tuning.refining))
        for valued in fleets.elite[:2]:
            best.consider(valued, effort.part(3 * tuning.turn))
        best.polish(effort.part(tuning.turn / 5))

    def _scout(self, count: int, liked: list[ValuedFleet], effort: Effort) -> FleetGrasp:
        """A search on new groups, which are truest to the sites of these fleets and of the relaxation's."""
        columns, usage = self._columns, self._relaxation.usage.copy()
        for one in liked:
            usage[list(one.fleet)] += 2 / len(liked)
        by_site = np.bincount(columns.site, usage, columns.problem.n_sites)
        stress = self._tuning.least_stress + by_site / (by_site.mean() or 1.0)
        groups = DemandGroups(columns, *group_points(columns, count, stress, self._rng, effort), effort)
        scout = FleetGrasp(groups, self._rng)
        self.best.offer_to(scout, effort, breadth=2 if count > self._groups else 1)
        return scout
