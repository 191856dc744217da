"""Greedy construction, interchange (Teitz and Bart 1968) and simulated annealing, on NumPy alone."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Floats, Ints
from .constraints import Constraints
from .objective import Objective, is_better
from .search import SearchContext


class LocalSearch:
    """Lexicographic: a later objective only decides what the earlier ones leave tied."""

    def __init__(self, objectives: Sequence[Objective], constraints: Constraints, search: SearchContext) -> None:
        self.objectives, self.constraints, self.search = objectives, constraints, search

    def fill(self, fleet: Ints) -> Ints:
        """Add vehicles, each where it gains most, while any gains. It outlasts the time limit, to leave a plan."""
        fleet = fleet.copy()
        while not self.search.is_cancelled() and (site := self._best_place(fleet, 1)) < len(fleet):
            fleet[site] += 1
        return fleet

    def descend(self, fleet: Ints) -> Ints:
        """Add, drop and move vehicles and whole stations until no such step helps."""
        for _ in range(self.search.tuning.sweeps):
            before, fleet = fleet, self.fill(fleet)
            for site in np.flatnonzero(fleet).tolist():
                if self.search.must_stop():
                    return fleet
                if fleet[site]:
                    self._relocate(fleet, site, 1)
                if fleet[site] > 1:
                    self._relocate(fleet, site, fleet[site])
            if np.array_equal(before, fleet):
                break
        return fleet

    def anneal(self, fleet: Ints) -> Ints:
        """Redraw one vehicle's or station's site at a time, ever more strictly in favour of the last objective."""
        best, fleet, last, rng, tuning = fleet, fleet.copy(), self.objectives[-1], self.search.rng, self.search.tuning
        most = min(tuning.most_annealing_steps, tuning.annealing_work // max(last.pairs, 1))
        cooling = np.geomspace(*tuning.temperatures, min(tuning.annealing_steps * int(fleet.sum()), most))
        for temperature in abs(last.value(fleet)) / max(fleet.sum(), 1) * cooling:
            if not fleet.any() or self.search.must_stop():
                break
            site = rng.choice(np.flatnonzero(fleet))
            count = fleet[site] if rng.random() < 0.25 else 1
            # The largest of gain plus Gumbel noise is a draw from the Boltzmann distribution. Dropping is ruled out.
            self._relocate(fleet, site, count, np.append(rng.gumbel(0.0, temperature, len(fleet)), -np.inf))
            if is_better(self.objectives, fleet, best):
                best = fleet.copy()
        return self.descend(best)

    def _relocate(self, fleet: Ints, site: int, count: int, noise: Floats | None = None) -> None:
        if self._relocate_in_all_phases(fleet, site, noise):
            return
        fleet[site] -= count
        if (target := self._best_place(fleet, count, site, noise)) < len(fleet):
            fleet[target] += count

    def _relocate_in_all_phases(self, fleet: Ints, site: int, noise: Floats | None) -> bool:
        """Move a station that stays open from this phase on to a site that no phase uses. Says whether it did."""
        fleets, last = fleet.reshape(self.constraints.phases, -1), self.objectives[-1]
        phase, site = divmod(site, fleets.shape[1])
        if phase == len(fleets) - 1 or fleets[:phase, site].any():
            return False
        fleets[phase:, site] = 0
        gains = last.gains(fleet, 1).reshape(fleets.shape)[phase:].sum(axis=0)
        gains += 0.0 if noise is None else noise[: len(gains)]
        better = np.flatnonzero((gains > gains[site] + last.tie) & ~fleets.any(axis=0))
        for target in better[np.argsort(-gains[better], kind="stable")].tolist():
            fleets[phase:, target] = 1
            if self.constraints.allows(fleet):
                return True
            fleets[phase:, target] = 0
        fleets[phase:, site] = 1
        return False

    def _best_place(self, fleet: Ints, count: int, origin: int = -1, noise: Floats | None = None) -> int:
        """The best site for these vehicles, or one past the last for none. Ties go to none, then to the origin."""
        places = np.flatnonzero(np.append(self.constraints.room(fleet, count), True))
        if origin >= 0 and not self.constraints.allows(fleet):
            places = places[:-1]
        for objective in self.objectives:
            if len(places) > 1:
                gains = np.append(objective.gains(fleet, count), 0.0)
                gains = (gains + noise if noise is not None and objective is self.objectives[-1] else gains)[places]
                places = places[gains >= gains.max() - objective.tie]
        if places[-1] == len(fleet):
            return len(fleet)
        return origin if origin in places else int(places[0])
