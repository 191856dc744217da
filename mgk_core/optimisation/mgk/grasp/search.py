"""Method 0: prices, a GRASP over fleets, and packing, taking turns until the bound is met or the work is done."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....common.arrays import Bools
from ....common.effort import SECOND, Effort
from ....model.plan import UNASSIGNED, Plan
from ....model.problem import Problem
from ..exact.branch_and_bound import Cases
from ..exact.columns import Columns, Fleet
from ..exact.lagrangian import PriceBound
from .chains import Chains, suits_chains
from .demand_sample import Market, Sample
from .fleets import FleetSearch
from .fractional_assignment import Priced
from .local_search import SOFTNESS, Packer
from .packing import Packing, pack_exhaustively

_TURN = 0.05  # of the whole allowance
_OFFERED_ENTRIES = 150_000
_FEW_COLUMNS, _FEW_STATIONS = 150, 20  # with more of both, splitting into cases hardly lowers the bound
_SAMPLE, _SAMPLE_A_STATION = 1500, 60
_SAMPLES = 3  # at the usual effort
_WIDE_BEAM = 250


def allowance(problem: Problem) -> float:
    """The most work that a search of this problem does."""
    stations = min(problem.limits.max_stations, problem.limits.vehicles, problem.n_sites)
    by_points = max(problem.n_points / 50, min(problem.n_points + 2, 32) / 40)
    by_pairs = min(len(problem.travel.point) / 35_000, 6 + len(problem.travel.point) / 250_000)
    return SECOND * min(by_points, 0.3 + min(stations, 60) / 4 + by_pairs)


class Search:
    """Use it once: `run` and `persist`, or `reaches`; then `plan`, and then `bound`, which `narrow` may lower."""

    def __init__(self, columns: Columns, rng: np.random.Generator, effort: Effort) -> None:
        self._columns, self._rng, self._effort = columns, rng, effort
        self._prices = PriceBound(columns)
        self._market = Market(columns)
        self._packer = Packer(self._market, rng)
        self._fleets = FleetSearch(self._market, rng)
        self._cases: Cases | None = None
        self._sample_size = max(_SAMPLE, _SAMPLE_A_STATION * columns.most_stations)
        self._is_large = columns.coverable.sum() > 1.5 * self._sample_size
        self._to_beat, self._goal = 0.0, np.inf
        least = columns.fleet_of(columns.problem.limits.least_fleet())
        self._best = Packing.of(columns, Priced(least, np.zeros(len(least)), 0.0), np.zeros(0, dtype=int))

    @property
    def bound(self) -> float:
        return self._prices.rounded(self._to_beat)

    def plan(self) -> Plan:
        pair = self._best.pair
        station = np.full(len(pair), UNASSIGNED)
        station[pair >= 0] = self._columns.problem.travel.site[pair[pair >= 0]]
        return Plan(self._columns.vehicles_of(self._best.priced.fleet), station)

    def reaches(self, goal: float) -> bool:
        """Search only for a plan that covers this much."""
        self._to_beat, self._goal = goal - max(self._columns.unit, 1e-8 * goal), goal * (1 - 1e-12)
        self.run()
        return self._best.covered >= self._goal

    def run(self, starts: Sequence[Plan] = ()) -> None:
        """`starts` are valid plans: their fleets are tried, and their cover is the figure to beat."""
        columns, effort = self._columns, self._effort
        self._to_beat = max([self._to_beat, *(start.covered(columns.population) for start in starts)])
        self._prices.glance(self._to_beat, effort)
        if self._is_done():
            return
        scout = self._scout(columns.coverable) if self._is_large else self._fleets
        self._offer(scout)
        self._pack(self._fleets.value(scout.greedy(effort), effort), effort.part(0.15))
        if self._is_done() or effort.is_late():
            return
        self._prices.begin(self._to_beat, effort.part(0.2 if self._is_large else 0.1))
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
        if self._cases is not None and self._suits_cases():
            self._cases.lower_to(aim, self._to_beat, effort)

    def _search_large(self, seeds: list[Fleet]) -> None:
        """Look for fleets on samples of the points, and finish the best on all of them."""
        effort, fleets = self._effort, self._fleets
        missed = np.zeros(len(self._market.points), dtype=bool)
        samples = max(round(_SAMPLES * effort.allowance / allowance(self._columns.problem)), _SAMPLES)
        for _ in range(samples):
            if self._is_done() or effort.is_over():
                break
            missed |= self._columns.coverable & (self._best.pair < 0)
            scout = self._scout(missed)
            self._descend_from(seeds, scout)
            scout.restart_until_stale(effort.part(0.42 / samples))
            self._offer(fleets, 3 * _OFFERED_ENTRIES)
            ranked = fleets.appraiser.appraise([*scout.elite, self._best.priced], -np.inf, 4, effort)
            refining = effort.part(0.21 / samples)
            for priced in ranked:
                fleets.descend(priced, refining)
            seeds = [one.fleet for one in fleets.elite[:2]]
            if self._is_promising(fleets.elite[0]):
                self._pack(fleets.elite[0], effort)
        self._polish(effort.part(0.03))
        self._prices.tighten(self._to_beat, effort.part(0.05))
        if self._is_worth_proving() and self._suits_cases():
            self._cases = Cases(self._prices)
            self._cases.split_above(self._to_beat, self._to_beat, effort.part(0.1))

    def _scout(self, stressed: Bools) -> FleetSearch:
        sample = Sample(self._columns, self._sample_size, stressed, self._rng, self._effort.monitor)
        return FleetSearch(sample, self._rng)

    def _descend_from(self, seeds: list[Fleet], fleets: FleetSearch) -> None:
        self._offer(fleets)
        effort = self._effort.part(_TURN)
        for fleet in seeds:
            fleets.descend(fleets.value(fleet, effort), effort)

    def _search_small(self) -> None:
        """Take turns: look for fleets with points split, and split the bound into cases, which suggest fleets too."""
        effort = self._effort.part(0.85)
        self._explore(effort)
        if self._is_worth_proving():
            self._prices.tighten(self._to_beat, effort.part(0.1))
        cases = self._cases = Cases(self._prices)
        while not self._is_done() and cases.worst(self._to_beat) and not effort.is_over():
            if self._has_few_columns():
                self._prove(cases, effort.part(2.5 * _TURN))
            elif self._is_worth_proving() and self._suits_cases():
                self._prove(cases, effort.part(0.5 * _TURN))
            self._explore(effort)
        cases.report(self._to_beat)
        self._polish(self._effort.part(_TURN))

    def _explore(self, effort: Effort) -> None:
        """Look for better fleets with points split, pack the best new one, and walk on from it and the best plan."""
        fleets, packer, turn = self._fleets, self._packer, effort.part(_TURN)
        if self._is_done() or effort.is_over():
            return
        self._offer(fleets)
        found = [fleets.restart(turn.part(4.0))]
        while not turn.is_over() and fleets.elite[0].value < self.bound * (1 - SOFTNESS):
            found.append(fleets.restart(turn.part(4.0)))
        fresh = [one for one in found + fleets.elite if self._is_promising(one)]
        packing = self._pack(max(fresh or found, key=lambda one: one.value), effort.part(2 * _TURN))
        if self._best.covered > self.bound * (1 - SOFTNESS):
            self._fill(self._best, effort.part(4 * _TURN))
        if self._best.priced.value - self._best.covered < 0.05 * (self.bound - self._best.covered):
            return  # packing loses too little to be worth more work
        patience = min(3 + len(packing.priced.fleet), 12)
        if packing is not self._best:
            self._keep(packer.walk(packing, fleets, self._target(), patience // 2, effort.part(_TURN)))
        self._keep(packer.walk(self._best, fleets, self._target(), patience, effort.part(_TURN)))

    def _prove(self, cases: Cases, turn: Effort) -> None:
        """Split the worst cases, and pack the fleets that their prices point to."""
        self._offer(self._fleets)
        while (worst := cases.worst(self._to_beat)) is not None and not turn.is_over():
            favourite = self._fleets.favourite(worst.usage, turn)
            if self._is_promising(favourite):
                self._pack(favourite, turn)
            only_fleet = cases.split(worst, self._to_beat, turn.part(2.0))
            if only_fleet is not None:
                self._exhaust(only_fleet, worst, turn)
        cases.report(self._to_beat)

    def _exhaust(self, fleet: Fleet, case: PriceBound, effort: Effort) -> None:
        """Find the best packing of a case's only fleet and, if the beam was wide enough, close the case."""
        priced, unit = self._fleets.value(fleet, effort), self._columns.unit
        for _ in range(3):
            floor = self._to_beat + (unit or 1e-6 * self.bound)
            packing, is_none = pack_exhaustively(self._market, priced, case.point_prices, floor, self._rng, effort)
            if is_none:
                case.bound = min(case.bound, floor - unit)
            if packing is None:
                return
            self._keep(packing)

    def _pack(self, priced: Priced, effort: Effort) -> Packing:
        return self._fill(self._packer.pack(priced, effort), effort)

    def _fill(self, packing: Packing, effort: Effort) -> Packing:
        """Improve it by ejection chains if they suit, and keep it if it is the best."""
        fleet = packing.priced.fleet
        if packing.covered < self._target() and suits_chains(self._columns, fleet):
            self._offer(self._fleets)
            chains = Chains(self._columns, fleet, packing.pair, self._fleets.offered, self._rng)
            found = chains.run(self._target(), 8 * len(packing.pair), effort)
            if found is not None:
                packing = Packing.of(self._columns, self._fleets.value(found[0], effort), found[1])
        self._keep(packing)
        return packing

    def _polish(self, effort: Effort) -> None:
        for _ in range(max(len(self._best.priced.fleet) ** 2 // 4, 3)):
            if not self._is_done() and not effort.is_over():
                self._keep(self._packer.repack(self._best, effort, _WIDE_BEAM))

    def _offer(self, fleets: FleetSearch, most_entries: int = _OFFERED_ENTRIES) -> None:
        """As many of the columns that the prices like best as the fleet search can value quickly."""
        columns, merit = self._columns, self._prices.merit()
        order = np.argsort(-merit, kind="stable")
        order = order[self._prices.alive[order]]
        if self._prices.usage.any():
            entries = np.cumsum(columns.sizes[order]) * (len(fleets.market.points) / len(columns.population))
            order = order[: max(int((entries <= most_entries).sum()), 10 * columns.most_stations, 100)]
        fleets.offer(np.sort(order), merit[np.sort(order)], self._effort)

    def _keep(self, packing: Packing) -> None:
        if packing.covered >= self._best.covered:
            self._best, self._to_beat = packing, max(self._to_beat, packing.covered)

    def _is_promising(self, priced: Priced) -> bool:
        return priced.fleet not in self._packer.tried and priced.value > self._to_beat * (1 - SOFTNESS)

    def _is_worth_proving(self) -> bool:
        return self._has_few_columns() or self.bound > self._to_beat * 1.002

    def _suits_cases(self) -> bool:
        return len(self._best.priced.fleet) <= _FEW_STATIONS or self._has_few_columns()

    def _has_few_columns(self) -> bool:
        return bool(self._prices.alive.sum() < _FEW_COLUMNS)

    def _target(self) -> float:
        return min(self.bound, self._goal)

    def _is_done(self) -> bool:
        return self._prices.proves(self._to_beat) or self._best.covered >= self._goal
