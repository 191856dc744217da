"""The best plan so far, and the steps that turn a fleet into a plan that may replace it."""

from __future__ import annotations

import numpy as np

from ....common.effort import Effort
from ....model.plan import UNASSIGNED, Plan
from ....model.times import of_pairs
from ..exact.columns import Fleet
from ..exact.lagrangian import LagrangianRelaxation
from .chains import EjectionChains, suits_chains
from .demand_points import DemandPoints
from .fleets import FleetGrasp
from .fractional_assignment import ValuedFleet
from .local_search import SOFTNESS, LocalSearch
from .packing import Packing, pack_exhaustively


class Incumbent:
    def __init__(self, relaxation: LagrangianRelaxation, rng: np.random.Generator) -> None:
        columns = self._columns = relaxation.columns
        self._relaxation, self._rng, self._demand = relaxation, rng, DemandPoints(columns)
        self._local_search = LocalSearch(self._demand, rng)
        self.fleets = FleetGrasp(self._demand, rng)
        least = columns.fleet_of(columns.problem.limits.least_fleet())
        self.packing = Packing.of(columns, ValuedFleet(least, np.zeros(len(least)), 0.0), np.zeros(0, dtype=int))
        self.to_beat = 0.0  # plans that cover no more are of no interest
        self.goal = np.inf  # a plan that covers this much ends the search
        self.known = 0.0  # the cover of a plan from elsewhere: it steers nothing, but ends the search once proved best

    @property
    def bound(self) -> float:
        return self._relaxation.rounded(self.to_beat)

    def is_final(self) -> bool:
        return self._relaxation.proves(max(self.to_beat, self.known)) or self.packing.covered >= self.goal

    def plan(self) -> Plan:
        station = of_pairs(self._columns.problem.travel.site, self.packing.pair, UNASSIGNED).astype(int)
        return Plan(self._columns.vehicles_of(self.packing.valued.fleet), station)

    def offer_to(self, fleets: FleetGrasp, effort: Effort, breadth: int = 1) -> None:
        """As many of the columns that the relaxation likes best as a search for fleets can value quickly."""
        columns, merit = self._columns, self._relaxation.merit()
        order = np.argsort(-merit, kind="stable")
        order = order[self._relaxation.alive[order]]
        if self._relaxation.usage.any():
            entries = np.cumsum(columns.sizes[order]) * (len(fleets.demand.points) / len(columns.population))
            affordable = int((entries <= breadth * columns.tuning.offered_entries).sum())
            order = order[: max(affordable, 10 * columns.most_stations, 100)]
        fleets.offer(np.sort(order), merit[np.sort(order)], effort)

    def is_promising(self, valued: ValuedFleet) -> bool:
        return valued.fleet not in self._local_search.tried and valued.value > self.to_beat * (1 - SOFTNESS)

    def consider(self, valued: ValuedFleet, effort: Effort) -> None:
        if self.is_promising(valued) and not self.is_final():
            self.pack(valued, effort)

    def pack(self, valued: ValuedFleet, effort: Effort) -> Packing:
        return self._fill(self._local_search.pack(valued, effort), effort)

    def improve(self, packing: Packing, effort: Effort) -> None:
        """Local search from a new plan and from the best one, unless packing loses too little to be worth it."""
        share, improve = self._columns.tuning.turn * 0.85, self._local_search.improve
        if self.packing.covered > self.bound * (1 - SOFTNESS):
            self._fill(self.packing, effort.part(4 * share))
        if self.packing.valued.value - self.packing.covered >= 0.05 * (self.bound - self.packing.covered):
            patience = min(3 + len(packing.valued.fleet), 12)
            if packing is not self.packing:
                self._keep(improve(packing, self.fleets, self._target(), patience // 2, effort.part(share)))
            self._keep(improve(self.packing, self.fleets, self._target(), patience, effort.part(share)))

    def polish(self, effort: Effort) -> None:
        """Repack parts of the best plan with a wide beam, until its fleet has had its share of tries."""
        fleet, tried = self.packing.valued.fleet, self._local_search.polished
        while tried[fleet] < max(len(fleet) ** 2 // 4, 3) and not self.is_final() and not effort.is_over():
            tried[fleet] += 1
            self._keep(self._local_search.repack(self.packing, effort, wide=True))

    def exhaust(self, fleet: Fleet, leaf: LagrangianRelaxation, effort: Effort) -> None:
        """Find the best packing of a leaf's only fleet and, if the beam was wide enough, close the leaf."""
        valued, unit = self.fleets.value(fleet, effort), self._columns.unit
        for _ in range(3):
            floor = self.to_beat + (unit or 1e-6 * self.bound)
            packing, is_none = pack_exhaustively(self._demand, valued, leaf.point_multipliers, floor, self._rng, effort)
            if is_none:
                leaf.bound = min(leaf.bound, floor - unit)
            if packing is None:
                return
            self._keep(packing)

    def _fill(self, packing: Packing, effort: Effort) -> Packing:
        """Improve it by ejection chains if they suit, and keep it if it is the best."""
        fleet = packing.valued.fleet
        if packing.covered < self._target() and suits_chains(self._columns, fleet):
            self.offer_to(self.fleets, effort)
            chains = EjectionChains(self._columns, fleet, packing.pair, self.fleets.offered, self._rng)
            found = chains.run(self._target(), 8 * len(packing.pair), effort)
            if found is not None:
                packing = Packing.of(self._columns, self.fleets.value(found[0], effort), found[1])
        self._keep(packing)
        return packing

    def _keep(self, packing: Packing) -> None:
        if packing.covered >= self.packing.covered:
            self.packing, self.to_beat = packing, max(self.to_beat, packing.covered)

    def _target(self) -> float:
        return min(self.bound, self.goal)
