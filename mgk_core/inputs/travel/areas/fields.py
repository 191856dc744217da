"""The drives from the nearest few stations to any place on a plane, by the same rules as a travel table's."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.geodesy import Plane
from ....common.monitor import Monitor
from ..roads.index import Hits, project
from ..roads.node_times import Nearest, NodeTimes

_WIDEST_MARGIN_KM = 20.0
# This many steps from a road, a sample's nearest segment is as good as the best of its neighbours'.
_EXACT_WITHIN_STEPS = 3
_CELLS_PER_STEP = 2_000_000


class Sampled(NamedTuple):
    drives: Nearest
    hint: Ints  # what would help to sample a place nearby


class Field(Protocol):
    plane: Plane

    def box(self) -> tuple[Floats, Floats]:
        """The corners of all that has a drive."""

    def seeds(self) -> tuple[Floats, Nearest]:
        """Places in even the narrowest areas, and the drives to them."""

    def sample(self, xy: Floats, hints: Ints | None, step_km: float, monitor: Monitor) -> Sampled: ...


class RoadField:
    """A place is reached along its nearest road, and from there in a straight line."""

    def __init__(self, times: NodeTimes, leg_pace: float, snap_limit_km: float) -> None:
        self._network, self._at_nodes, self.plane = times.network, times.nearest, times.network.plane
        self._leg_pace, self._limit_km = leg_pace, min(snap_limit_km, _WIDEST_MARGIN_KM)
        self._index = self._network.index(self._network.joinable)
        self._first, self._last = (self._network.xy[self._network.ends[:, end]].T.copy() for end in range(2))

    def box(self) -> tuple[Floats, Floats]:
        reached = self._network.xy[np.isfinite(self._at_nodes.minutes[0])]
        reached = reached if len(reached) else np.zeros((1, 2))
        return reached.min(axis=0) - self._limit_km, reached.max(axis=0) + self._limit_km

    def seeds(self) -> tuple[Floats, Nearest]:
        segment = np.flatnonzero(self._network.joinable)
        middles = Hits(segment, segment, np.full(len(segment), 0.5), np.zeros(len(segment)))
        return self._network.position(segment, middles.fraction), self._drives(middles)

    def sample(self, xy: Floats, hints: Ints | None, step_km: float, monitor: Monitor) -> Sampled:
        if hints is None:
            hits = self._index.nearest(xy, monitor)
            return Sampled(self._drives(hits), hits.segment)
        fraction, km = project(xy.T[:, None], self._first.take(hints, 1), self._last.take(hints, 1))
        place, best = np.arange(len(xy)), km.argmin(axis=0)
        hits = Hits(place, hints[best, place], fraction[best, place], km[best, place])
        unsure = np.flatnonzero((hints != hints[0]).any(axis=0) & (hits.km < _EXACT_WITHIN_STEPS * step_km))
        for column, exact in zip(hits[1:], self._index.nearest(xy[unsure], monitor)[1:]):
            column[unsure] = exact
        return Sampled(self._drives(hits), hits.segment)

    def _drives(self, hits: Hits) -> Nearest:
        network, at_nodes, ways = self._network, self._at_nodes, []
        leg_minutes = np.where(hits.km <= self._limit_km, hits.km * self._leg_pace, np.inf)
        for end, share in enumerate((hits.fraction, 1 - hits.fraction)):
            node, km = network.ends[hits.segment, end], share * network.km[hits.segment]
            minutes = km * np.where(km > 0, network.pace[hits.segment, end], 0.0)
            ways.append(at_nodes.onward(node, minutes + leg_minutes, km + hits.km))
        return Nearest.among(ways, len(at_nodes.site))


class StraightField:
    """It ends `reach_km` from the stations."""

    def __init__(self, site_lonlat: Floats, pace: float, reach_km: float, depth: int) -> None:
        self.plane = Plane.around(site_lonlat)
        self._sites, self._pace, self._reach_km, self._depth = self.plane.to_km(site_lonlat), pace, reach_km, depth

    def box(self) -> tuple[Floats, Floats]:
        return self._sites.min(axis=0) - self._reach_km, self._sites.max(axis=0) + self._reach_km

    def seeds(self) -> tuple[Floats, Nearest]:
        return self._sites, self.sample(self._sites, None, 0.0, Monitor()).drives

    def sample(self, xy: Floats, hints: Ints | None, step_km: float, monitor: Monitor) -> Sampled:
        found: list[Nearest] = []
        step = max(_CELLS_PER_STEP // len(xy), 1)
        for first in range(0, len(self._sites), step):
            monitor.check()
            sites = self._sites[first : first + step]
            km = np.sqrt((xy[:, 0] - sites[:, :1]) ** 2 + (xy[:, 1] - sites[:, 1:]) ** 2)
            site = np.broadcast_to(np.arange(first, first + len(sites))[:, None], km.shape)
            found = [Nearest.among([*found, Nearest(site, km, km)], self._depth)]
        site, _, km = found[0]
        minutes = np.where(km.min(axis=0) <= self._reach_km, km * self._pace, np.inf)
        return Sampled(Nearest(site, minutes, km), np.zeros(len(xy), dtype=int))
