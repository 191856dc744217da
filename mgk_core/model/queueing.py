"""Queueing formulas, without factorials. Arguments broadcast; times are minutes and rates are calls a minute.

The two constants of each tail come from Erlang C and the Nozaki-Ross mean.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Numeric


def erlang_b(vehicles: Numeric, load: Numeric) -> Floats:
    """The chance that every vehicle is busy, when calls that find them so are lost."""
    vehicles, load = np.asarray(vehicles), np.asarray(load, dtype=float)
    blocked = np.ones(np.broadcast(vehicles, load).shape)
    for count in range(1, int(vehicles.max(initial=0)) + 1):
        overflow = load * blocked
        step = overflow / (count + overflow)
        blocked = np.where(count <= vehicles, step, blocked) if vehicles.ndim else step
    return blocked


def erlang_c(vehicles: Numeric, load: Numeric) -> Floats:
    """The chance that a call has to wait: 0 without load, 1 when the vehicles cannot keep up."""
    load = np.asarray(load, dtype=float)
    blocked = erlang_b(vehicles, load)
    with np.errstate(divide="ignore", invalid="ignore"):
        chance = vehicles * blocked / (vehicles - load + load * blocked)
    return np.where(load <= 0, 0.0, np.where(load < vehicles, chance, 1.0))


def mean_wait(vehicles: Numeric, load: Numeric, moment: Numeric) -> Floats:
    """The Nozaki-Ross mean wait of an M/G/k queue, from ρ = λ·E[T] and m₂ = λ·E[T²]."""
    load = np.asarray(load, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        wait = erlang_c(vehicles, load) * moment / (2 * load * (vehicles - load))
    return np.where(load <= 0, 0.0, np.where(load < vehicles, wait, np.inf))


def chance_of_longer_wait(vehicles: Numeric, load: Numeric, moment: Numeric, minutes: float) -> Floats:
    """P(wait > minutes), by the exponential tail (Abate, Choudhury and Whitt 1995). Exact for M/M/k."""
    delayed = erlang_c(vehicles, load)
    wait = mean_wait(vehicles, load, moment)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(wait > 0, delayed * np.exp(-minutes * delayed / wait), 0.0)


def chance_of_longer_queue(vehicles: Numeric, rate: Numeric, load: Numeric, moment: Numeric, calls: int) -> Floats:
    """P(more than `calls` are queueing), by a geometric tail (after Kimura 1996). Exact for M/M/k."""
    delayed = erlang_c(vehicles, load)
    with np.errstate(divide="ignore", invalid="ignore"):
        queue = rate * mean_wait(vehicles, load, moment)
        return np.where(queue > 0, delayed / (1 + delayed / queue) ** (calls + 1), 0.0)
