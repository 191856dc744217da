"""The fastest drives from one set of snapped places to another."""

from __future__ import annotations

from functools import partial

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.monitor import Monitor
from ....model.times import Range, TravelTimes
from ..collect import SLACK, Pairs, collect
from .attach import attach
from .chains import Approaches, contract
from .network import Network
from .search import Graph, SearchMaker
from .snapping import Snaps

# The plane stretches by less than this within 3,800 km of its centre.
_MOST_STRETCH = 1.1
_CELLS_PER_SEARCH = 100_000


class Drives:
    """A drive is the straight leg to the road, the fastest route along the roads, and the straight leg from them."""

    def __init__(
        self, network: Network, starts: Snaps, ends: Snaps, leg_pace: float, make_search: SearchMaker, monitor: Monitor
    ) -> None:
        self._starts, self._leg_pace, self._make_search = starts, leg_pace, make_search
        network, (start_nodes, self._start_km), (end_nodes, end_km) = attach(network, starts, ends, leg_pace)
        monitor.check()
        paces = network.pace[np.isfinite(network.pace)]
        self._fastest_pace, self._slowest_pace = paces.min(), max(paces.max(), leg_pace)
        self._graph, self._sources, approaches = contract(network, start_nodes, end_nodes, monitor)
        leg_minutes = np.where(ends.joined, end_km * leg_pace, np.inf)
        self._approaches = Approaches(approaches.junction, approaches.minutes + leg_minutes, approaches.km + end_km)
        everywhere = np.concatenate([starts.places.lonlat, ends.places.lonlat])
        spot = np.unique(everywhere[:, 0] + 1j * everywhere[:, 1], return_inverse=True)[1]
        self._start_spot, self._end_spot = np.split(spot, [len(starts.km)])
        self._x, self._y = self._graph.xy.T.copy()

    def times(self, monitor: Monitor, reach: Range, starts: Ints | None = None) -> TravelTimes:
        find = partial(self.pairs, reach=reach, monitor=monitor)
        return collect(find, self._graph.xy[self._sources], starts, len(self._end_spot), reach, monitor)

    def pairs(self, block: Ints, reach: Range, monitor: Monitor) -> Pairs:
        """The drives from a few starts. It is quickest when they lie close together."""
        # A route within the distance takes no longer than that distance would on the slowest road.
        limit = min(reach.minutes + SLACK, (reach.km + SLACK) * self._slowest_pace)
        graph, number = self._graph.among(self._within_reach(block, limit))
        search = self._make_search(graph.tail, graph.head, graph.minutes, len(graph.xy))
        ends, approaches = self._approaches_in(number)
        step = max(_CELLS_PER_SEARCH // max(len(graph.xy), len(ends)), 1)
        found = []
        for first in range(0, len(block), step):
            monitor.check()
            starts = block[first : first + step]
            minutes, predecessor = search(number[self._sources[starts]], limit)
            pairs = self._finish(starts, ends, approaches, minutes, graph, predecessor, limit)
            found.append(pairs._replace(row=pairs.row + first))
        return Pairs.joined(found)

    def _within_reach(self, block: Ints, limit: float) -> Bools:
        """The junctions that the fastest road could bring within the limit, so that a search's cost is local."""
        sources = self._graph.xy[self._sources[block]]
        radius = _MOST_STRETCH * limit / self._fastest_pace
        low, high = sources.min(axis=0) - radius, sources.max(axis=0) + radius
        return (self._x >= low[0]) & (self._x <= high[0]) & (self._y >= low[1]) & (self._y <= high[1])

    def _approaches_in(self, number: Ints) -> tuple[Ints, Approaches]:
        """The ends that can be approached from a part of the graph, and how, by that part's numbers."""
        junction = number[self._approaches.junction]
        ends = np.flatnonzero((junction >= 0).any(axis=0))
        minutes = np.where(junction[:, ends] >= 0, self._approaches.minutes[:, ends], np.inf)
        return ends, Approaches(junction[:, ends], minutes, self._approaches.km[:, ends])

    def _finish(
        self, starts: Ints, ends: Ints, ways: Approaches, minutes: Floats, graph: Graph, predecessor: Ints, limit: float
    ) -> Pairs:
        """From the minutes to the junctions, on to the ends by the quicker approach."""
        first_way, second_way = (minutes.take(ways.junction[way], axis=1) + ways.minutes[way] for way in range(2))
        quickest = np.minimum(first_way, second_way)
        # A station at a point's very spot does not drive to the road and back.
        same_spot = self._start_spot[starts, None] == self._end_spot[ends]
        row, end = np.nonzero(((quickest < limit) | same_spot) & self._starts.joined[starts, None])
        way = (second_way[row, end] < first_way[row, end]).astype(int)
        leg_km = self._start_km[starts][row]
        drive_minutes = quickest[row, end] + leg_km * self._leg_pace
        drive_km = graph.route_km(predecessor)[row, ways.junction[way, end]] + ways.km[way, end] + leg_km
        stays = same_spot[row, end]
        drive_minutes[stays] = drive_km[stays] = 0.0
        return Pairs(row, ends[end], drive_minutes, drive_km)
