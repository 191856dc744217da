"""Finds the segments near many places at once, with NumPy alone: a packed R-tree, walked level by level."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.monitor import Monitor
from ....common.ordering import run_starts, spatial_order

_CHILDREN = 4
_PLACES_PER_STEP = 2048
_TIE_DECIMALS = 8  # of a km: segments this close to equally near are told apart by number, not by rounding noise


class Hits(NamedTuple):
    """Where on a segment each place comes closest to it."""

    place: Ints
    segment: Ints
    fraction: Floats  # of the way from the segment's first end to its last
    km: Floats

    def take(self, wanted: Ints) -> Hits:
        return Hits(*(column[wanted] for column in self))


class SegmentIndex:
    def __init__(self, first: Floats, last: Floats, numbers: Ints) -> None:
        """From the segments' ends, and the numbers by which results name them."""
        order = spatial_order((first + last) / 2)
        self._first, self._last, self._numbers = first[order].T.copy(), last[order].T.copy(), numbers[order]
        self._levels = [(np.minimum(self._first, self._last), np.maximum(self._first, self._last))]
        while self._levels[-1][0].shape[1] > _CHILDREN:
            low, high = self._levels[-1]
            groups = np.arange(0, low.shape[1], _CHILDREN)
            self._levels.append((np.minimum.reduceat(low, groups, axis=1), np.maximum.reduceat(high, groups, axis=1)))

    def nearest(self, xy: Floats, monitor: Monitor) -> Hits:
        """One hit a place, in their order. The index must not be empty."""
        parts = []
        for hits in self._walk(xy, np.full(len(xy), np.inf), monitor, narrow=True):
            order = np.lexsort((hits.segment, np.round(hits.km, _TIE_DECIMALS), hits.place))
            parts.append(hits.take(order[run_starts(hits.place[order])]))
        return Hits(*map(np.concatenate, zip(*parts)))

    def within(self, xy: Floats, radius: Floats, monitor: Monitor) -> Hits:
        """Every segment within each place's radius."""
        parts = [hits.take(hits.km <= radius[hits.place]) for hits in self._walk(xy, radius, monitor, narrow=False)]
        return Hits(*map(np.concatenate, zip(*parts)))

    def _walk(self, xy: Floats, radius: Floats, monitor: Monitor, narrow: bool) -> Iterator[Hits]:
        """Candidates for some places at a time. `narrow` shrinks each radius to the nearest vertex met on the way."""
        columns, bound = xy.T.copy(), radius**2
        for start in range(0, max(len(xy), 1), _PLACES_PER_STEP):
            monitor.check()
            place = np.arange(start, min(start + _PLACES_PER_STEP, len(xy)))
            box = np.zeros(len(place), dtype=int)
            for level, (low, high) in reversed(list(enumerate(self._levels))):
                place, box = np.repeat(place, _CHILDREN), (box[:, None] * _CHILDREN + np.arange(_CHILDREN)).ravel()
                exists = box < low.shape[1]
                place, box = place[exists], box[exists]
                at = columns.take(place, axis=1)
                if narrow:
                    runs = run_starts(place)
                    to_vertex = _squared(self._first.take(box * _CHILDREN**level, axis=1) - at)
                    bound[place[runs]] = np.minimum(bound[place[runs]], np.minimum.reduceat(to_vertex, runs))
                near = _squared(np.clip(at, low.take(box, axis=1), high.take(box, axis=1)) - at) <= bound[place]
                place, box = place[near], box[near]
            yield self._hits(columns, place, box)

    def _hits(self, columns: Floats, place: Ints, leaf: Ints) -> Hits:
        along, offset = self._last[:, leaf] - self._first[:, leaf], columns[:, place] - self._first[:, leaf]
        fraction = np.clip((offset * along).sum(axis=0) / np.maximum(_squared(along), 1e-30), 0.0, 1.0)
        return Hits(place, self._numbers[leaf], fraction, np.sqrt(_squared(offset - fraction * along)))


def _squared(vectors: Floats) -> Floats:
    return vectors[0] * vectors[0] + vectors[1] * vectors[1]
