"""The drives from the nearest few sites to every node of the roads."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.monitor import Monitor
from .attach import attach
from .chains import contract
from .network import Network
from .search import SearchMaker
from .snapping import Snaps

_CELLS_PER_SEARCH = 500_000


class Nearest(NamedTuple):
    """Some sites' drives to each place. All are sites × places, the quickest first; infinite minutes mean no drive."""

    site: Ints
    minutes: Floats
    km: Floats

    def onward(self, start: Ints, minutes: Floats, km: Floats) -> Nearest:
        """To other places, each this much further than the place `start`."""
        site, so_long, so_far = (column.take(start, axis=1) for column in self)
        return Nearest(site, so_long + minutes, so_far + km)

    @classmethod
    def among(cls, ways: list[Nearest], depth: int) -> Nearest:
        """The quickest of several ways to the same places, with each site once."""
        site, minutes, km = map(np.concatenate, zip(*ways))
        place, ranks = np.arange(minutes.shape[1]), []
        for _ in range(min(depth, len(site))):
            best = minutes.argmin(axis=0)
            ranks.append((site[best, place], minutes[best, place], km[best, place]))
            if len(ranks) < depth:
                minutes[site == ranks[-1][0]] = np.inf
        return cls(*map(np.array, zip(*ranks)))


@dataclass(frozen=True, eq=False)
class NodeTimes:
    network: Network  # with a node at each site, so that a drive changes evenly along each segment
    nearest: Nearest


def node_times(
    network: Network, sites: Snaps, leg_pace: float, depth: int, make_search: SearchMaker, monitor: Monitor
) -> NodeTimes:
    network, starts, _ = attach(network, sites, sites, leg_pace)
    graph, sources, ways = contract(network, starts.node, np.arange(len(network.xy)), monitor)
    search = make_search(graph.tail, graph.head, graph.minutes, len(graph.xy))
    leg_minutes = np.where(sites.joined, starts.leg_km * leg_pace, np.inf)
    found: list[Nearest] = []
    step = max(_CELLS_PER_SEARCH // len(graph.xy), 1)
    for first in range(0, len(sources), step):
        monitor.progress(first / len(sources))
        block = np.arange(first, min(first + step, len(sources)))[:, None]
        minutes, predecessor = search(sources[block[:, 0]], np.inf)
        site, km = np.broadcast_to(block, minutes.shape), graph.route_km(predecessor) + starts.leg_km[block]
        found = [Nearest.among([*found, Nearest(site, minutes + leg_minutes[block], km)], depth)]
    along_chains = [found[0].onward(*way) for way in zip(ways.junction, ways.minutes, ways.km)]
    return NodeTimes(network, Nearest.among(along_chains, depth))
