"""Closes the small gaps that digitising leaves, and counts the crossings that have no junction."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Bools, Floats, Ints, Numeric
from ....common.monitor import Monitor
from ....common.ordering import ranges
from .index import Hits, SegmentIndex
from .network import Network, Vertices

_SAMPLED_SEGMENTS = 1000
_SMALLEST_CELL_KM = 1e-4
_KEY_BASE = 2**31


def close_gaps(
    network: Network, vertices: Vertices, index: SegmentIndex, tolerance_km: float, pace: float, monitor: Monitor
) -> tuple[Network, int]:
    """Link vertices of different lines that nearly meet, and dead ends that stop just short of a road or past it.

    Links are added, and no vertex moves: merging vertices would shrink a finely drawn curve to a point.
    Returns the number of places where a gap was closed too.
    """
    if tolerance_km == 0:
        return network, 0
    near_misses = _near_misses(network, vertices, tolerance_km, monitor)
    dead_ends, hits = _dead_ends_beside_roads(network, index, near_misses, tolerance_km, monitor)
    places = len(near_misses) + len(np.setdiff1d(dead_ends, near_misses))
    monitor.check()
    network, feet = network.split(hits.segment, hits.fraction)
    return network.linked(np.concatenate([near_misses, np.column_stack([dead_ends, feet])]), pace), places


def estimate_crossings(network: Network, index: SegmentIndex, monitor: Monitor) -> float:
    """How often two segments cross without a node. Exact for a small network, and from a sample for a large one."""
    sample = network.ends[:: 1 + len(network.ends) // _SAMPLED_SEGMENTS]
    first, last = network.xy[sample[:, 0]], network.xy[sample[:, 1]]
    hits = index.within((first + last) / 2, np.hypot(*(last - first).T) / 2, monitor)
    own, other = network.xy[sample[hits.place]], network.xy[network.ends[hits.segment]]
    crossings = (_straddles(own, other) & _straddles(other, own)).sum()
    return float(crossings / 2 * len(network.ends) / len(sample))


def _straddles(segments: Floats, lines: Floats) -> Bools:
    """Whether each segment's ends lie on opposite sides of a line. One that shares an end with it does not."""
    along, offset = lines[:, 1:] - lines[:, :1], segments - lines[:, :1]
    side = along[..., 0] * offset[..., 1] - along[..., 1] * offset[..., 0]
    return side[:, 0] * side[:, 1] < 0


def _near_misses(network: Network, vertices: Vertices, tolerance_km: float, monitor: Monitor) -> Ints:
    """Pairs of nodes within the tolerance that no line has both of."""
    pairs = _close_pairs(network.xy, tolerance_km, monitor)
    involved = np.isin(vertices.node, pairs)
    visits = np.sort(_keys(vertices.node[involved], vertices.line[involved]))
    monitor.check()
    first, stop = (np.searchsorted(visits, _keys(pairs[:, 0] + step, 0)) for step in (0, 1))
    pair = np.repeat(np.arange(len(pairs)), stop - first)
    line = visits[ranges(first, stop)] % _KEY_BASE
    return np.delete(pairs, pair[_among(_keys(pairs[pair, 1], line), visits)], axis=0)


def _close_pairs(xy: Floats, radius: float, monitor: Monitor) -> Ints:
    """Each pair of places within the radius, once: sorted into cells, a place meets only those in the cells ahead."""
    cell = np.floor(np.clip(xy / max(radius, _SMALLEST_CELL_KM), -(2**29), 2**29)).astype(np.int64)
    key = _keys(*cell.T)
    order = np.argsort(key, kind="stable")
    key = key[order]
    found = [np.zeros((0, 2), dtype=int)]
    for other, last_key in (
        (np.arange(1, len(key) + 1), key + 1),
        (np.searchsorted(key, key + _KEY_BASE - 1), key + _KEY_BASE + 1),
    ):
        stop = np.searchsorted(key, last_key, side="right")
        own = np.flatnonzero(other < stop)
        while len(own):
            monitor.check()
            pairs = np.column_stack([order[own], order[other[own]]])
            found.append(pairs[np.hypot(*(xy[pairs[:, 0]] - xy[pairs[:, 1]]).T) <= radius])
            other[own] += 1
            own = own[other[own] < stop[own]]
    return np.concatenate(found)


def _dead_ends_beside_roads(
    network: Network, index: SegmentIndex, links: Ints, tolerance_km: float, monitor: Monitor
) -> tuple[Ints, Hits]:
    """A dead end for each hit on a segment within the tolerance, unless it already leads to an end of that segment."""
    segment, side = np.nonzero(network.degree()[network.ends] == 1)
    dead_end, neighbour = network.ends[segment, side], network.ends[segment, 1 - side]
    leads_to = np.sort(np.concatenate([_keys(dead_end, neighbour), _keys(*links.T), _keys(*links.T[::-1])]))
    hits = index.within(network.xy[dead_end], np.full(len(dead_end), tolerance_km), monitor)
    for end in range(2):
        monitor.check()
        hits = hits.take(~_among(_keys(dead_end[hits.place], network.ends[hits.segment, end]), leads_to))
    return dead_end[hits.place], hits


def _keys(first: Ints, second: Numeric) -> Ints:
    """Pairs of numbers as single numbers that sort alike."""
    return first.astype(np.int64) * _KEY_BASE + second


def _among(keys: Ints, in_order: Ints) -> Bools:
    return np.searchsorted(in_order, keys, side="right") > np.searchsorted(in_order, keys)
