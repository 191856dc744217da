"""Fastest routes by QGIS's own graph, for an installation without SciPy."""

from __future__ import annotations

import numpy as np
from qgis.analysis import QgsGraph, QgsGraphAnalyzer
from qgis.core import QgsPointXY

from ..mgk_core.common.arrays import Floats, Ints
from ..mgk_core.inputs.travel.roads.search import Search


def search(tail: Ints, head: Ints, minutes: Floats, n_nodes: int) -> Search:
    """The search of a graph with these arcs."""
    graph = QgsGraph()
    nowhere = QgsPointXY(0, 0)  # Dijkstra's algorithm never looks at a vertex's place
    for _ in range(n_nodes):
        graph.addVertex(nowhere)
    for start, end, cost in zip(tail.tolist(), head.tolist(), minutes.tolist()):
        graph.addEdge(start, end, [cost])
    tail_of_arc = np.append(tail, -1)  # QGIS gives arc -1 to a vertex that no route enters

    def from_sources(sources: Ints, limit: float) -> tuple[Floats, Ints]:
        arcs, costs = zip(*(QgsGraphAnalyzer.dijkstra(graph, source, 0) for source in sources.tolist()))
        reached = np.array(costs, dtype=float)
        inside = reached <= limit
        return np.where(inside, reached, np.inf), np.where(inside, tail_of_arc[np.array(arcs)], -1)

    return from_sources
