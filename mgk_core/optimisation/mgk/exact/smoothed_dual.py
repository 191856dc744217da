"""Good Lagrange multipliers, quickly: accelerated gradient steps on the dual, smoothed by entropy (Nesterov 2005).

Every column counts by how near it is to being chosen, so one step learns about all of them. The temperature and the
steps shrink on a fixed schedule. Nothing here proves anything: `lagrangian.py` does that.
"""

from __future__ import annotations

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
from .columns import Columns
from .knapsack import column_values, continuous_knapsack

_NEGLIGIBLE = 1e-4  # a chance
_GOLDEN = 0.6180339887


def solve_smoothed(
    columns: Columns, offered: Ints, people: Floats, station: float, effort: Effort
) -> tuple[Floats, ...]:
    """The multipliers of the points and of the limits, and each column's mean chance in the last steps.

    Each point's steps are scaled by its own recent gradients. `station` is a typical station's people.
    """
    tuning, entries = columns.tuning, float(columns.sizes[offered].sum())
    steps = effort.allowance / (450 + len(people) / 50 + (0.004 * entries + 0.008 * min(entries, tuning.block_entries)))
    steps = int(min(max(steps, 80), 400))
    share, velocity, energy = np.full(len(people), 0.5), np.zeros(len(people)), np.full(len(people), 0.5)
    of_limits, usage, scale = np.zeros(len(columns.room)), np.zeros(columns.none), 1.0
    for step in range(steps):
        if effort.is_late():
            break
        ahead = np.clip(share + tuning.momentum * velocity, 0.0, 1.0)
        profit, temperature = people * (1 - ahead), tuning.temperature * station * scale
        if step % (3 if step < steps / 5 else 10) == 0:
            value = column_values(columns, offered, profit, effort)[0]
            chance, of_limits = _logit_choice(columns, offered, value, temperature, of_limits, effort)
            working = columns.entries(_contenders(columns, offered, chance + usage[offered], step))
        filled = continuous_knapsack(working, profit[working.point], effort)
        chance, of_limits = _logit_choice(columns, working.columns, filled.value, temperature, of_limits, effort)
        slack = 1 - np.bincount(filled.entries.point, filled.taken * filled.entries.spread(chance), len(people))
        energy = tuning.momentum * energy + (1 - tuning.momentum) * slack * slack
        moved = np.clip(ahead - tuning.first_stride * scale * slack / (np.sqrt(energy) + 0.02), 0.0, 1.0)
        share, velocity = moved, moved - share
        usage *= 1 - 5 / steps
        usage[working.columns] += chance * (5 / steps)
        scale *= 1 - 4.8 / steps
        effort.spend(50, 20 * len(people) + 4 * len(filled.entries))
    return people * share, of_limits, usage


def _contenders(columns: Columns, offered: Ints, chance: Floats, step: int) -> Ints:
    """The columns with any real chance or, if those are too many, a sample in step with it.

    The likeliest alone would crowd into whichever area is cheapest at the moment.
    """
    luck = (offered * _GOLDEN + step * _GOLDEN * _GOLDEN) % 1 + 1e-3
    order = np.argsort(-np.where(chance > _NEGLIGIBLE, chance / luck, chance), kind="stable")
    affordable = int((np.cumsum(columns.sizes[offered[order]]) <= columns.tuning.block_entries).sum())
    count = min(int((chance > _NEGLIGIBLE).sum()) + 8, max(affordable, 10 * columns.most_stations))
    return np.sort(offered[order[:count]])


def _logit_choice(
    columns: Columns, offered: Ints, value: Floats, temperature: float, of_limits: Floats, effort: Effort
) -> tuple[Floats, Floats]:
    """Each column's chance, once Newton's method has moved the limits' multipliers until they hold on average."""
    site = columns.site[offered]
    is_first = np.concatenate([[True], site[1:] != site[:-1]])
    starts, group = is_first.nonzero()[0], np.cumsum(is_first) - 1
    rows, closed = columns.rows[offered] / columns.row_scale, np.where(columns.forced[site[starts]], -np.inf, 0.0)
    room, multipliers = columns.room / columns.row_scale, of_limits * columns.row_scale / temperature
    trust, last = 1.4, np.zeros(len(room))
    for _ in range(25):
        effort.spend(50, len(offered) * (20 + 25 * len(room)))
        merit = value / temperature - (rows * multipliers).sum(axis=1)
        top = np.maximum(np.maximum.reduceat(merit, starts), closed)
        appeal = np.exp(merit - top[group])
        chance = appeal / (np.add.reduceat(appeal, starts) + np.exp(closed - top))[group]
        use = rows * chance[:, None]
        excess = use.sum(axis=0) - room
        free = ((multipliers > 0) | (excess > 0)).nonzero()[0]
        if np.abs(excess[free]).max(initial=0.0) < 0.02:
            break
        by_site = np.add.reduceat(use, starts)
        spread = (use[:, :, None] * rows[:, None]).sum(axis=0) - (by_site[:, :, None] * by_site[:, None]).sum(axis=0)
        move = np.zeros(len(room))
        move[free] = np.linalg.solve(spread[free][:, free] + np.eye(len(free)) * (0.01 / trust), excess[free])
        trust *= 0.4 if (excess * last).sum() < 0 else 1.6
        last = np.maximum(move * min(1.0, trust / float(np.abs(move).max())), -multipliers)
        multipliers = multipliers + last
    return chance, multipliers * temperature / columns.row_scale
