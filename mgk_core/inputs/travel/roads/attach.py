"""Gives each snapped place a node of the network."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats, Ints
from .index import Hits
from .network import Network
from .snapping import Snaps

# A call this near a one-way street is at an address or a crossing, and may be reached by the other road of a corner.
# A point further off stands for an area, which no metre can place.
KERB_KM = 0.005


class Attached(NamedTuple):
    node: Ints
    leg_km: Floats  # between the place and its node


def attach(network: Network, starts: Snaps, ends: Snaps, leg_pace: float) -> tuple[Network, Attached, Attached]:
    """A place on a corner gets a node of its own, with a one-way spur for each road, which no route can pass along."""
    on_one_way_kerb = (ends.km <= KERB_KM) & np.isinf(network.pace[ends.segment]).any(axis=1)
    leaving, arriving = starts.corners, ends.corners.take(on_one_way_kerb[ends.corners.place])
    joins: tuple[Snaps | Hits, ...] = (starts, ends, leaving, arriving)
    network, nodes = network.split(
        np.concatenate([join.segment for join in joins]), np.concatenate([join.fraction for join in joins])
    )
    start_nodes, end_nodes, exits, entries = np.split(nodes, np.cumsum([len(join.segment) for join in joins[:-1]]))
    network, first = _with_corners(network, starts, start_nodes, leaving, exits, (leg_pace, np.inf))
    network, last = _with_corners(network, ends, end_nodes, arriving, entries, (np.inf, leg_pace))
    return network, first, last


def _with_corners(
    network: Network, snaps: Snaps, nodes: Ints, corners: Hits, feet: Ints, pace: tuple[float, float]
) -> tuple[Network, Attached]:
    places, spur = np.unique(corners.place, return_inverse=True)
    if not len(places):
        return network, Attached(nodes, snaps.km)
    leg_km = snaps.km.copy()
    nodes[places], leg_km[places] = len(network.xy) + np.arange(len(places)), 0.0
    xy = network.plane.to_km(snaps.places.lonlat[places])
    return network.with_spurs(xy, spur, feet, corners.km, pace), Attached(nodes, leg_km)
