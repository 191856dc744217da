"""Shortest-path trees by Dijkstra's algorithm: SciPy's, or else the front end's."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.errors import InputError
from ....common.layers import Layer
from ....common.ordering import ranges

# (sources, most minutes) to two sources × nodes arrays: the minutes, which are infinite where there is no route
# within the limit, and each node's predecessor on its route, which is negative where there is none.
Search = Callable[[Ints, float], "tuple[Floats, Ints]"]
# (tails, heads, minutes, number of nodes) to the search of that graph.
SearchMaker = Callable[[Ints, Ints, Floats, int], Search]


@dataclass(frozen=True, eq=False)
class Graph:
    """One-way arcs between junctions, ordered by tail and then by head, with no pair twice."""

    xy: Floats
    tail: Ints
    head: Ints
    minutes: Floats
    km: Floats

    def among(self, wanted: Bools) -> tuple[Graph, Ints]:
        """The graph of these junctions alone, and every junction's number in it, or -1."""
        nodes = np.flatnonzero(wanted)
        number = np.full(len(wanted), -1, dtype=np.int32)
        number[nodes] = np.arange(len(nodes))
        leaving = ranges(self._first_arc[nodes], self._first_arc[nodes + 1])
        arcs = leaving[wanted[self.head[leaving]]]
        tail, head = number[self.tail[arcs]], number[self.head[arcs]]
        return Graph(self.xy[nodes], tail, head, self.minutes[arcs], self.km[arcs]), number

    def route_km(self, predecessor: Ints) -> Floats:
        """The length of every route that a search found."""
        n_nodes = len(self.xy)
        flat = predecessor.ravel()
        reached = np.flatnonzero(flat >= 0)
        node, previous = reached % n_nodes, flat[reached].astype(np.int64)
        km = np.zeros(len(flat))
        km[reached] = self.km[self._arcs(previous, node)]
        # Pointer jumping: each round doubles the stretch of its route that a node has summed.
        ancestor = np.arange(len(flat))
        ancestor[reached] = reached - node + previous
        while len(reached):
            above = ancestor[reached]
            km[reached] += km[above]
            ancestor[reached] = further = ancestor[above]
            reached = reached[further != above]
        return km.reshape(predecessor.shape)

    @cached_property
    def _first_arc(self) -> Ints:
        return np.concatenate([[0], np.cumsum(np.bincount(self.tail, minlength=len(self.xy)))])

    def _arcs(self, tail: Ints, head: Ints) -> Ints:
        """A junction has few arcs, so stepping through them beats a binary search."""
        arc = self._first_arc[tail]
        wrong = np.flatnonzero(self.head[arc] != head)
        while len(wrong):
            arc[wrong] += 1
            wrong = wrong[self.head[arc[wrong]] != head[wrong]]
        return arc


def has_scipy() -> bool:
    try:
        import scipy.sparse.csgraph  # noqa: F401
    except ImportError:
        return False
    return True


def choose_search(roads: Layer) -> SearchMaker:
    if has_scipy():
        return scipy_search
    if roads.graph_search is None:
        raise InputError(
            f"Travel on layer '{roads.name}' needs SciPy or QGIS. Install SciPy (pip install scipy), or give a "
            "travel table in place of the roads."
        )
    return roads.graph_search


def scipy_search(tail: Ints, head: Ints, minutes: Floats, n_nodes: int) -> Search:
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    arcs = csr_matrix((minutes, (tail.astype(np.int32), head.astype(np.int32))), shape=(n_nodes, n_nodes))
    return lambda sources, limit: dijkstra(arcs, indices=sources, limit=limit, return_predecessors=True)
