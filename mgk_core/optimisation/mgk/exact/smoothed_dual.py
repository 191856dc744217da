"""Good prices, quickly. Every column counts by how near it is to being chosen, so one step learns about all of them.

The choice hardens, and the steps shrink, on a fixed schedule. Nothing here proves anything: `bound.py` does that.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
from .columns import Columns
from .knapsack import column_values, fill_split

_SOFTNESS = 0.02  # at first, of a typical station's people
_STRIDE = 0.01  # at first, of a point's people
_MEMORY = 0.9
_NEGLIGIBLE = 1e-4  # a chance
_GOLDEN = 0.6180339887
_WORKING_ENTRIES = 400_000


@dataclass(frozen=True, eq=False)
class SoftPrices:
    of_points: Floats
    of_limits: Floats  # one a row of Columns
    usage: Floats  # one a column: its chance of being chosen, averaged over the last steps


def rough_exp2(powers: Floats) -> Floats:
    """2**x to within 6%, by writing a float's bits. Unlike exp it is the same on every processor. Reuses its input."""
    np.maximum(powers, -200.0, out=powers)
    powers += 1023
    powers *= 2.0**52
    return powers.astype(np.int64).view(np.float64)


def soft_prices(columns: Columns, offered: Ints, people: Floats, station: float, effort: Effort) -> SoftPrices:
    """Momentum steps, each point's scaled by its own recent gradients. `station` is a typical station's people."""
    entries = float(columns.sizes[offered].sum())
    steps = effort.allowance / (450 + len(people) / 50 + (0.004 * entries + 0.008 * min(entries, _WORKING_ENTRIES)))
    steps = int(min(max(steps, 80), 400))
    share, velocity, energy = np.full(len(people), 0.5), np.zeros(len(people)), np.full(len(people), 0.5)
    limit_prices, usage, scale = np.zeros(len(columns.room)), np.zeros(columns.none), 1.0
    for step in range(steps):
        if effort.is_late():
            break
        ahead = np.clip(share + _MEMORY * velocity, 0.0, 1.0)
        profit, softness = people * (1 - ahead), _SOFTNESS * station * scale
        if step % (3 if step < steps / 5 else 10) == 0:
            value = column_values(columns, offered, profit, effort)[0]
            chance, limit_prices = _choose_softly(columns, offered, value, softness, limit_prices, effort)
            working = columns.entries(_contenders(columns, offered, chance + usage[offered], step))
        filling = fill_split(working, profit[working.point], effort)
        chance, limit_prices = _choose_softly(columns, working.columns, filling.value, softness, limit_prices, effort)
        slack = 1 - np.bincount(filling.entries.point, filling.taken * filling.entries.spread(chance), len(people))
        energy = _MEMORY * energy + (1 - _MEMORY) * slack * slack
        moved = np.clip(ahead - _STRIDE * scale * slack / (np.sqrt(energy) + 0.02), 0.0, 1.0)
        share, velocity = moved, moved - share
        usage *= 1 - 5 / steps
        usage[working.columns] += chance * (5 / steps)
        scale *= 1 - 4.8 / steps
        effort.spend(50, 20 * len(people) + 4 * len(filling.entries))
    return SoftPrices(people * share, limit_prices, usage)


def _contenders(columns: Columns, offered: Ints, chance: Floats, step: int) -> Ints:
    """The columns with any real chance or, if those are too many, a sample in step with it.

    The likeliest alone would crowd into whichever area is cheapest at the moment.
    """
    luck = (offered * _GOLDEN + step * _GOLDEN * _GOLDEN) % 1 + 1e-3
    order = np.argsort(-np.where(chance > _NEGLIGIBLE, chance / luck, chance), kind="stable")
    affordable = int((np.cumsum(columns.sizes[offered[order]]) <= _WORKING_ENTRIES).sum())
    count = min(int((chance > _NEGLIGIBLE).sum()) + 8, max(affordable, 10 * columns.most_stations))
    return np.sort(offered[order[:count]])


def _choose_softly(
    columns: Columns, offered: Ints, value: Floats, softness: float, limit_prices: Floats, effort: Effort
) -> tuple[Floats, Floats]:
    """Each column's chance, at prices for the limits that Newton's method moves until the limits hold on average."""
    site = columns.site[offered]
    is_first = np.concatenate([[True], site[1:] != site[:-1]])
    starts, group = is_first.nonzero()[0], np.cumsum(is_first) - 1
    rows, closed = columns.rows[offered] / columns.row_scale, np.where(columns.forced[site[starts]], -np.inf, 0.0)
    room, prices = columns.room / columns.row_scale, limit_prices * columns.row_scale / softness
    trust, last = 2.0, np.zeros(len(room))
    for _ in range(25):
        effort.spend(50, len(offered) * (20 + 25 * len(room)))
        merit = value / softness - (rows * prices).sum(axis=1)
        top = np.maximum(np.maximum.reduceat(merit, starts), closed)
        appeal = rough_exp2(merit - top[group])
        chance = appeal / (np.add.reduceat(appeal, starts) + rough_exp2(closed - top))[group]
        use = rows * chance[:, None]
        excess = use.sum(axis=0) - room
        free = ((prices > 0) | (excess > 0)).nonzero()[0]
        if np.abs(excess[free]).max(initial=0.0) < 0.02:
            break
        by_site = np.add.reduceat(use, starts)
        spread = (use[:, :, None] * rows[:, None]).sum(axis=0) - (by_site[:, :, None] * by_site[:, None]).sum(axis=0)
        move = np.zeros(len(room))
        move[free] = _solve(0.69 * spread[free][:, free] + np.eye(len(free)) * (0.01 / trust), excess[free])
        trust *= 0.4 if (excess * last).sum() < 0 else 1.6
        last = np.maximum(move * min(1.0, trust / float(np.abs(move).max())), -prices)
        prices = prices + last
    return chance, prices * softness / columns.row_scale


def _solve(matrix: Floats, right: Floats) -> Floats:
    """A small positive definite system, without LAPACK, whose last digits depend on the processor."""
    system = np.column_stack([matrix, right])
    for row in range(len(right)):
        pivot = system[row] / system[row, row]
        system -= system[:, row, None] * pivot
        system[row] = pivot
    return system[:, -1]
