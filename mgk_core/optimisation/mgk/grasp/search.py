"""Method 0, a Lagrangian heuristic: the relaxation, a GRASP over fleets and a local search on plans take turns."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....common.arrays import Bools
from ....common.effort import SECOND, Effort
from ....model.plan import UNASSIGNED, Plan
from ....model.problem import Problem
from ....model.times import of_pairs
from ..exact.branch_and_bound import BranchAndBound
from ..exact.columns import Columns, Fleet
from ..exact.lagrangian import LagrangianRelaxation
from .chains import EjectionChains, suits_chains
from .demand_sample import DemandPoints, DemandSample
from .fleets import FleetGrasp
from .fractional_assignment import ValuedFleet
from .local_search import SOFTNESS, LocalSearch
from .packing import Packing, pack_exhaustively


def allowance(problem: Problem) -> float:
    """The most work that a search of this problem does."""
    stations = min(problem.limits.max_stations, problem.limits.vehicles, problem.n_sites)
    by_points = max(problem.n_points / 50, min(problem.n_points + 2, 32) / 40)
    by_pairs = min(len(problem.travel.point) / 35_000, 6 + len(problem.travel.point) / 250_000)
    return SECOND * min(by_points, 0.3 + min(stations, 60) / 4 + by_pairs)


class LagrangianHeuristic:
    """Use it once: `run` and `persist`, or `reaches`; then `plan`, and then `bound`, which `narrow` may lower."""

    def __init__(self, columns: Columns, rng: np.random.Generator, effort: Effort) -> None:
        self._columns, self._rng, self._effort, self._tuning = columns, rng, effort, columns.tuning
        self._relaxation = LagrangianRelaxation(columns)
        self._demand = DemandPoints(columns)
        self._local_search = LocalSearch(self._demand, rng)
        self._fleets = FleetGrasp(self._demand, rng)
        self._tree: BranchAndBound | None = None
        self._sample_size = max(self._tuning.sample_points[0], self._tuning.sample_points[1] * columns.most_stations)
        self._is_large = columns.coverable.sum() > 1.5 * self._sample_size
        self._to_beat, self._goal = 0.0, np.inf
        least = columns.fleet_of(columns.problem.limits.least_fleet())
        self._best = Packing.of(columns, ValuedFleet(least, np.zeros(len(least)), 0.0), np.zeros(0, dtype=int))

    @property
    def bound(self) -> float:
        return self._relaxation.rounded(self._to_beat)

    def plan(self) -> Plan:
        station = of_pairs(self._columns.problem.travel.site, self._best.pair, UNASSIGNED).astype(int)
        return Plan(self._columns.vehicles_of(self._best.valued.fleet), station)

    def reaches(self, goal: float) -> bool:
        """Search only for a plan that covers this much."""
        self._to_beat, self._goal = goal - max(self._columns.unit, 1e-8 * goal), goal * (1 - 1e-12)
        self.run()
        return self._best.covered >= self._goal

    def run(self, starts: Sequence[Plan] = ()) -> None:
        """`starts` are valid plans: their fleets are tried, and their cover is the figure to beat."""
        columns, effort = self._columns, self._effort
        self._to_beat = max([self._to_beat, *(start.covered(columns.population) for start in starts)])
        self._relaxation.glance(self._to_beat, effort)
        if self._is_done():
            return
        scout = self._scout(columns.coverable) if self._is_large else self._fleets
        self._offer(scout)
        self._pack(self._fleets.value(scout.greedy(effort), effort), effort.part(0.15))
        if self._is_done() or effort.is_late():
            return
        self._relaxation.begin(self._to_beat, effort.part(0.2 if self._is_large else 0.1))
        seeds = list(dict.fromkeys(columns.fleet_of(start.vehicles) for start in starts))
        if self._is_large:
            self._search_large(seeds)
        else:
            self._descend_from(seeds, self._fleets)
            self._search_small()

    def persist(self, wanted_gap: float, effort: Effort) -> None:
        """Work on the plan alone while the bound is over that share above it. Large problems get none."""
        while not self._is_large and self.bound > self._to_beat * (1 + wanted_gap) and not effort.is_over():
            self._explore(effort)

    def narrow(self, covered: float, wanted_gap: float, effort: Effort) -> None:
        """Work on the bound alone until it is within that share of a plan's cover, or falls too slowly to get there."""
        self._to_beat = max(self._to_beat, covered)
        aim = self._to_beat * (1 + wanted_gap)
        if self._tree is not None and self._suits_branching():
            self._tree.lower_to(aim, self._to_beat, effort)

    def _search_large(self, seeds: list[Fleet]) -> None:
        """Look for fleets on samples of the points, and finish the best on all of them."""
        effort, fleets = self._effort, self._fleets
        missed = np.zeros(len(self._demand.points), dtype=bool)
        samples = round(self._tuning.samples * max(effort.allowance / allowance(self._columns.problem), 1))
        for _ in range(samples):
            if self._is_done() or effort.is_over():
                break
            missed |= self._columns.coverable & (self._best.pair < 0)
            scout = self._scout(missed)
            self._descend_from(seeds, scout)
            scout.restart_until_stale(effort.part(0.42 / samples))
            self._offer(fleets, breadth=3)
            ranked = fleets.evaluator.evaluate([*scout.elite, self._best.valued], -np.inf, 4, effort)
            refining = effort.part(0.21 / samples)
            for valued in ranked:
                fleets.descend(valued, refining)
            seeds = [one.fleet for one in fleets.elite[:2]]
            if self._is_promising(fleets.elite[0]):
                self._pack(fleets.elite[0], effort)
        self._polish(effort.part(0.03))
        self._relaxation.tighten(self._to_beat, effort.part(0.05))
        if self._is_worth_proving() and self._suits_branching():
            self._tree = BranchAndBound(self._relaxation)
            self._tree.branch_above(self._to_beat, self._to_beat, effort.part(0.1))

    def _scout(self, stressed: Bools) -> FleetGrasp:
        sample = DemandSample(self._columns, self._sample_size, stressed, self._rng, self._effort.monitor)
        return FleetGrasp(sample, self._rng)

    def _descend_from(self, seeds: list[Fleet], fleets: FleetGrasp) -> None:
        self._offer(fleets)
        effort = self._effort.part(self._tuning.turn)
        for fleet in seeds:
            fleets.descend(fleets.value(fleet, effort), effort)

    def _search_small(self) -> None:
        """Take turns: look for fleets with points split, and branch, which suggests fleets too."""
        effort = self._effort.part(0.85)
        self._explore(effort)
        if self._is_worth_proving():
            self._relaxation.tighten(self._to_beat, effort.part(0.1))
        tree = self._tree = BranchAndBound(self._relaxation)
        while not self._is_done() and tree.worst(self._to_beat) and not effort.is_over():
            if self._has_few_columns():
                self._prove(tree, effort.part(2.5 * self._tuning.turn))
            elif self._is_worth_proving() and self._suits_branching():
                self._prove(tree, effort.part(0.5 * self._tuning.turn))
            self._explore(effort)
        tree.report(self._to_beat)
        self._polish(self._effort.part(self._tuning.turn))

    def _explore(self, effort: Effort) -> None:
        """Look for better fleets with points split, pack the best new one, and search on from it and the best plan."""
        fleets, local_search, turn = self._fleets, self._local_search, effort.part(self._tuning.turn)
        if self._is_done() or effort.is_over():
            return
        self._offer(fleets)
        found = [fleets.restart(turn.part(4.0))]
        while not turn.is_over() and fleets.elite[0].value < self.bound * (1 - SOFTNESS):
            found.append(fleets.restart(turn.part(4.0)))
        fresh = [one for one in found + fleets.elite if self._is_promising(one)]
        packing = self._pack(max(fresh or found, key=lambda one: one.value), effort.part(2 * self._tuning.turn))
        if self._best.covered > self.bound * (1 - SOFTNESS):
            self._fill(self._best, effort.part(4 * self._tuning.turn))
        if self._best.valued.value - self._best.covered < 0.05 * (self.bound - self._best.covered):
            return  # packing loses too little to be worth more work
        patience, share = min(3 + len(packing.valued.fleet), 12), self._tuning.turn
        if packing is not self._best:
            self._keep(local_search.improve(packing, fleets, self._target(), patience // 2, effort.part(share)))
        self._keep(local_search.improve(self._best, fleets, self._target(), patience, effort.part(share)))

    def _prove(self, tree: BranchAndBound, turn: Effort) -> None:
        """Branch on the worst nodes, and pack the fleets that their multipliers point to."""
        self._offer(self._fleets)
        while (worst := tree.worst(self._to_beat)) is not None and not turn.is_over():
            favourite = self._fleets.favourite(worst.usage, turn)
            if self._is_promising(favourite):
                self._pack(favourite, turn)
            only_fleet = tree.branch(worst, self._to_beat, turn.part(2.0))
            if only_fleet is not None:
                self._exhaust(only_fleet, worst, turn)
        tree.report(self._to_beat)

    def _exhaust(self, fleet: Fleet, node: LagrangianRelaxation, effort: Effort) -> None:
        """Find the best packing of a node's only fleet and, if the beam was wide enough, close the node."""
        valued, unit = self._fleets.value(fleet, effort), self._columns.unit
        for _ in range(3):
            floor = self._to_beat + (unit or 1e-6 * self.bound)
            packing, is_none = pack_exhaustively(self._demand, valued, node.point_multipliers, floor, self._rng, effort)
            if is_none:
                node.bound = min(node.bound, floor - unit)
            if packing is None:
                return
            self._keep(packing)

    def _pack(self, valued: ValuedFleet, effort: Effort) -> Packing:
        return self._fill(self._local_search.pack(valued, effort), effort)

    def _fill(self, packing: Packing, effort: Effort) -> Packing:
        """Improve it by ejection chains if they suit, and keep it if it is the best."""
        fleet = packing.valued.fleet
        if packing.covered < self._target() and suits_chains(self._columns, fleet):
            self._offer(self._fleets)
            chains = EjectionChains(self._columns, fleet, packing.pair, self._fleets.offered, self._rng)
            found = chains.run(self._target(), 8 * len(packing.pair), effort)
            if found is not None:
                packing = Packing.of(self._columns, self._fleets.value(found[0], effort), found[1])
        self._keep(packing)
        return packing

    def _polish(self, effort: Effort) -> None:
        for _ in range(max(len(self._best.valued.fleet) ** 2 // 4, 3)):
            if not self._is_done() and not effort.is_over():
                self._keep(self._local_search.repack(self._best, effort, wide=True))

    def _offer(self, fleets: FleetGrasp, breadth: int = 1) -> None:
        """As many of the columns that the relaxation likes best as the fleet search can value quickly."""
        columns, merit = self._columns, self._relaxation.merit()
        order = np.argsort(-merit, kind="stable")
        order = order[self._relaxation.alive[order]]
        if self._relaxation.usage.any():
            entries = np.cumsum(columns.sizes[order]) * (len(fleets.demand.points) / len(columns.population))
            affordable = int((entries <= breadth * self._tuning.offered_entries).sum())
            order = order[: max(affordable, 10 * columns.most_stations, 100)]
        fleets.offer(np.sort(order), merit[np.sort(order)], self._effort)

    def _keep(self, packing: Packing) -> None:
        if packing.covered >= self._best.covered:
            self._best, self._to_beat = packing, max(self._to_beat, packing.covered)

    def _is_promising(self, valued: ValuedFleet) -> bool:
        return valued.fleet not in self._local_search.tried and valued.value > self._to_beat * (1 - SOFTNESS)

    def _is_worth_proving(self) -> bool:
        return self._has_few_columns() or self.bound > self._to_beat * 1.002

    def _suits_branching(self) -> bool:
        return len(self._best.valued.fleet) <= self._tuning.few_stations or self._has_few_columns()

    def _has_few_columns(self) -> bool:
        return bool(self._relaxation.alive.sum() < self._tuning.few_columns)

    def _target(self) -> float:
        return min(self.bound, self._goal)

    def _is_done(self) -> bool:
        return self._relaxation.proves(self._to_beat) or self._best.covered >= self._goal
