"""Greedy randomised construction of a fleet that keeps every limit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
from ..exact.columns import Columns, Entries, Fleet
from ..exact.knapsack import Filling, fill_split
from .demand_sample import Market
from .fractional_assignment import Priced

_FRESH = 24  # columns valued again before each pick; the rest keep an older, higher value


def construct(market: Market, offered: Entries, merit: Floats | None, kept: Fleet, effort: Effort) -> Priced:
    """Pick columns one by one, each taking its best points from those that are left.

    A column's score is its `merit`, less as its points go to others. Without merits it is the people that it adds
    for its share of the scarcest resource.
    """
    draft = _Draft(market.columns)
    free = np.ones(len(market.points))
    value = fill_split(offered, market.population[offered.point], effort).value
    whole, prices = value + 1e-300, {}
    if kept:
        entries = market.entries(kept)
        for slot, column in enumerate(kept):
            if draft.may_add(np.array([column]))[0]:
                prices[column] = _take(_fill_from(market, entries.take(np.array([slot])), free, effort), 0, free)
                draft.add(column)
        value = _fill_from(market, offered, free, effort).value
    while len(slots := np.flatnonzero(draft.may_add(offered.columns) & (value > 0))):
        effort.spend(60, 80 * len(value))
        weight = 1 / draft.share(offered.columns[slots]) if merit is None else merit[slots] / whole[slots] ** 2
        power = 1 if merit is None else 2
        order = np.argsort(-weight * value[slots] ** power, kind="stable")
        slots, weight = slots[order], weight[order]
        filling = _fill_from(market, offered.take(slots[:_FRESH]), free, effort)
        value[slots[:_FRESH]] = filling.value
        pick = int(np.argmax(weight * value[slots] ** power))
        if pick < _FRESH and filling.value[pick] > 0:
            column = int(offered.columns[slots[pick]])
            prices[column] = _take(filling, pick, free)
            draft.add(column)
    fleet = tuple(draft.held[draft.held != market.columns.none].tolist())
    typical = float(np.median(list(prices.values()))) if prices else 0.0
    return Priced(fleet, np.array([(prices.get(column, 0.0) + typical) / 2 for column in fleet]), np.inf)


def _fill_from(market: Market, entries: Entries, free: Floats, effort: Effort) -> Filling:
    """`free` is the part of each point that no station has taken."""
    part = free[entries.point]
    return fill_split(replace(entries, weight=entries.weight * part), market.population[entries.point] * part, effort)


def _take(filling: Filling, slot: int, free: Floats) -> float:
    """Use up the slot's points, and return its price."""
    own = filling.entries.of(slot)
    free[filling.entries.point[own]] *= 1 - filling.taken[own]
    return float(filling.price[slot])


def guessed(market: Market, fleet: Fleet, effort: Effort) -> Priced:
    """A fleet with the prices that its stations would have, each on its own."""
    entries = market.entries(fleet)
    return Priced(fleet, fill_split(entries, market.population[entries.point], effort).price, np.inf)


class _Draft:
    """A fleet that always keeps the limits: it starts as the least one, whose stations picks then replace."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self._limits = columns.problem.limits
        self.held = np.where(self._limits.least_fleet() > 0, columns.first, columns.none)  # one column a site
        self._picked = np.zeros(len(self.held), dtype=bool)

    def may_add(self, wanted: Ints) -> Ints:
        columns = self._columns
        fits = (self._use(wanted) <= self._spare()).all(axis=1)
        return fits & ~self._picked[columns.site[wanted]]

    def share(self, wanted: Ints) -> Floats:
        """The most that each column takes of any resource that is left."""
        return (self._use(wanted) / np.maximum(self._spare(), 1e-9))[:, : 2 + (self._limits.budget is not None)].max(
            axis=1, initial=1e-6
        )

    def add(self, column: int) -> None:
        site = self._columns.site[column]
        self.held[self._replaced(np.array([site]))] = self._columns.none
        self.held[site], self._picked[site] = column, True

    def _spare(self) -> Floats:
        return self._columns.room - self._columns.rows[self.held].sum(axis=0)

    def _use(self, wanted: Ints) -> Floats:
        rows = self._columns.rows
        return rows[wanted] - rows[self.held[self._replaced(self._columns.site[wanted])]]

    def _replaced(self, sites: Ints) -> Ints:
        """The site whose column gives way: its own, or for one of today's stations the dearest stand-in."""
        empty = self.held == self._columns.none
        stand_ins = np.flatnonzero(~empty & ~self._picked & ~self._columns.forced)
        if not len(stand_ins):
            return sites
        dearest = stand_ins[np.argmax(self._limits.cost[stand_ins])]
        return np.where(empty[sites] & (self._limits.today[sites] > 0), dearest, sites)
