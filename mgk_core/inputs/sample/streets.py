"""The sample town's blocks and roads: a bent lattice of junctions, cut by a river. Positions are in km."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import groupby

import numpy as np

from ...common.arrays import Floats, Ints

Node = tuple[int, int]  # a junction's column and row; also the block to its north-east
Link = tuple[Node, Node]  # from west to east, or from south to north

RIVER_ROW = -2  # this row of blocks is water
SPEEDS_KMH = {"motorway": 90, "primary": 55, "secondary": 45, "residential": 30}

_COLUMNS, _ROWS = range(-19, 21), range(-16, 15)
_SIZE = 1.3  # large enough that five stations cannot reach everyone in eight minutes
_BRIDGES = (-5, 0)
_MAIN_COLUMNS = {0: "primary", -5: "secondary", 5: "secondary"}
_MAIN_ROWS = {0: "primary", 4: "secondary", -5: "secondary"}
_INTERCHANGES = ((9, 0), (7, 4), (0, 7), (-7, 4), (-9, 0), (-7, -5), (0, -7), (7, -5))
_VILLAGE = ((16, -1), (17, -1), (15, 0), (16, 0), (17, 0), (18, 0), (16, 1), (17, 1), (17, 2))
_HAMLET = ((-1, -15), (0, -15), (0, -16))
_COUNTRY_ROADS = [((i, 0), (i + 1, 0)) for i in range(17)] + [((0, j - 1), (0, j)) for j in range(0, -15, -1)]


@dataclass(frozen=True, eq=False)
class Road:
    xy: Floats
    highway: str
    direction: str = "both"


class Streets:
    def __init__(self, rng: np.random.RandomState) -> None:
        self.junctions = _bent_lattice(rng)
        self.blocks = sorted({*_built_up(rng), *_VILLAGE, *_HAMLET})
        self.links = sorted(_links(self.blocks, rng))

    def outline(self, block: Node) -> Floats:
        i, j = block
        return np.array([self.junctions[node] for node in (block, (i + 1, j), (i + 1, j + 1), (i, j + 1), block)])

    def roads(self) -> list[Road]:
        return [*self._streets(), *self._ring_road()]

    def minutes_from(self, start: Node, blocks: Ints, xy: Floats) -> Floats:
        """By the roads' speeds, to places in these blocks, by way of the best of each block's corners."""
        onward: defaultdict[tuple, list[tuple[float, tuple]]] = defaultdict(list)
        for road in self.roads():
            minutes = 60 * np.hypot(*np.diff(road.xy, axis=0).T) / SPEEDS_KMH[road.highway]
            for (here, there), leg in zip(zip(map(tuple, road.xy), map(tuple, road.xy[1:])), minutes.tolist()):
                onward[here] += [(leg, there)] * (road.direction != "backward")
                onward[there] += [(leg, here)] * (road.direction != "forward")
        best, frontier = {}, [(0.0, tuple(self.junctions[start]))]
        while frontier:  # Dijkstra's, as the sample needs neither SciPy nor QGIS
            so_far, here = heappop(frontier)
            if here not in best:
                best[here] = so_far
                for leg, there in onward[here]:
                    heappush(frontier, (so_far + leg, there))
        corners = np.array([self.outline(block) for block in self.blocks])
        to_corner = np.array([[best[tuple(corner)] for corner in outline] for outline in corners])
        last_km = np.linalg.norm(corners[blocks] - xy[:, None], axis=2)
        return (to_corner[blocks] + 60 * last_km / SPEEDS_KMH["residential"]).min(axis=1)

    def _streets(self) -> Iterator[Road]:
        """Like links in a row make one line, so most junctions are interior vertices, as in OpenStreetMap."""
        for (_, _, highway, direction), links in groupby(sorted(self.links, key=_line_of), key=_line_of):
            runs: list[list[Node]] = []
            for start, end in links:
                if not runs or runs[-1][-1] != start:
                    runs.append([start])
                runs[-1].append(end)
            for run in runs:
                yield Road(np.array([self.junctions[node] for node in run]), highway, direction)

    def _ring_road(self) -> Iterator[Road]:
        """A Catmull-Rom loop. It shares a vertex with a street only at the interchanges, and flies over the rest."""
        stops = np.array([self.junctions[node] for node in _INTERCHANGES])
        t = np.linspace(0, 1, 13)[1:-1, None]
        for first in range(len(stops)):
            a, b, c, d = stops.take(range(first - 1, first + 3), axis=0, mode="wrap")
            curve = b + t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))) / 2
            yield Road(np.vstack([b, curve, c]), "motorway")


def _bent_lattice(rng: np.random.RandomState) -> dict[Node, Floats]:
    """Blocks grow towards the suburbs, and streets follow the river's bends the more closely the nearer they are."""
    junctions = {}
    for i in _COLUMNS:
        for j in _ROWS:
            x, y = _spread(i), _spread(j) + (0.12 if j <= RIVER_ROW else 0.0)
            bend = 0.75 * np.sin(x / 2.1 + 0.6) / (1 + (y / 4.5) ** 2) + 0.1 * x
            sway = 0.45 * np.sin(y / 2.4) - 0.12 * y
            on_bank = j in (RIVER_ROW, RIVER_ROW + 1)
            jitter = rng.uniform(-1, 1, 2) * (0.02 if on_bank else min(0.03 + 0.012 * np.hypot(x, y), 0.11))
            junctions[i, j] = _SIZE * (np.array([x + sway, y + bend]) + jitter)
    return junctions


def _spread(index: int) -> float:
    return 0.76 * index - 2.0 * float(np.tanh(index / 5))


def _built_up(rng: np.random.RandomState) -> Iterator[Node]:
    """A lobed oval that reaches farther along the main roads."""
    turn = rng.uniform(0, 2 * np.pi, 2)
    for i in _COLUMNS:
        for j in _ROWS:
            east, north = (i + 0.5) / 11.3, (j + 0.8) / 8.6
            angle = np.arctan2(north, east)
            edge = (
                1 + 0.08 * np.cos(4 * angle) + 0.07 * np.sin(3 * angle + turn[0]) + 0.05 * np.sin(7 * angle + turn[1])
            )
            if j != RIVER_ROW and np.hypot(east, north) < edge:
                yield i, j


def _links(blocks: list[Node], rng: np.random.RandomState) -> set[Link]:
    links = {*_COUNTRY_ROADS, *(((i, RIVER_ROW), (i, RIVER_ROW + 1)) for i in _BRIDGES)}
    for i, j in blocks:
        links |= {((i, row), (i + 1, row)) for row in (j, j + 1)}
        links |= {((column, j), (column, j + 1)) for column in (i, i + 1)}
    for i, j in blocks:
        # Only odd rows lose links, so no more than two blocks merge and nothing is cut off.
        if rng.uniform() < 0.35 and j % 2 and j not in _MAIN_ROWS and (i, j - 1) in blocks:
            links.remove(((i, j), (i + 1, j)))
    return links


def _line_of(link: Link) -> tuple[bool, int, str, str]:
    """Whether a link runs north, its column or row, its class and its direction."""
    (i, j), (next_i, _) = link
    if i != next_i:
        return False, j, _MAIN_ROWS.get(j, "residential"), "both"
    one_way = 0 < abs(i) <= 3 and 0 <= j < 4
    direction = ("forward" if i % 2 else "backward") if one_way else "both"
    return True, i, _MAIN_COLUMNS.get(i, "residential"), direction
