"""Good Lagrange multipliers, quickly: accelerated gradient steps on a smoothed dual (after Nesterov 2005).

Columns are chosen by a logit, so one step learns about all that are near the margin, and a knapsack takes a point by
degrees. The smoothing and the steps shrink on a fixed schedule. Nothing here proves anything: `lagrangian.py` does.
Values are in typical stations' people.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.effort import Effort
from ..tuning import Annealing
from .closest_cuts import ClosestCuts
from .columns import Columns
from .cut_rounds import CutRound
from .descent import Descent
from .entries import Entries
from .knapsack import column_values

_GOLDEN = 0.6180339887


@dataclass(frozen=True, eq=False)
class Dual:
    share: Floats  # each point's multiplier, as a share of its people
    of_limits: Floats  # one a row of Columns, for each `row_scale` of it
    usage: Floats  # each column's mean chance in the last steps: nearly the linear programme's solution
    cuts: ClosestCuts | None
    of_cuts: Floats  # as shares of their `people`


def stations_in_use(columns: Columns, usage: Floats) -> float:
    return max(min(float(usage.sum()) or np.inf, columns.most_stations), 1)


def anneal(
    columns: Columns, alive: Bools, forced: Bools, start: Dual, station: float, schedule: Annealing, effort: Effort
) -> Dual:
    """Each round values every column, takes its steps on the contenders alone, and renews any cuts."""
    of_limits, usage, tuning = start.of_limits, start.usage * alive, columns.tuning
    points, cuts, of_cuts = Descent(start.share, tuning.momentum), start.cuts, start.of_cuts
    offered, people = np.flatnonzero(alive), columns.population / station
    for number, steps in enumerate(schedule.rounds_of_steps()):
        if effort.is_late():
            break
        tolls = cuts.tolls(of_cuts * cuts.people, effort) / station if cuts else None
        value, price = column_values(columns, offered, people * (1 - points.share), tolls, effort)
        merit = value - columns.rows[offered] / columns.row_scale @ of_limits
        # With this noise they are a sample by chance. The likeliest alone would crowd into the cheapest area.
        noise = -steps[0][1] * np.log((offered * _GOLDEN + number * _GOLDEN**2) % 1 + 1e-3)
        rank = merit + noise + np.minimum(usage[offered], 0.1) + 10 * forced[columns.site[offered]]
        contenders = max(stations_in_use(columns, usage) + 10, len(offered) * tuning.crowding)
        count = int(schedule.breadth * contenders) + int(forced[columns.site[offered]].sum())
        chosen = np.sort(np.argsort(-rank, kind="stable")[:count])
        entries = columns.many_entries(offered[chosen], effort.monitor)
        knapsacks = _SoftKnapsacks(entries, people, price[chosen])
        logit, used = _Logit(columns, entries.columns, forced, of_limits, value[chosen]), usage[entries.columns]
        effort.spend(120, 15 * len(entries) + 100 * len(offered))
        cutting = None if cuts is None else CutRound(columns, cuts, of_cuts, entries, effort)
        for stride, temperature, softness in steps:
            if effort.is_late():
                break
            profit = (1 - points.ahead).take(entries.point)
            worth, taken = knapsacks.solve(profit - cutting.tolls() if cutting else profit, softness)
            chance = logit.chances(worth, temperature, effort)
            taken *= entries.spread(chance.astype(np.float32))
            points.step(1 - np.bincount(entries.point, taken, len(people)), stride)
            used += min(4 / schedule.steps, 1.0) * (chance - used)
            effort.spend(70, 10 * len(people) + 14 * len(entries))
            if cutting:
                cutting.step(taken, stride)
        usage, of_limits = np.bincount(entries.columns, used, columns.none), logit.of_limits
        if cutting:
            cuts, of_cuts = cutting.renewed(effort)
    return Dual(points.settled(), of_limits, usage, cuts, of_cuts)


class _SoftKnapsacks:
    """Continuous knapsacks without sorting: each one's price follows the multipliers, by one Newton step a call."""

    def __init__(self, entries: Entries, people: Floats, price: Floats) -> None:
        self._entries, self._price = entries, price
        self._people, self._weight = people[entries.point].astype(np.float32), entries.weight.astype(np.float32)
        self._burden = (entries.weight / people[entries.point]).astype(np.float32)
        self._least_slope = 0.1 * entries.total(entries.weight * self._burden) / (entries.total(entries.weight) + 1e-30)

    def solve(self, profit: Floats, softness: float) -> tuple[Floats, Floats]:
        """Each column's value and the part taken of each entry. `profit` and `softness` are shares of a point."""
        entries = self._entries
        left = profit - entries.spread(self._price.astype(np.float32)) * self._burden
        taken = (left / softness + 0.5).clip(0.0, 1.0)
        value, load = self._price + entries.total(np.maximum(left, 0.0) * self._people), taken * self._weight
        slope = 8 * entries.total((load - load * taken) * self._burden) + self._least_slope + 1e-30
        self._price = np.maximum(self._price + (entries.total(load) - 1) * softness / slope, 0.0)
        return value, taken


class _Logit:
    """A soft choice of one column or none at each site, with multipliers that hold the limits on average."""

    def __init__(self, columns: Columns, offered: Ints, forced: Bools, of_limits: Floats, value: Floats) -> None:
        site = columns.site[offered]
        is_first = np.concatenate([[True], site[1:] != site[:-1]])
        self._starts, self._group = is_first.nonzero()[0], np.cumsum(is_first) - 1
        self._rows, self._room = columns.rows[offered] / columns.row_scale, columns.room / columns.row_scale
        self._closed = np.where(forced[site[self._starts]], -np.inf, 0.0)
        self.of_limits = of_limits
        self._value, self._chance, self._lasting = value, 0 * value, value - self._rows @ of_limits

    def chances(self, value: Floats, temperature: float, effort: Effort) -> Floats:
        """An advantage that lasts counts for more, which sharpens the choice without making it swing."""
        rows, starts, group, closed = self._rows, self._starts, self._group, self._closed
        drift = self._chance @ (value - self._value) / (abs(self._chance @ rows @ self.of_limits) + 0.1)
        multipliers, worth = self.of_limits * max(1 + drift, 0.0), value + 0.2 * self._lasting
        trust, move = 1.5, np.zeros(len(self._room))
        for _ in range(15):  # Newton's method in a trust region
            effort.spend(40, len(value) * (20 + 10 * len(move)))
            merit = (worth - rows @ multipliers) / temperature
            top = np.maximum(np.maximum.reduceat(merit, starts), closed)
            appeal = np.exp(merit - top[group])
            chance = appeal / (np.add.reduceat(appeal, starts) + np.exp(closed - top))[group]
            excess = chance @ rows - self._room
            free = ((multipliers > 0) | (excess > 0)).nonzero()[0]
            if np.abs(excess[free]).max(initial=0.0) < 0.08:
                break
            trust *= 0.4 if excess @ move < 0 else 1.6
            binding = rows[:, free]
            use = binding * chance[:, None]
            by_site, move = np.add.reduceat(use, starts), np.zeros(len(move))
            curvature = use.T @ binding - by_site.T @ by_site
            curvature.flat[:: len(free) + 1] += 0.01 / trust
            move[free] = np.linalg.solve(curvature, excess[free])
            multipliers = np.maximum(multipliers + move * temperature * min(1.0, trust / np.abs(move).max()), 0.0)
        self._lasting += 0.1 * (value - rows @ multipliers - self._lasting)
        self.of_limits, self._value, self._chance = multipliers, value, chance
        return chance
