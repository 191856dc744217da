"""The surrogate model: expected cover of rings, hour by hour, less a price on driving.

    maximise  Σ_r (worth_r + price · minutes_r) · P(enough of the n_r vehicles inside ring r are free)

n_r counts those that fit the ring's call and are on duty in its hour. This is Daskin's MEXCLP, over periods as in
Repede and Bernardo's TIMEXCLP, with random drives as in Erkut, Ingolfsson, Sim and Erdoğan. Long drives keep vehicles
busy, so a plan that gives up on an outlying area pays for its trips there through the price.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...common.arrays import Floats, Ints
from .floors import Floors
from .problem import ResponseProblem
from .rings import draw_rings, kinds_of_call
from .scoring import POINTS_PER_MINUTE
from .tuning import TUNING
from .workload import DEPTH, Workload

State = tuple[Ints, Ints, Ints, Floats, Floats]


@dataclass(frozen=True, eq=False)
class Reference:
    """A fair plan, to which the surrogate is fitted."""

    totals: Ints  # on each duty
    drive: float  # the mean
    longest: float  # the longest that is worth telling from a longer one
    counts: Ints | None = None  # unless it is only guessed


class Surrogate:
    """A plan that changes a vehicle at a time, with what one more would add anywhere kept up to date.

    Values are percentage points. `busier` and `dearer` multiply the fitted busy shares and price.
    """

    def __init__(
        self,
        problem: ResponseProblem,
        reference: Reference,
        rng: np.random.Generator,
        busier: float = 1.0,
        dearer: float = 1.0,
    ) -> None:
        self.problem, self.floors = problem, Floors()
        self._workload = workload = Workload(problem, *kinds_of_call(problem))
        workload.fit(reference.totals, reference.drive)
        self._rings = rings = draw_rings(problem, int(reference.totals.sum()), reference.longest, rng)
        self._inside = rings.inside.astype(np.float32)
        self._members = np.ascontiguousarray(workload.members[rings.group].T, dtype=np.float32)  # duties × rings
        self._first_cell = rings.group * (DEPTH + 1)
        self._rings_of = lru_cache(20_000)(self._find_rings)
        self._chances_of = lru_cache(1_000)(lambda totals: workload.chances(np.array(totals)))
        self._district_calls = np.bincount(rings.district, rings.calls)
        self._district_error, self._multipliers = np.zeros((2, len(self._district_calls)))
        self.counts = np.zeros((len(problem.drive), len(problem.duties)), dtype=int)
        self.correction = np.zeros(self.counts.shape)  # what each vehicle adds besides, as simulation has shown
        price = 0.0
        if reference.counts is not None:
            self._count(reference.counts)
            usual, slower = (workload.chances(reference.totals, longer)[self._cell] for longer in (0.0, 0.25))
            price = dearer * float(rings.worth @ (usual - slower)) / 0.25
        self._worth = rings.worth + np.float32(max(price, POINTS_PER_MINUTE)) * rings.minutes
        workload.busier = busier
        self.become(self.counts, reference.totals)

    def become(self, counts: Ints, totals: Ints | None = None) -> None:
        """Starts afresh from a plan. `gains` hold for vehicles as busy as its own, or as those of these totals."""
        self._count(counts)
        chances = self._chances_of(tuple((counts.sum(axis=0) if totals is None else totals).tolist()))
        self._helps = np.diff(chances, append=np.float32(0))
        self._helps[DEPTH :: DEPTH + 1] = 0
        pressure = (100 * self._multipliers / np.maximum(self._district_calls, 1e-9)).astype(np.float32)
        self._appeal = self._worth + self._rings.calls * pressure[self._rings.district]
        self._next = self._appeal * self._helps[self._cell]
        self._gains, self._summed = (self._members * self._next) @ self._inside, self._next.copy()

    def change(self, site: int, duty: int, vehicles: int) -> None:
        rings = self._rings_of(site, duty)
        self.counts[site, duty] += vehicles
        within = self._within[rings] = self._within[rings] + vehicles
        cell = self._cell[rings] = self._first_cell[rings] + np.minimum(within, DEPTH)
        self._next[rings] = self._appeal[rings] * self._helps[cell]

    @property
    def state(self) -> State:
        """Holds until the next `become`."""
        self._sum_gains()
        return self.counts.copy(), self._within.copy(), self._cell.copy(), self._next.copy(), self._gains.copy()

    def restore(self, state: State) -> None:
        self.counts, self._within, self._cell, self._next, self._gains = (each.copy() for each in state)
        self._summed = self._next.copy()

    def gains(self) -> Floats:
        """Sites × duties: what one more vehicle adds, by its own cover and, among several duties, by its relief."""
        self._sum_gains()
        if len(self._gains) == 1:
            return self._gains.T + self.correction
        totals = self.counts.sum(axis=0)
        more = totals * (1 + 1 / max(self._mean_on_duty(totals), 1))
        eased = self._chances_of(tuple(more.tolist())) - self._chances_of(tuple(totals.tolist()))
        return self._gains.T + self.correction + self._members @ (self._worth * eased[self._cell])

    def merit(self) -> float:
        """The objective, less the penalty for districts below their floors."""
        chance = self._chances_of(tuple(self.counts.sum(axis=0).tolist()))[self._cell]
        value = float(self._worth @ chance + np.vdot(self.correction, self.counts))
        return value - float(self.floors.penalty(self._districts(chance))) if self.floors else value

    def value_of(self, counts: Ints) -> float:
        """Any plan's objective, without correction or penalty."""
        cell = self._first_cell + np.minimum(self._count_within(counts), DEPTH)
        return float(self._worth @ self._chances_of(tuple(counts.sum(axis=0).tolist()))[cell])

    def districts(self) -> Floats:
        return self._districts(self._chances_of(tuple(self.counts.sum(axis=0).tolist()))[self._cell])

    def correct(self, counts: Ints, simulated: Floats) -> None:
        """Makes the districts' shares those that simulation found for this plan."""
        self.become(counts)
        self._district_error += simulated - self.districts()

    def update_multipliers(self) -> None:
        """A subgradient step, so that from the next `become` the gains favour districts that fall short."""
        if self.floors:
            step = TUNING.multiplier_step * np.clip(self.floors.missed_by(self.districts()) + self.floors.safety, -1, 2)
            self._multipliers = np.clip(self._multipliers + step * (self._multipliers + 0.05), 0, TUNING.penalty)

    @property
    def effort(self) -> float:
        """The multiplications in a typical change."""
        return float(self._inside.sum(dtype=float) * self._members.mean() * (1 + len(self._members) / 8))

    def _sum_gains(self) -> None:
        """The costly part of a change, put off: neighbours share rings, and most changes are undone."""
        rings = np.flatnonzero(self._next != self._summed)
        more = self._next[rings] - self._summed[rings]
        self._gains += (self._members.take(rings, axis=1) * more) @ self._inside.take(rings, 0)
        self._summed[rings] = self._next[rings]

    def _districts(self, chance: Floats) -> Floats:
        in_time = np.bincount(self._rings.district, self._rings.calls * chance)
        return 100 * in_time / np.maximum(self._district_calls, 1e-9) + self._district_error

    def _mean_on_duty(self, totals: Ints) -> float:
        return float(self._workload.mean_on_duty @ totals)

    def _count(self, counts: Ints) -> None:
        self.counts, self._within = counts.copy(), self._count_within(counts)
        self._cell = self._first_cell + np.minimum(self._within, DEPTH)

    def _count_within(self, counts: Ints) -> Ints:
        within = np.zeros(len(self._first_cell), dtype=int)
        for site, duty in np.argwhere(counts).tolist():
            within[self._rings_of(site, duty)] += counts[site, duty]
        return within

    def _find_rings(self, site: int, duty: int) -> Ints:
        return np.flatnonzero(self._rings.inside[:, site] & (self._members[duty] > 0))
