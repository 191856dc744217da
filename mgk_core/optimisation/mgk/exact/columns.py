"""A column is a site with a number of vehicles: a knapsack of capacity 1. A fleet is a set of columns."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.monitor import Monitor
from ....model.problem import Problem
from ....model.standard import ROUNDING
from ..tuning import Tuning
from .entries import Entries, numbered_ranges
from .linearisation import Linearisation

Fleet = tuple  # of column numbers, in rising order

_LIGHTEST = 1e-14  # a point without calls weighs this, so that every ratio is finite


class Columns:
    """Every column worth having, ordered by site and then by vehicles, and the limits on a fleet as linear rows.

    Column number `none`, one past the last, stands for no station: it uses nothing.
    """

    def __init__(self, problem: Problem, monitor: Monitor, tuning: Tuning | None = None) -> None:
        self.problem, self.tuning = problem, (tuning := tuning or Tuning())
        self.population = problem.demand.population
        self.unit = _common_unit(self.population)
        limits = problem.limits
        self.forced = limits.rows.site_bounds()[0]
        self.levels = useful_vehicles(problem, monitor)
        self._linearisation = Linearisation(problem, monitor, int(self.levels.max(initial=0)))
        self.first = np.cumsum(self.levels) - self.levels
        self.site, self.vehicles = numbered_ranges(np.ones_like(self.levels), self.levels + 1)
        self.none = len(self.site)
        self.rows, self.room = self._limit_rows()
        users = np.maximum((self.rows != 0).sum(axis=0), 1)
        typical_use = np.abs(self.rows).sum(axis=0) / users
        self.row_scale = np.maximum(typical_use, 1e-9 * (np.abs(self.room) + 1))
        self.is_tight = self._linearisation.is_tight
        self.is_exact: Bools = (self.vehicles == 1) & self.is_tight  # whatever fits the weights is valid
        self.sizes = np.diff(problem.travel.starts)[self.site]
        self.steps = np.zeros(self.none, dtype=int)  # where not 0, every weight is a multiple of 1 / steps
        self._within: Floats | None = None  # each point's longest drive, given some open sites
        self._stored: Entries | None = None
        if self.sizes.sum() <= tuning.stored_entries:
            self._stored = self.many_entries(np.arange(self.none), monitor)
        self.coverable = np.zeros(problem.n_points, dtype=bool)
        for block in self._checked_blocks((self.first + self.levels - 1)[self.levels > 0], monitor):
            self.coverable[block.point] = True
        self.most_stations = min(limits.max_stations, limits.vehicles, int((self.levels > 0).sum()))
        self.has_large_points = bool(self.coverable.sum() < tuning.small_points * self.most_stations)

    def entries(self, columns: Ints | Fleet) -> Entries:
        """Points without people, and points too heavy for the column on their own, are left out."""
        columns = np.asarray(columns, dtype=int)
        return self._near(self._weigh(columns) if self._stored is None else self._stored.take(columns))

    def many_entries(self, columns: Ints, monitor: Monitor) -> Entries:
        """As `entries`, but a cancel is answered on the way."""
        parts = list(self._checked_blocks(columns, monitor))
        return parts[0] if len(parts) == 1 else Entries.joined(parts)

    def blocks(self, columns: Ints) -> Iterator[Entries]:
        """The entries of many columns, a few at a time, to save memory and to answer a cancel."""
        block = np.cumsum(self.sizes[columns] + 16) // self.tuning.block_entries
        for part in np.split(columns, np.flatnonzero(np.diff(block)) + 1):
            yield self._near(self._stored) if self._stored and len(part) == self.none else self.entries(part)

    def given_open(self, site: int) -> Columns:
        """The same columns once this site is open: under the closest-station rule, no point may then go past it."""
        if not self.problem.closest_only:
            return self
        twin, drive = copy.copy(self), self.problem.travel.dense(np.array([site]))[0]
        twin._within = drive if self._within is None else np.minimum(self._within, drive)
        return twin

    def _checked_blocks(self, columns: Ints, monitor: Monitor) -> Iterator[Entries]:
        for block in self.blocks(columns):
            monitor.check()
            yield block

    def _near(self, entries: Entries) -> Entries:
        if self._within is None:
            return entries
        return entries.keep(self.problem.travel.minutes[entries.pair] <= self._within[entries.point])

    def fleet_of(self, vehicles: Ints) -> Fleet:
        """Vehicles past a site's useful number are left out."""
        sites = np.flatnonzero(vehicles)
        return tuple((self.first[sites] + np.minimum(vehicles, self.levels)[sites] - 1).tolist())

    def vehicles_of(self, fleet: Fleet) -> Ints:
        vehicles = np.zeros(self.problem.n_sites, dtype=int)
        vehicles[self.site[list(fleet)]] = self.vehicles[list(fleet)]
        return vehicles

    def _limit_rows(self) -> tuple[Floats, Floats]:
        """What each column uses of each limit, and the limits. Stations and vehicles come first."""
        rows = self.problem.limits.rows
        use = np.vstack([rows.use(self.site, 1, self.vehicles).T, np.zeros(len(rows.most))])
        kept = (use > 0).any(axis=0) | (rows.slack(1 * self.forced) < 0)  # the forced sites meet the others
        kept[:2] = True
        most = np.append(rows.most[:2].min(), rows.most[1:])  # stations beyond the vehicles must change nothing
        return use[:, kept].copy(), (most + ROUNDING / 2 * np.abs(most))[kept]

    @cached_property
    def _farthest(self) -> Floats:
        """Under the closest-station rule, no point goes past a site that must be open."""
        return self.problem.travel.dense(np.flatnonzero(self.forced)).min(axis=0, initial=np.inf)

    def _weigh(self, columns: Ints) -> Entries:
        travel, sites = self.problem.travel, self.site[columns]
        slot, pair = numbered_ranges(travel.starts[sites], travel.starts[sites + 1])
        weight = np.maximum(self._linearisation.weights(self.vehicles[columns][slot], pair), _LIGHTEST)
        entries = Entries(columns, slot, pair, travel.point[pair].astype(np.intp), weight)
        allowed = (weight <= 1) & (self.population[entries.point] > 0)
        if self.problem.closest_only:
            allowed &= travel.minutes[pair] <= self._farthest[entries.point]
        entries = entries.keep(allowed)
        if self.unit:
            self._count_in_people(entries)
        return entries

    def _count_in_people(self, entries: Entries) -> None:
        """Where weight follows population, a column holds a whole number of people: round its capacity down to that."""
        people = self.population[entries.point] / self.unit
        each = entries.weight / people
        lightest, heaviest = entries.least(each), -entries.least(-each)
        even = (heaviest <= lightest * (1 + 1e-4)) & (lightest > 1e-9) & np.isfinite(lightest)
        if even.any():
            steps = np.where(even, np.floor(1 / lightest + 1e-9), 0).astype(int)
            self.steps[entries.columns] = steps
            rounded = even[entries.slot]
            entries.weight[rounded] = people[rounded] / steps[entries.slot[rounded]] * (1 - 1e-12)


def _common_unit(population: Floats) -> int:
    """The largest whole number that divides every population, or 0 if they are not whole."""
    if (population != np.rint(population)).any() or population.sum() > 2**52:
        return 0
    return int(np.gcd.reduce(population.astype(np.int64)))


def useful_vehicles(problem: Problem, monitor: Monitor | None = None) -> Ints:
    """For each site, the vehicles with which it could serve everyone in range, or else all that it may have."""
    most = np.minimum(problem.limits.capacity, problem.limits.rows.site_bounds()[1]).astype(int)
    sums = []
    for name in ("pair_rate", "pair_load", "pair_moment"):  # each is worked out on first use, which can be slow
        sums.append(np.bincount(problem.travel.site, getattr(problem, name), problem.n_sites))
        (monitor or Monitor()).check()
    too_few = np.zeros_like(most)
    while (unsure := most - too_few > 1).any():
        middle = (too_few + most) // 2
        met = problem.standard.is_met(middle, *sums)
        too_few, most = np.where(unsure & ~met, middle, too_few), np.where(unsure & met, middle, most)
    return most
