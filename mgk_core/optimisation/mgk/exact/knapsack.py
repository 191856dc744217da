"""Upper bounds on many columns' knapsacks at once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.effort import Effort
from .columns import Columns
from .entries import Entries

_SUBSETS = 50_000  # about how many to try over all columns
_SORTED_WHOLE = 2_500  # entries, below which a histogram costs more than it saves


@dataclass(frozen=True, eq=False)
class Knapsacks:
    """The best use of some columns, given a gain for each entry."""

    entries: Entries  # at least those with a gain
    gain: Floats
    value: Floats  # one a slot: no set of whole points that fits is worth more
    price: Floats  # one a slot: the worth of its capacity at the margin
    taken: Floats  # one an entry, from 0 to 1


def continuous_knapsack(entries: Entries, gain: Floats, effort: Effort) -> Knapsacks:
    """Dantzig's bound: points by falling gain per weight, the last one split."""
    is_small, useful = len(entries) < _SORTED_WHOLE, gain > 0
    effort.spend(70, 3 * len(entries))
    if is_small or 3 * np.count_nonzero(useful) < 2 * len(entries):
        kept = useful.nonzero()[0]
        entries, gain = entries.keep(kept), gain[kept]
    ratio = np.maximum(gain, 0.0) / (entries.weight + 1e-300)
    if is_small:
        taken, doubtful, room = np.zeros(len(entries)), np.arange(len(entries)), np.ones(len(entries.columns))
    else:
        effort.spend(50, 14 * len(entries))
        taken, doubtful, room = _narrowed(entries, ratio)
    effort.spend(0, 33 * len(doubtful))
    order = doubtful[_falling_order(entries.slot[doubtful], ratio[doubtful])]
    slot, weight = entries.slot[order], entries.weight[order]
    filled, starts = np.concatenate([[0.0], weight.cumsum()]), slot.searchsorted(np.arange(len(room) + 1))
    brim = filled[starts[:-1]] + room
    split = filled.searchsorted(brim, side="right") - 1
    if not is_small:  # there a slot with doubtful points is full, whatever the rounding
        split = np.where(starts[:-1] < starts[1:], np.minimum(split, starts[1:] - 1), split)
    full = split < starts[1:]
    price = np.zeros(len(entries.columns))
    price[full] = ratio[order[split[full]]]
    taken[order] = ((brim[slot] - filled[:-1]) / weight).clip(0.0, 1.0)
    # This is a bound at any price, so the rounding in the order above cannot make it too low.
    value = price + entries.total(np.maximum(gain - entries.spread(price) * entries.weight, 0.0))
    return Knapsacks(entries, gain, value, price, taken)


def _narrowed(entries: Entries, ratio: Floats) -> tuple[Floats, Ints, Floats]:
    """A histogram of each slot's ratios shows the band in which it fills, and only that band needs sorting.

    Gives 1 for the entries above the band and else 0, the entries in it, and the room that is left for them.
    """
    slots = len(entries.columns)
    bands = min(max(len(entries) // (4 * slots), 4), 64)
    rise = ratio - entries.spread(0.999 * entries.least(ratio))
    band = np.ceil(rise * entries.spread((bands - 1.5) / (1e-200 - entries.least(-rise)))).astype(np.intp)
    loads = np.bincount(entries.slot * bands + band, entries.weight, slots * bands).reshape(slots, bands)
    above = np.cumsum(np.column_stack([np.zeros(slots), loads[:, :0:-1]]), axis=1)  # band 0 has no gain
    fitting = (above <= 1).sum(axis=1)
    last = entries.spread(bands - fitting)
    return 1.0 * (band > last), np.flatnonzero((band == last) & (band > 0)), 1 - above[np.arange(slots), fitting - 1]


def column_values(
    columns: Columns, wanted: Ints, profit: Floats, tolls: Floats | None, effort: Effort
) -> tuple[Floats, Floats]:
    """The value and the price of `continuous_knapsack`, for any number of columns.

    `profit` has one entry a point, and any `tolls` one a pair.
    """
    solved = (
        continuous_knapsack(block, profit[block.point] - (0 if tolls is None else tolls[block.pair]), effort)
        for block in columns.blocks(wanted)
    )
    values, prices = zip(*((knapsacks.value, knapsacks.price) for knapsacks in solved))
    return np.concatenate(values), np.concatenate(prices)


def enumerate_core(split: Knapsacks, effort: Effort) -> None:
    """Tighten the bounds, in place, by trying every subset of the few points nearest the margin.

    A set that differs from the split one in any other point loses at least that point's distance from the margin.
    """
    entries, slots = split.entries, np.flatnonzero(split.price > 0)
    if not len(slots):
        return
    core = min(max((_SUBSETS // len(slots)).bit_length() - 1, 9), 12, int(np.diff(entries.starts)[slots].max()))
    effort.spend(110 + 8 * core, len(slots) * (5 << core))
    width = max(int((entries.starts[slots + 1] - entries.starts[slots]).max()), core + 1)
    index = entries.starts[slots, None] + np.arange(width)
    real = index < entries.starts[slots + 1, None]
    index = np.where(real, index, 0)
    price, rows = split.price[slots, None], np.arange(len(slots))[:, None]
    margin = np.where(real, split.gain[index] - price * entries.weight[index], -np.inf)
    order = np.argsort(np.abs(margin), axis=1, kind="stable")
    index, real, margin = index[rows, order], real[rows, order], margin[rows, order]
    weight, gain = entries.weight[index] * real, split.gain[index] * real
    chosen = margin > 0
    chosen[:, :core] = False
    subsets, room = _subsets(core), 1 + 1e-12 - (weight * chosen).sum(axis=1)
    gains = gain[:, :core] @ subsets
    gains *= weight[:, :core] @ subsets <= room[:, None]
    chosen[:, :core] = subsets.T[gains.argmax(axis=1)]
    best, otherwise = (gain * chosen).sum(axis=1) * (room >= 0), split.value[slots] - np.abs(margin[:, core])
    proved = real & (best >= otherwise)[:, None]
    split.taken[index[proved]] = chosen[proved]
    split.value[slots] = np.maximum(best, otherwise)


@cache
def _subsets(items: int) -> Floats:
    """One a column."""
    return 1.0 * (np.arange(1 << items) >> np.arange(items)[:, None] & 1)


def _falling_order(slot: Ints, ratio: Floats) -> Ints:
    """By slot and then by falling ratio. Sorting distinct keys is quicker than a stable argsort, and as repeatable."""
    index_bits = len(slot).bit_length()
    ratio_bits = min(63 - index_bits - int(slot[-1] if len(slot) else 0).bit_length(), 31)
    falling = (0x7FFFFFFF - ratio.astype(np.float32).view(np.int32)) >> (31 - ratio_bits)
    keys = (slot.astype(np.int64) << ratio_bits | falling) << index_bits | np.arange(len(slot))
    keys.sort()
    return keys & ((1 << index_bits) - 1)
