"""The fleets one move away, most promising first.

A move takes out one station or none, puts in one column or none, and may resize or close one other station. That
covers site swaps, vehicle moves, splits and merges. Each part is valued at the current prices, all at once.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
from ..exact.entries import Entries, numbered_ranges
from ..exact.knapsack import continuous_knapsack
from .demand_points import DemandPoints
from .fractional_assignment import ValuedFleet, best_two


class Neighbourhood:
    """Slot number len(fleet) stands for no station."""

    def __init__(self, demand: DemandPoints, centre: ValuedFleet, effort: Effort) -> None:
        self._demand, self._columns, self.centre = demand, demand.columns, centre
        self._fleet = np.array([*centre.fleet, self._columns.none], dtype=int)
        self._sites = self._columns.site[self._fleet[:-1]]
        self._entries = entries = demand.fleet_entries([centre.fleet])[0]
        self._left = demand.population[entries.point] - entries.spread(centre.prices) * entries.weight
        self._best, self._second = best_two(entries, self._left, len(demand.points))
        self._spare = self._columns.room - self._columns.rows[self._fleet].sum(axis=0)
        effort.spend(120 + 8 * len(self._fleet), 40 * len(entries))
        self._resizings(effort)

    def moves(self, out: int, offered: Entries, floor: float, noise: Floats, effort: Effort) -> Iterator[ValuedFleet]:
        """Fleets without slot `out`, and with one of the `offered` columns or none, that might be worth over `floor`.

        `noise` scales each point's profit, to break ties.
        """
        columns = self._columns
        base, held = self._without(out, effort)
        arrival, worth, price = self._arrivals(out, offered, held, noise, effort)
        room = self._spare + columns.rows[self._fleet[out]] - columns.rows[arrival]
        possible = (self._use <= room[:, None]).all(axis=2) & ((self._slot != out) | (self._slot == len(self._sites)))
        estimate = np.where(possible, base + worth[:, None] + self._gain, -np.inf)
        effort.spend(60, 60 * estimate.size)
        order = np.argsort(-estimate, axis=1, kind="stable")
        stays = np.isin(arrival, self._same_site(out)) | (arrival == columns.none)
        row, rank = np.nonzero(np.arange(order.shape[1]) < (1 + stays[:, None]) * columns.tuning.partners)
        partner = order[row, rank]
        estimate = estimate[row, partner]
        for move in np.argsort(-estimate, kind="stable")[: int((estimate > floor).sum())].tolist():
            effort.spend(8 + len(self._sites) / 4)
            one, other = row[move], partner[move]
            prices = dict(zip(self.centre.fleet, self.centre.prices.tolist()))
            prices.pop(self._fleet[out], None)
            prices.pop(self._fleet[self._slot[other]], None)
            prices.update({int(arrival[one]): price[one], int(self._column[other]): self._price[other]})
            prices.pop(columns.none, None)
            fleet = tuple(sorted(prices))
            if fleet != self.centre.fleet:
                yield ValuedFleet(fleet, np.array([prices[column] for column in fleet]), float(estimate[move]))

    def rivals(self, slots: Ints) -> list[int]:
        """The columns of the few other stations that share most points with each of these."""
        entries, rivals = self._entries, []
        for slot in slots.tolist():
            reached = np.bincount(entries.point[entries.of(slot)], minlength=len(self._best))
            shared = entries.total(reached[entries.point])
            shared[slot] = 0
            most = np.argsort(-shared, kind="stable")[: self._columns.tuning.rivals]
            rivals += self._fleet[most[shared[most] > 0]].tolist()
        return rivals

    def _same_site(self, slot: int) -> Ints:
        site = self._sites[slot : slot + 1]
        return numbered_ranges(self._columns.first[site], self._columns.first[site] + self._columns.levels[site])[1]

    def _without(self, out: int, effort: Effort) -> tuple[float, Floats]:
        """A bound on what the other stations are worth, and what they leave each point."""
        if self._columns.problem.closest_only:  # the station's points fall to the next closest, and change its price
            entries = self._demand.fleet_entries([self.centre.fleet[:out] + self.centre.fleet[out + 1 :]])[0]
            people = self._demand.population[entries.point]
            prices = continuous_knapsack(entries, people, effort).price
            effort.spend(80 + 8 * len(prices), 60 * len(entries))
            held = best_two(entries, people - entries.spread(prices) * entries.weight, len(self._best))[0]
            return float(prices.sum() + held.sum()), held
        held = self._best.copy()
        if out < len(self._sites):
            own = self._entries.of(out)
            lost = self._entries.point[own][self._left[own] >= held[self._entries.point[own]]]
            held[lost] = self._second[lost]
        return float(self.centre.prices.sum() - self.centre.prices[out : out + 1].sum() + held.sum()), held

    def _arrivals(
        self, out: int, offered: Entries, held: Floats, noise: Floats, effort: Effort
    ) -> tuple[Ints, Floats, Floats]:
        """The best columns of each size to put in, with their worth and price."""
        columns, demand = self._columns, self._demand
        if columns.problem.closest_only:  # a new station takes every closer point from the others, served or not
            closest = demand.closest(self.centre.fleet[:out] + self.centre.fleet[out + 1 :])
            effort.spend(20, 8 * len(offered))
            near = offered.keep(demand.drives(offered) <= closest[offered.point])
            lost = near.total(held[near.point])
            knapsacks = continuous_knapsack(near, (demand.population * noise)[near.point], effort)
        else:
            lost, knapsacks = (
                np.zeros(1),
                continuous_knapsack(offered, ((demand.population - held) * noise)[offered.point], effort),
            )
        value = knapsacks.value - lost
        site, size = columns.site[offered.columns], columns.vehicles[offered.columns]
        taken = np.zeros(len(columns.levels), dtype=bool)
        taken[self._sites] = True
        taken[self._sites[out : out + 1]] = False
        pinned = columns.forced[self._sites[out : out + 1]].any()
        allowed = site == self._sites[out] if pinned else ~taken[site]
        side = slice(2, None)  # limits that resizing another station may not free are tried before the list is cut
        most = self._spare[side] + columns.rows[self._fleet[out], side] - self._use[:, side].min(axis=0)
        usable = np.flatnonzero(allowed & (columns.rows[offered.columns, side] <= most).all(axis=1))
        alone = (columns.rows[offered.columns[usable], side] <= most + self._use[:, side].min(axis=0)).all(axis=1)
        group = 2 * size[usable] + alone
        order = np.lexsort((-value[usable], group))
        rank = np.arange(len(order)) - np.searchsorted(group[order], group[order])
        best = usable[order[(rank < columns.tuning.batch) | np.isin(site[usable[order]], self._sites[out : out + 1])]]
        nothing = [] if pinned else [0.0]
        arrival = np.append(offered.columns[best], [columns.none] * len(nothing)).astype(int)
        return arrival, np.append(value[best], nothing), np.append(knapsacks.price[best], nothing)

    def _resizings(self, effort: Effort) -> None:
        """Every change to one station's vehicles, and last no change: its slot, new column, use, gain and price."""
        columns, demand, fleet, sites = self._columns, self._demand, self._fleet[:-1], self._sites
        first, resize = columns.first[sites], columns.tuning.resize
        slot, column = numbered_ranges(
            np.maximum(fleet - resize, first), np.minimum(fleet + resize + 1, first + columns.levels[sites])
        )
        entries = demand.entries(column)
        own = entries.spread(slot)
        holder = np.full(len(demand.points), -1)
        winning = self._left >= self._best[self._entries.point]
        holder[self._entries.point[winning]] = self._entries.slot[winning]
        held = np.where(holder[entries.point] == own, self._second[entries.point], self._best[entries.point])
        gain = demand.population[entries.point] - held
        if columns.problem.closest_only:
            gain *= demand.drives(entries) <= demand.closest(self.centre.fleet)[entries.point]
        knapsacks = continuous_knapsack(entries, gain, effort)
        same = column == fleet[slot]
        now = knapsacks.value[same]
        closable = np.flatnonzero(~columns.forced[sites])
        self._slot = np.concatenate([slot[~same], closable, [len(fleet)]]).astype(int)
        self._column = np.concatenate([column[~same], np.full(len(closable) + 1, columns.none)])
        self._gain = np.concatenate([(knapsacks.value - now[slot])[~same], -now[closable], [0.0]])
        self._price = np.concatenate([knapsacks.price[~same], np.zeros(len(closable) + 1)])
        self._use = columns.rows[self._column] - columns.rows[self._fleet[self._slot]]
