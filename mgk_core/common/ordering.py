"""Orders that bring neighbours together, and runs of positions in sorted arrays."""

from __future__ import annotations

import numpy as np

from .arrays import Floats, Ints


def spatial_order(xy: Floats) -> Ints:
    """An order in which neighbours on the map mostly stay neighbours: the Z curve."""
    if not len(xy):
        return np.zeros(0, dtype=int)
    offset = xy - xy.min(axis=0)
    cell = (offset * ((2**30 - 1) / max(offset.max(), 1e-9))).astype(np.int64)
    for shift, mask in (
        (16, 0x0000FFFF0000FFFF),
        (8, 0x00FF00FF00FF00FF),
        (4, 0x0F0F0F0F0F0F0F0F),
        (2, 0x3333333333333333),
        (1, 0x5555555555555555),
    ):
        cell = (cell | cell << shift) & mask
    return np.argsort(cell[:, 0] | cell[:, 1] << 1, kind="stable")


def ranks_within(group: Ints, values: Floats) -> Ints:
    """Each one's place in its group, from 0 for the least value. Ties keep their order."""
    order, ranks = np.lexsort((values, group)), np.empty(len(group), dtype=int)
    ranks[order] = np.arange(len(order)) - group[order].searchsorted(group[order])
    return ranks


def run_starts(values: Ints) -> Ints:
    """Where each run of equal values begins."""
    begins = np.ones(len(values), dtype=bool)
    begins[1:] = values[1:] != values[:-1]
    return np.flatnonzero(begins)


def ranges(first: Ints, stop: Ints) -> Ints:
    """The numbers from each `first` up to its `stop`, one range after another."""
    count = stop - first
    return np.arange(count.sum()) + (stop - count.cumsum()).repeat(count)
