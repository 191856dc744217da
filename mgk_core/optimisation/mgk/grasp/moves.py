"""The fleets one move away, most promising first.

A move takes out one station or none, puts in one column or none, and may resize or close one other station. That
covers site swaps, vehicle moves, splits and merges. Each part is valued at the current prices, all at once.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
from ....common.ordering import ranks_within
from ..exact.entries import Entries, numbered_ranges
from ..exact.knapsack import continuous_knapsack
from .demand_points import DemandPoints
from .fractional_assignment import ValuedFleet, best_two
from .overlaps import Overlaps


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

    def moves(self, out: int, overlaps: Overlaps, floor: float, noise: Floats, effort: Effort) -> Iterator[ValuedFleet]:
        """Fleets without slot `out`, and with one of the offered columns or none, that might be worth over `floor`.

        `noise` scales each point's profit, to break ties.
        """
        columns, offered, overlap = self._columns, overlaps.offered, overlaps.of(self._fleet[out], effort)
        base, held = self._without(out, effort)
        place, worth, price = self._arrivals(out, offered, overlap, held, noise, effort)
        arrival = np.append(offered.columns, columns.none)[place]
        room = self._spare + columns.rows[self._fleet[out]] - columns.rows[arrival]
        possible = (self._use <= room[:, None]).all(axis=2) & ((self._slot != out) | (self._slot == len(self._sites)))
        estimate = np.where(possible, base + worth[:, None] + self._gain, -np.inf)
        effort.spend(60, 60 * estimate.size)
        order = np.argsort(-estimate, axis=1, kind="stable")
        site = self._sites[out] if out < len(self._sites) else -1
        stays = np.append(columns.site[offered.columns], site)[place] == site  # or puts in none
        row, rank = np.nonzero(np.arange(order.shape[1]) < (1 + stays[:, None]) * columns.tuning.partners)
        partner = order[row, rank]
        estimate = estimate[row, partner]
        hopeful = (estimate > floor).nonzero()[0]
        row, partner, estimate = row[hopeful], partner[hopeful], estimate[hopeful]
        nearness = overlap[place[row]]
        for slot in set(self._slot[partner].tolist()):
            own = self._slot[partner] == slot
            nearness[own] = np.maximum(nearness[own], overlaps.of(self._fleet[slot], effort)[place[row[own]]])
        best = self._in_turn(partner, (estimate - floor) * (nearness + 0.1) ** 2)
        effort.spend(200)
        yield from self._fleets_after(out, arrival[row[best]], price[row[best]], partner[best], estimate[best], effort)

    def rivals(self, slots: list[int]) -> list[int]:
        """The columns of the few other stations that share most points with each of these."""
        entries, rivals = self._entries, []
        for slot in slots:
            reached = np.bincount(entries.point[entries.of(slot)], minlength=len(self._best))
            shared = entries.total(reached[entries.point])
            shared[slot] = 0
            most = np.argsort(-shared, kind="stable")[: self._columns.tuning.rivals]
            rivals += self._fleet[most[shared[most] > 0]].tolist()
        return rivals

    def _in_turn(self, partner: Ints, promise: Floats) -> Ints:
        """Each change to a second station takes its turn, or the one most overrated would crowd out the rest."""
        is_plain = partner == len(self._slot) - 1
        turn = (1 + ranks_within(partner, -promise)) * np.where(is_plain, 1, self._columns.tuning.plain_turns)
        return np.lexsort((-promise, turn))

    def _fleets_after(
        self, out: int, arrival: Ints, price: Floats, partner: Ints, estimate: Floats, effort: Effort
    ) -> Iterator[ValuedFleet]:
        """One entry a move. Each fleet is made only when it is asked for, as few are."""
        staying = dict(zip(self.centre.fleet, self.centre.prices.tolist()))
        staying.pop(self._fleet[out], None)
        parts = estimate, arrival, price, self._fleet[self._slot[partner]], self._column[partner], self._price[partner]
        for worth, new, new_price, old, resized, resized_price in zip(*(part.tolist() for part in parts)):
            effort.spend(8 + len(self._sites) / 4)
            prices = {**staying, new: new_price, resized: resized_price}
            prices.pop(old, None)
            prices.pop(self._columns.none, None)
            fleet = tuple(sorted(prices))
            if fleet != self.centre.fleet:
                yield ValuedFleet(fleet, np.array([prices[column] for column in fleet]), worth)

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
        self, out: int, offered: Entries, overlap: Floats, held: Floats, noise: Floats, effort: Effort
    ) -> tuple[Ints, Floats, Floats]:
        """The columns to put in, by their places in `offered` or last for none, with their worth and price.

        Of each kind, the nearest replace a station. Distant ones come in when none goes out and a second one closes.
        Under the closest-station rule that move is misjudged, so there the best are taken too, however distant.
        """
        columns, most = self._columns, self._columns.tuning.arrivals
        place, kind = self._allowed(out, offered)
        is_listed = np.zeros(len(place), dtype=bool)
        if out < len(self._sites):
            stays = columns.site[offered.columns[place]] == self._sites[out]
            is_listed = stays | (ranks_within(kind, -overlap[place]) < most)
        if out < len(self._sites) and not columns.problem.closest_only:
            place = place[is_listed]
            worth, price = self._worth(out, offered.take(place), held, noise, effort)
        else:
            worth, price = (each[place] for each in self._worth(out, offered, held, noise, effort))
            is_listed |= ranks_within(kind, -worth) < most
            place, worth, price = place[is_listed], worth[is_listed], price[is_listed]
        if columns.forced[self._sites[out : out + 1]].any():
            return place, worth, price
        return np.append(place, len(offered.columns)), np.append(worth, 0.0), np.append(price, 0.0)

    def _allowed(self, out: int, offered: Entries) -> tuple[Ints, Ints]:
        """The places of the columns that may come in, and their kinds: by size, and by whether they fit unaided."""
        columns, site = self._columns, self._columns.site[offered.columns]
        taken = np.zeros(len(columns.levels), dtype=bool)
        taken[self._sites] = True
        taken[self._sites[out : out + 1]] = False
        allowed = site == self._sites[out] if columns.forced[self._sites[out : out + 1]].any() else ~taken[site]
        side = slice(2, None)  # limits that resizing another station may not free are tried before the list is cut
        use, spare = columns.rows[offered.columns, side], self._spare[side] + columns.rows[self._fleet[out], side]
        place = (allowed & (use <= spare - self._use[:, side].min(axis=0)).all(axis=1)).nonzero()[0]
        return place, 2 * columns.vehicles[offered.columns[place]] + (use[place] <= spare).all(axis=1)

    def _worth(self, out: int, new: Entries, held: Floats, noise: Floats, effort: Effort) -> tuple[Floats, Floats]:
        """What each new column would add, and its price."""
        demand = self._demand
        effort.spend(0, 4 * len(new))
        if not self._columns.problem.closest_only:
            knapsacks = continuous_knapsack(new, ((demand.population - held) * noise)[new.point], effort)
            return knapsacks.value, knapsacks.price
        # A new station takes every closer point from the others, served or not.
        closest = demand.closest(self.centre.fleet[:out] + self.centre.fleet[out + 1 :])
        effort.spend(20, 8 * len(new))
        near = new.keep(demand.drives(new) <= closest[new.point])
        knapsacks = continuous_knapsack(near, (demand.population * noise)[near.point], effort)
        return knapsacks.value - near.total(held[near.point]), knapsacks.price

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
