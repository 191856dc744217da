"""Queueing formulas, without factorials. Arguments broadcast; times are minutes and rates are calls a minute.

The two constants of each tail come from Erlang C and the Nozaki-Ross mean.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Floats, Numeric

_LONGEST_RECURSION = 64
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def erlang_b(vehicles: Numeric, load: Numeric) -> Floats:
    """The chance that every vehicle is busy, when calls that find them so are lost."""
    vehicles, load = np.asarray(vehicles), np.asarray(load, dtype=float)
    if vehicles.max(initial=0) > _LONGEST_RECURSION:
        return _erlang_b_by_quadrature(vehicles, load)
    blocked = np.ones(np.broadcast(vehicles, load).shape)
    for count in range(1, int(vehicles.max(initial=0)) + 1):
        overflow = load * blocked
        step = overflow / (count + overflow)
        blocked = np.where(count <= vehicles, step, blocked) if vehicles.ndim else step
    return blocked


def _erlang_b_by_quadrature(vehicles: Floats, load: Floats) -> Floats:
    """1/B = ∫ exp(−t)·(1 + t/ρ)ᵏ dt from 0 to ∞, taken where the integrand counts. Its cost does not grow with k."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        peak, reach = vehicles - load, 9 * np.sqrt(vehicles)
        first = np.maximum(peak - reach, 0.0)
        last = np.minimum(np.maximum(peak, 0.0) + reach + 40, np.where(peak < 0, -40 * load / peak, np.inf))
        total = np.zeros(first.shape)
        for node, weight in zip(_NODES, _WEIGHTS):
            t = first + (last - first) * (node + 1) / 2
            total += weight * np.exp(vehicles * np.log1p(t / load) - t)
        return np.where(load > 0, 2 / (total * (last - first)), 1.0 * (vehicles == 0))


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


def priority_waits(vehicles: Numeric, load: Numeric, moment: Numeric, shares: Sequence[float]) -> Floats:
    """Each class's mean wait, one row a class, when earlier classes go first but never interrupt (Cobham 1954)."""
    wait, busy = mean_wait(vehicles, load, moment), np.asarray(load) / np.maximum(vehicles, 1)
    busy = np.where(busy < 1, busy, 0.0)  # the wait is infinite already
    ahead = np.minimum(np.cumsum([0.0, *shares]), 1.0)
    return np.array([wait * (1 - busy) / ((1 - a * busy) * (1 - b * busy)) for a, b in zip(ahead, ahead[1:])])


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
