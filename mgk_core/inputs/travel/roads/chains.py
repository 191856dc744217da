"""Degree-2 contraction: each chain of segments between two junctions becomes one arc, so a search skips bends."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.monitor import Monitor
from ....common.ordering import run_starts
from .network import Network
from .search import Graph


@dataclass(frozen=True, eq=False)
class Approaches:
    """The two ways to each place from the junctions at the ends of its chain. All are 2 × places."""

    junction: Ints
    minutes: Floats  # infinite where there is no such way
    km: Floats


@dataclass(frozen=True, eq=False)
class _Traces:
    """Each half of a segment, followed back to a junction. Half 2s + e is segment s as driven towards its end e."""

    origin: Ints  # the junction's node; for a ring that has none, any node
    minutes: Floats
    km: Floats


def contract(network: Network, sources: Ints, places: Ints, monitor: Monitor) -> tuple[Graph, Ints, Approaches]:
    """The graph, the source nodes' numbers in it, and the approaches to the places' nodes."""
    degree = network.degree()
    is_junction = degree != 2
    is_junction[sources] = True
    number = np.cumsum(is_junction) - 1
    arrival = network.ends.ravel()
    by_node = np.argsort(arrival, kind="stable")
    first_half = np.cumsum(degree) - degree

    def halves_into(bends: Ints) -> Ints:
        return by_node[first_half[bends] + np.arange(2)[:, None]]

    traces = _trace(network, halves_into(np.flatnonzero(~is_junction)), monitor)
    monitor.check()
    graph = _graph(network, traces, is_junction, number)

    on_chain = ~is_junction[places]
    halves = halves_into(places[on_chain])
    junction = np.tile(places, (2, 1))
    minutes, km = np.zeros(junction.shape), np.zeros(junction.shape)
    junction[:, on_chain] = traces.origin[halves]
    minutes[:, on_chain], km[:, on_chain] = traces.minutes[halves], traces.km[halves]
    return graph, number[sources], Approaches(number[junction], minutes, km)


def _trace(network: Network, into_bends: Ints, monitor: Monitor) -> _Traces:
    origin = network.ends[:, ::-1].flatten()
    km = np.repeat(network.km, 2)
    pace = network.pace[:, ::-1].flatten()
    minutes = np.multiply(km, pace, out=pace, where=np.isfinite(pace))
    # A vehicle leaves a bend along one of its segments, having come in by the other.
    before = np.full(len(origin), -1)
    before[into_bends ^ 1] = into_bends[::-1]
    unfinished = np.flatnonzero(before >= 0)
    for _ in range(len(origin).bit_length()):  # pointer jumping: each round doubles the stretch covered
        monitor.check()
        earlier = before[unfinished]
        minutes[unfinished] += minutes[earlier]
        km[unfinished] += km[earlier]
        origin[unfinished], before[unfinished] = origin[earlier], before[earlier]
        unfinished = unfinished[before[unfinished] >= 0]
    minutes[unfinished] = np.inf
    return _Traces(origin, minutes, km)


def _graph(network: Network, traces: _Traces, is_junction: Bools, number: Ints) -> Graph:
    """Of several chains between the same two junctions, the fastest."""
    arrival = network.ends.ravel()
    arcs = np.flatnonzero(is_junction[arrival] & np.isfinite(traces.minutes) & (traces.origin != arrival))
    pair = traces.origin[arcs].astype(np.int64) * len(network.xy) + arrival[arcs]
    order = np.lexsort((traces.minutes[arcs], pair))
    arcs = arcs[order[run_starts(pair[order])]]
    tail, head = number[traces.origin[arcs]], number[arrival[arcs]]
    return Graph(network.xy[is_junction], tail, head, traces.minutes[arcs], traces.km[arcs])
