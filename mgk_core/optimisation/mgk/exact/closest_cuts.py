"""Cuts that teach the relaxation the closest-station rule.

If any point, the *witness*, is served from a site within t minutes of point i, then that site is open, and i cannot be
served from farther than t. So a plan has at most one of these pairs:

    Σ x[witness, j] over the sites j within t of i   +   Σ x[i, j] over the sites j beyond t   ≤   1

There are too many to list. `separation.py` finds those that the relaxation breaks, and they are dualised like points.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.effort import Effort
from ....model.problem import Problem
from .entries import Entries, numbered_ranges


class SitesByDrive:
    """Each point's pairs, closest first. Rounding drives can only make ties, and a tie never forbids a pair."""

    def __init__(self, problem: Problem) -> None:
        travel, self.population = problem.travel, problem.demand.population
        self.pair = np.lexsort((travel.minutes, travel.point))
        self.point, self.site = travel.point[self.pair].astype(np.intp), travel.site[self.pair].astype(np.intp)
        self.minutes = travel.minutes[self.pair].astype(np.float32)
        self.starts = np.searchsorted(self.point, np.arange(travel.n_points + 1))
        self.table = np.full((travel.n_points, travel.n_sites), np.inf, dtype=np.float32)
        self.table[self.point, self.site] = self.minutes
        self.rng = np.random.default_rng(0)  # for drawing witnesses
        self.latest: tuple[ClosestCuts, Ints, Ints] | None = None  # too large to keep for every node


@dataclass(frozen=True, eq=False)
class ClosestCuts:
    sites: SitesByDrive
    point: Ints
    minutes: Floats
    witness: Ints

    @classmethod
    def none(cls, problem: Problem) -> ClosestCuts:
        nobody = np.zeros(0, dtype=int)
        return cls(SitesByDrive(problem), nobody, np.zeros(0, dtype=np.float32), nobody)

    def __len__(self) -> int:
        return len(self.point)

    @property
    def people(self) -> Floats:
        """Leaving out either point meets a cut, so the smaller sets the scale of its multiplier."""
        return 0.6 * np.minimum(self.sites.population[self.point], self.sites.population[self.witness])

    def has_within(self, site: int) -> Bools:
        return self.sites.table[self.point, site] <= self.minutes

    def keep(self, wanted: Bools) -> ClosestCuts:
        return ClosestCuts(self.sites, self.point[wanted], self.minutes[wanted], self.witness[wanted])

    def renewed(self, kept: Bools, new: ClosestCuts, effort: Effort) -> ClosestCuts:
        old, (cut, pair) = self.keep(kept), self.members(effort)
        cuts = ClosestCuts(
            self.sites,
            np.append(old.point, new.point),
            np.append(old.minutes, new.minutes),
            np.append(old.witness, new.witness),
        )
        staying, (new_cut, new_pair) = kept[cut], new.members(effort)
        effort.spend(20, 8 * len(cut))
        cut = np.append((np.cumsum(kept) - 1)[cut[staying]], new_cut + len(old))
        self.sites.latest = cuts, cut, np.append(pair[staying], new_pair)
        return cuts

    def members(self, effort: Effort) -> tuple[Ints, Ints]:
        """Every pair in every cut: the cut, and the pair."""
        sites = self.sites
        if sites.latest is None or sites.latest[0] is not self:
            cut, place = numbered_ranges(sites.starts[self.point], sites.starts[self.point + 1])
            beyond = np.flatnonzero(sites.minutes[place] > self.minutes[cut])
            seen_by, seen = numbered_ranges(sites.starts[self.witness], sites.starts[self.witness + 1])
            drive = sites.table.take((self.point * sites.table.shape[1])[seen_by] + sites.site[seen])
            within = np.flatnonzero(drive <= self.minutes[seen_by])
            effort.spend(40, 12 * len(cut) + 18 * len(seen))
            pair = sites.pair[np.append(place[beyond], seen[within])]
            sites.latest = self, np.append(cut[beyond], seen_by[within]), pair
        return sites.latest[1:]

    def tolls(self, multipliers: Floats, effort: Effort) -> Floats:
        """What the cuts charge each pair."""
        cut, pair = self.members(effort)
        effort.spend(10, 4 * len(cut))
        return np.bincount(pair, multipliers[cut], len(self.sites.pair))


class WorkingCuts:
    """The cuts on the pairs of a few columns alone, for the many steps that are taken on those."""

    def __init__(self, cuts: ClosestCuts, entries: Entries, effort: Effort) -> None:
        cut, pair = cuts.members(effort)
        is_working = np.zeros(len(cuts.sites.pair), dtype=bool)
        is_working[entries.pair] = True
        self._number, kept = np.cumsum(is_working) - 1, np.flatnonzero(is_working[pair])
        self._cut, self._pair, self._of_entry = cut[kept], self._number[pair[kept]], self._number[entries.pair]
        self._entries, self._cuts, self._pairs, self._effort = entries, len(cuts), int(is_working.sum()), effort
        effort.spend(20, 5 * len(cut) + 3 * len(is_working))

    def tolls(self, multipliers: Floats) -> Floats:
        """What the cuts charge each entry."""
        self._effort.spend(8, 3 * len(self._cut) + 2 * len(self._of_entry))
        return np.bincount(self._pair, multipliers.take(self._cut), self._pairs).take(self._of_entry)

    def slack(self, some: Entries, served: Floats) -> Floats:
        """What is left of each cut once so much of these entries is served."""
        self._effort.spend(8, 4 * len(self._cut) + 3 * len(some))
        pairs = self._of_entry if some is self._entries else self._number[some.pair]
        return 1 - np.bincount(self._cut, np.bincount(pairs, served, self._pairs).take(self._pair), self._cuts)
