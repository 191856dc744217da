"""Finds the segments near many places at once, with NumPy alone: a packed R-tree, walked level by level."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.monitor import Monitor
from ....common.ordering import run_starts, spatial_order

_CHILDREN = 4
_PLACES_PER_STEP = 1024
_TIE_DECIMALS = 8  # of a km: segments this close to equally near are told apart by number, not by rounding noise


class Hits(NamedTuple):
    """Where on a segment each place comes closest to it."""

    place: Ints
    segment: Ints
    fraction: Floats  # of the way from the segment's first end to its last
    km: Floats

    def take(self, wanted: Ints) -> Hits:
        return Hits(*(column[wanted] for column in self))

    def firsts(self) -> Hits:
        return self.take(run_starts(self.place))

    @classmethod
    def joined(cls, parts: list[Hits]) -> Hits:
        return cls(*map(np.concatenate, zip(*parts)))


class SegmentIndex:
    def __init__(self, first: Floats, last: Floats, numbers: Ints) -> None:
        """From the segments' ends, and the numbers by which results name them."""
        order = spatial_order((first + last) / 2)
        self._first, self._last, self._numbers = first[order].T.copy(), last[order].T.copy(), numbers[order]
        # A box is its low x and y, its high x and y, and one vertex inside it. A level is those × children × parents.
        boxes = np.concatenate([np.minimum(self._first, self._last), np.maximum(self._first, self._last), self._first])
        self._levels: list[Floats] = []
        while not self._levels or boxes.shape[1] > 1:
            level = np.pad(boxes, ((0, 0), (0, -boxes.shape[1] % _CHILDREN)), constant_values=np.nan)
            level = np.ascontiguousarray(level.reshape(6, -1, _CHILDREN).transpose(0, 2, 1))
            self._levels.insert(0, level)
            boxes = np.concatenate(
                [np.fmin.reduce(level[:2], axis=1), np.fmax.reduce(level[2:4], axis=1), level[4:, 0]]
            )

    def nearest(self, xy: Floats, monitor: Monitor) -> Hits:
        """One hit a place, in their order. The index must not be empty."""
        return self.nearly_nearest(xy, 0.0, monitor).firsts()

    def nearly_nearest(self, xy: Floats, slack_km: float, monitor: Monitor) -> Hits:
        """Each place's nearest segment, followed by those that are at most `slack_km` further."""
        parts = []
        for hits in self._walk(xy, np.full(len(xy), np.inf), monitor, slack_km):
            runs = run_starts(hits.place)
            least = np.repeat(np.minimum.reduceat(hits.km, runs), np.diff(runs, append=len(hits.km)))
            hits = hits.take(hits.km <= least + slack_km + 10.0**-_TIE_DECIMALS)
            parts.append(hits.take(np.lexsort((hits.segment, np.round(hits.km, _TIE_DECIMALS), hits.place))))
        return Hits.joined(parts)

    def within(self, xy: Floats, radius: Floats, monitor: Monitor) -> Hits:
        """Every segment within each place's radius."""
        return Hits.joined([hits.take(hits.km <= radius[hits.place]) for hits in self._walk(xy, radius, monitor)])

    def _walk(self, xy: Floats, radius: Floats, monitor: Monitor, slack_km: float | None = None) -> Iterator[Hits]:
        """Candidates for some places at a time. With a slack, each radius shrinks to that past the nearest vertex."""
        columns, bound = xy.T.copy(), radius**2
        for start in range(0, max(len(xy), 1), _PLACES_PER_STEP):
            monitor.check()
            place = np.arange(start, min(start + _PLACES_PER_STEP, len(xy)))
            box = np.zeros(len(place), dtype=int)
            for level in self._levels:
                at = columns.take(place, axis=1)[:, None]
                if slack_km is not None:
                    runs = run_starts(place)
                    to_vertex = np.fmin.reduce(_squared(level[4:].take(box, axis=2) - at))
                    reach = np.sqrt(np.minimum.reduceat(to_vertex, runs)) + slack_km + 10.0**-_TIE_DECIMALS
                    bound[place[runs]] = np.minimum(bound[place[runs]], reach**2)
                gap = np.maximum(level[:2].take(box, axis=2), at)
                np.minimum(gap, level[2:4].take(box, axis=2), out=gap)
                gap -= at
                parent, child = np.divmod(np.flatnonzero((_squared(gap) <= bound.take(place)).T), _CHILDREN)
                place, box = place.take(parent), box.take(parent) * _CHILDREN + child
            yield self._hits(columns, place, box)

    def _hits(self, columns: Floats, place: Ints, leaf: Ints) -> Hits:
        fraction, km = project(columns.take(place, 1), self._first.take(leaf, 1), self._last.take(leaf, 1))
        return Hits(place, self._numbers[leaf], fraction, km)


def project(places: Floats, first: Floats, last: Floats) -> tuple[Floats, Floats]:
    """How far along its segment each place comes closest, and how close. The first axis is x and y."""
    along, offset = last - first, places - first
    fraction = np.clip((offset * along).sum(axis=0) / np.maximum(_squared(along), 1e-30), 0.0, 1.0)
    return fraction, np.sqrt(_squared(offset - fraction * along))


def _squared(vectors: Floats) -> Floats:
    return vectors[0] * vectors[0] + vectors[1] * vectors[1]
