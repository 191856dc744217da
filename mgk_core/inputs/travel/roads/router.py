"""Travel by road between a study's sites and demand points."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.layers import Column, Drawn, Layer, Shape, Table
from ....common.monitor import Monitor
from ....model.times import DECIMALS, UNLIMITED, Places, Range, TravelTimes
from ..collect import sites_per_block
from ..options import TravelOptions
from .drives import Drives
from .node_times import NodeTimes, node_times
from .read import read_network
from .search import choose_search
from .snapping import Snapper, Snaps


class RoadRouter:
    def __init__(self, roads: Layer, options: TravelOptions, sites: Places, points: Places, monitor: Monitor) -> None:
        self._make_search = choose_search(roads)
        speed_kmh = options.speed_kmh
        monitor.info(
            f"Travel is by the fastest route on layer '{roads.name}'. Between a place and its road it is "
            f"in a straight line at {speed_kmh:.4g} km/h."
        )
        self._leg_pace = 60 / speed_kmh
        self._network = read_network(roads, options, monitor.span(0.0, 0.7))
        self._snapper = Snapper(self._network, sites, options.snap_limit, monitor)
        monitor.progress(0.8)
        self.site_snaps = self._snapper.snap(sites, "site", monitor)
        self.point_snaps = self._snapper.snap(points, "demand point", monitor)
        monitor.progress(0.9)
        self._drives = Drives(
            self._network, self.site_snaps, self.point_snaps, self._leg_pace, self._make_search, monitor
        )

    def times(self, monitor: Monitor, reach: Range = UNLIMITED, sites: Ints | None = None) -> TravelTimes:
        return self._drives.times(monitor, reach, sites)

    def between(self, origins: Places, targets: Places, monitor: Monitor, reach: Range = UNLIMITED) -> TravelTimes:
        # A place with no road has no drives. The caller knows what it is, and so what to say of it.
        starts, ends = (self._snapper.snap(places, "place", monitor.silent()) for places in (origins, targets))
        return Drives(self._network, starts, ends, self._leg_pace, self._make_search, monitor).times(monitor, reach)

    def minutes_to_nearest(self, targets: Places, monitor: Monitor) -> Floats:
        snaps = self._snapper.snap(targets, "hospital", monitor)
        drives = Drives(self._network.reversed(), snaps, self.point_snaps, self._leg_pace, self._make_search, monitor)
        least = np.full(len(self.point_snaps.km), np.inf)
        step = sites_per_block(len(least))
        for first in range(0, len(targets), step):
            monitor.progress(first / len(targets))
            pairs = drives.pairs(np.arange(first, min(first + step, len(targets))), UNLIMITED, monitor)
            np.minimum.at(least, pairs.point, pairs.minutes)
        return np.round(least, DECIMALS)

    def node_times(self, depth: int, monitor: Monitor) -> NodeTimes:
        """The drives from the `depth` nearest sites to every node."""
        network = self._snapper.network_to_join()
        return node_times(network, self.site_snaps, self._leg_pace, depth, self._make_search, monitor)

    def snap_table(self) -> Table:
        both = (self.site_snaps, self.point_snaps)
        kinds = ["site"] * len(self.site_snaps.km) + ["demand"] * len(self.point_snaps.km)
        metres = np.round(1000 * np.concatenate([snaps.km for snaps in both]), 2)
        lines = np.concatenate([np.stack([snaps.places.lonlat, snaps.lonlat], axis=1) for snaps in both])
        columns = [
            Column("kind", str, kinds, "Site or demand point"),
            Column("id", str, [str(name) for snaps in both for name in snaps.places.ids], "Its id"),
            Column("length_m", float, metres, "Distance to the road (m)"),
            Column("status", str, [status for snaps in both for status in _statuses(snaps)], "Which road it joins"),
        ]
        return Table("Links to the roads", columns, Drawn(Shape.LINE, list(lines)))


def _statuses(snaps: Snaps) -> list[str]:
    cases = [~snaps.joined, snaps.stranded, snaps.passed_over]
    return np.select(cases, ["too_far", "cut_off", "moved"], "nearest").tolist()
