"""A network's strongly connected components, or parts: within one, a vehicle can get from anywhere to anywhere."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.monitor import Monitor
from .network import Network
from .search import has_scipy

# A part with this share of the longest part's road is a network in its own right, whether or not it has a site.
MAJOR_SHARE = 0.3
_STEPS_PER_CHECK = 50_000


@dataclass(frozen=True, eq=False)
class Parts:
    of_segment: Ints  # -1 for a one-way segment with no way back to it
    km: Floats  # of each part, and a last 0 for the segments in none
    mostly_dead_ends: bool  # half of the road or more is in no part, so that parts say little about it

    @classmethod
    def of(cls, network: Network, monitor: Monitor) -> Parts:
        allowed = np.isfinite(network.pace)
        tail, head = network.ends[allowed], network.ends[:, ::-1][allowed]
        first, last = strong_components(tail, head, len(network.xy), monitor)[network.ends].T
        inside = first == last
        km = np.bincount(first[inside], network.km[inside], minlength=first.max() + 2)
        return cls(np.where(inside, first, -1), km, km.sum() <= network.km[~inside].sum())

    def major(self) -> Bools:
        """The segments of the longest part and of any that rival it."""
        if self.mostly_dead_ends:
            return np.ones(len(self.of_segment), dtype=bool)
        return (self.km >= MAJOR_SHARE * self.km.max())[self.of_segment]


def strong_components(tail: Ints, head: Ints, n_nodes: int, monitor: Monitor) -> Ints:
    """A label for each node, the same for nodes that can reach each other."""
    if not has_scipy():
        return _kosaraju(tail, head, n_nodes, monitor)
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import connected_components

    arcs = csr_matrix((np.ones(len(tail)), (tail.astype(np.int32), head.astype(np.int32))), shape=(n_nodes, n_nodes))
    return connected_components(arcs, connection="strong")[1]


def _kosaraju(tail: Ints, head: Ints, n_nodes: int, monitor: Monitor) -> Ints:
    finished, _ = _depth_first(tail, head, list(range(n_nodes)), monitor)
    _, root_of = _depth_first(head, tail, finished[::-1], monitor)
    return np.array(root_of)


def _depth_first(tail: Ints, head: Ints, roots: list[int], monitor: Monitor) -> tuple[list[int], list[int]]:
    """The nodes in the order that searches from each root in turn finish them, and the root that found each."""
    heads = head[np.argsort(tail, kind="stable")].tolist()
    stop = np.cumsum(np.bincount(tail, minlength=len(roots))).tolist()
    next_arc = [0, *stop]
    finished: list[int] = []
    root_of = [-1] * len(roots)
    steps = 0
    for root in roots:
        stack = [root] if root_of[root] < 0 else []
        while stack:
            steps += 1
            if steps % _STEPS_PER_CHECK == 0:
                monitor.check()
            node = stack[-1]
            root_of[node] = root
            if next_arc[node] == stop[node]:
                finished.append(stack.pop())
                continue
            onward = heads[next_arc[node]]
            next_arc[node] += 1
            if root_of[onward] < 0:
                stack.append(onward)
    return finished, root_of
