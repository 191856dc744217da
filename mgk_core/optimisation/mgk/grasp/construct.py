"""Greedy randomised construction of a fleet that keeps every limit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
from ..exact.columns import Columns, Fleet
from ..exact.entries import Entries
from ..exact.knapsack import Knapsacks, continuous_knapsack
from .demand_points import DemandPoints
from .fractional_assignment import ValuedFleet


def construct(demand: DemandPoints, offered: Entries, merit: Floats | None, kept: Fleet, effort: Effort) -> ValuedFleet:
    """Pick columns one by one, each taking its best points from those that are left.

    A column's score is its `merit`, less as its points go to others. Without merits it is the people that it adds
    for its share of the scarcest resource.
    """
    draft, fresh = _Draft(demand.columns), demand.columns.tuning.batch  # the rest keep an older, higher value
    free = np.ones(len(demand.points))
    value = continuous_knapsack(offered, demand.population[offered.point], effort).value
    whole, prices = value + 1e-300, {}
    if kept:
        entries = demand.entries(kept)
        for slot, column in enumerate(kept):
            if draft.may_add(np.array([column]))[0]:
                prices[column] = _take(_fill_from(demand, entries.take(np.array([slot])), free, effort), 0, free)
                draft.add(column)
        value = _fill_from(demand, offered, free, effort).value
    while len(slots := np.flatnonzero(draft.may_add(offered.columns) & (value > 0))):
        effort.spend(60, 80 * len(value))
        weight = 1 / draft.share(offered.columns[slots]) if merit is None else merit[slots] / whole[slots] ** 2
        power = 1 if merit is None else 2
        order = np.argsort(-weight * value[slots] ** power, kind="stable")
        slots, weight = slots[order], weight[order]
        knapsacks = _fill_from(demand, offered.take(slots[:fresh]), free, effort)
        value[slots[:fresh]] = knapsacks.value
        pick = int(np.argmax(weight * value[slots] ** power))
        if pick < fresh and knapsacks.value[pick] > 0:
            column = int(offered.columns[slots[pick]])
            prices[column] = _take(knapsacks, pick, free)
            draft.add(column)
    fleet = tuple(draft.held[draft.held != demand.columns.none].tolist())
    typical = float(np.median(list(prices.values()))) if prices else 0.0
    return ValuedFleet(fleet, np.array([(prices.get(column, 0.0) + typical) / 2 for column in fleet]), np.inf)


def _fill_from(demand: DemandPoints, entries: Entries, free: Floats, effort: Effort) -> Knapsacks:
    """`free` is the part of each point that no station has taken."""
    part, people = free[entries.point], demand.population[entries.point]
    return continuous_knapsack(replace(entries, weight=entries.weight * part), people * part, effort)


def _take(knapsacks: Knapsacks, slot: int, free: Floats) -> float:
    """Use up the slot's points, and return its price."""
    own = knapsacks.entries.of(slot)
    free[knapsacks.entries.point[own]] *= 1 - knapsacks.taken[own]
    return float(knapsacks.price[slot])


def guessed(demand: DemandPoints, fleet: Fleet, effort: Effort) -> ValuedFleet:
    """A fleet with the prices that its stations would have, each on its own."""
    entries = demand.entries(fleet)
    return ValuedFleet(fleet, continuous_knapsack(entries, demand.population[entries.point], effort).price, np.inf)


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
        return (self._use(wanted) / np.maximum(self._spare(), 1e-9)).max(axis=1, initial=1e-6)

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
        """The site whose column gives way: its own, or if it helps to meet a limit, the dearest stand-in."""
        empty = self.held == self._columns.none
        stand_ins = np.flatnonzero(~empty & ~self._picked & ~self._columns.forced)
        if not len(stand_ins):
            return sites
        dearest = stand_ins[np.argmax(self._limits.cost[stand_ins])]
        return np.where(empty[sites] & (self._limits.rows.opens[:, sites] < 0).any(axis=0), dearest, sites)
