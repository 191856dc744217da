"""Roads as nodes and straight segments, numbered by where they lie so that the layer's row order is forgotten."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.geodesy import Plane, arc_km, to_space
from ....common.layers import Paths
from ....common.ordering import run_starts
from .index import SegmentIndex

_NODES_FOR_CENTRE = 10_000


@dataclass(frozen=True, eq=False)
class Network:
    plane: Plane
    xy: Floats  # each node on the plane
    ends: Ints  # segments × 2 nodes
    km: Floats
    pace: Floats  # segments × 2: minutes a km when leaving by each end, infinite where that is forbidden
    joinable: Bools  # whether a place may join the segment

    def degree(self) -> Ints:
        return np.bincount(self.ends.ravel(), minlength=len(self.xy))

    def index(self, wanted: Bools | None = None) -> SegmentIndex:
        segments = np.arange(len(self.km)) if wanted is None else np.flatnonzero(wanted)
        return SegmentIndex(self.xy[self.ends[segments, 0]], self.xy[self.ends[segments, 1]], segments)

    def reversed(self) -> Network:
        """Every one-way street turned round, so that a search from a place finds the drives to it."""
        return replace(self, pace=self.pace[:, ::-1])

    def position(self, segment: Ints, fraction: Floats) -> Floats:
        first, last = self.xy[self.ends[segment, 0]], self.xy[self.ends[segment, 1]]
        return first + fraction[:, None] * (last - first)

    def split(self, segment: Ints, fraction: Floats) -> tuple[Network, Ints]:
        """The network with a node at each fraction of the way along a segment, and those nodes."""
        inside = (fraction > 0) & (fraction < 1)
        cuts, cut_of = np.unique(segment[inside] + 1j * fraction[inside], return_inverse=True)
        cut_segment, cut_fraction = cuts.real.astype(int), cuts.imag
        new_nodes = len(self.xy) + np.arange(len(cuts))
        nodes = self.ends[segment, (fraction >= 1).astype(int)]
        nodes[inside] = new_nodes[cut_of]

        # Each cut ends one piece of its segment and starts the next.
        parent = np.repeat(np.arange(len(self.km)), 1 + np.bincount(cut_segment, minlength=len(self.km)))
        before = cut_segment + np.arange(len(cuts))
        ends, span = self.ends[parent], np.tile([0.0, 1.0], (len(parent), 1))
        ends[before, 1] = ends[before + 1, 0] = new_nodes
        span[before, 1] = span[before + 1, 0] = cut_fraction
        xy = np.concatenate([self.xy, self.position(cut_segment, cut_fraction)])
        km = self.km[parent] * (span[:, 1] - span[:, 0])
        return Network(self.plane, xy, ends, km, self.pace[parent], self.joinable[parent]), nodes

    def with_spurs(self, xy: Floats, spur: Ints, feet: Ints, km: Floats, pace: tuple[float, float]) -> Network:
        """The network with new last nodes at `xy`, and a segment from node `spur` of those to each foot."""
        return replace(
            self,
            xy=np.concatenate([self.xy, xy]),
            ends=np.concatenate([self.ends, np.column_stack([len(self.xy) + spur, feet])]),
            km=np.concatenate([self.km, km]),
            pace=np.concatenate([self.pace, np.tile(pace, (len(feet), 1))]),
            joinable=np.concatenate([self.joinable, np.zeros(len(feet), dtype=bool)]),
        )

    def plain_bends(self) -> Bools:
        """The nodes at which one road merely goes on, with no junction and no change in who may drive it."""
        allowed = np.isfinite(self.pace)
        surplus = np.bincount(self.ends.ravel(), (allowed.astype(int) - allowed[:, ::-1]).ravel(), len(self.xy))
        return (self.degree() == 2) & (surplus == 0)

    def linked(self, pairs: Ints, pace: float) -> Network:
        """The network with a short two-way link between each pair of nodes."""
        on_joinable = np.isin(pairs, self.ends[self.joinable])
        km = np.hypot(*(self.xy[pairs[:, 0]] - self.xy[pairs[:, 1]]).T)
        return replace(
            self,
            ends=np.concatenate([self.ends, pairs]),
            km=np.concatenate([self.km, km]),
            pace=np.concatenate([self.pace, np.full((len(pairs), 2), pace)]),
            joinable=np.concatenate([self.joinable, on_joinable.all(axis=1)]),
        )


@dataclass(frozen=True, eq=False)
class Vertices:
    """The lines as they were drawn: each vertex's node and line, and the nodes' longitude and latitude."""

    node: Ints
    line: Ints
    lonlat: Floats

    @classmethod
    def of(cls, paths: Paths, usable: Bools) -> Vertices:
        """From the paths marked usable."""
        line = np.repeat(np.arange(len(paths.row)), np.diff(paths.starts))
        lon, lat = paths.lonlat[usable[line]].T
        places, node = np.unique(np.where(lon == -180, 180.0, lon) + 1j * lat, return_inverse=True)
        return cls(node, line[usable[line]], np.column_stack([places.real, places.imag]))

    def segment_starts(self) -> Ints:
        """The vertices from which a line runs on to another place."""
        return np.flatnonzero((self.line[1:] == self.line[:-1]) & (self.node[1:] != self.node[:-1]))

    def count_shared(self) -> int:
        return int((np.bincount(self.node[run_starts(self.node + len(self.lonlat) * self.line)]) > 1).sum())


def build_network(vertices: Vertices, pace: Floats, joinable: Bools) -> Network:
    """From each line's paces and whether it may be joined. Of segments drawn on top of each other, the faster stays."""
    first = vertices.segment_starts()
    ends = np.column_stack([vertices.node[first], vertices.node[first + 1]])
    pace, joinable = pace[vertices.line[first]], joinable[vertices.line[first]]
    turned = ends[:, 0] > ends[:, 1]
    ends[turned], pace[turned] = ends[turned, ::-1], pace[turned, ::-1]

    key = ends[:, 0].astype(np.int64) * len(vertices.lonlat) + ends[:, 1]
    order = np.argsort(key, kind="stable")
    distinct = run_starts(key[order])
    ends = ends[order[distinct]]
    plane = Plane.around(vertices.lonlat[:: 1 + len(vertices.lonlat) // _NODES_FOR_CENTRE])
    xyz = to_space(vertices.lonlat)
    return Network(
        plane,
        plane.to_km(vertices.lonlat),
        ends,
        arc_km(np.linalg.norm(xyz[ends[:, 0]] - xyz[ends[:, 1]], axis=1)),
        np.minimum.reduceat(pace[order], distinct),
        np.logical_or.reduceat(joinable[order], distinct),
    )
