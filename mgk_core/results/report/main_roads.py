"""The roads that people find their way by."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Bools
from ...common.layers import Layer
from ...inputs.names import texts

CLASS_FIELDS = ("highway", "fclass", "mtfcc", "road_class", "class")
SPEED_FIELDS = ("speed_kmh", "speed_kph", "speed_mph", "speed", "maxspeed")
# OpenStreetMap's and TIGER's classes, and plain words, the greatest first.
TIERS = (
    {"motorway", "trunk", "freeway", "highway", "s1100"},
    {"primary", "arterial", "major", "s1200"},
    {"secondary"},
)
RANKS = {name: float(len(TIERS) - at) for at, tier in enumerate(TIERS) for name in tier}
MOST_SHARE = 0.3  # if more of the roads stand out, none does


def main_roads(roads: Layer) -> Bools:
    """By class, or else by speed: as many ranks from the top as leave most roads minor."""
    classes = [name.casefold() for name in texts(roads, CLASS_FIELDS)]
    rank = np.array([RANKS.get(name, 0.0) for name in classes])
    if not rank.any():
        digits = (speed.partition(" ")[0].partition(".")[0] for speed in texts(roads, SPEED_FIELDS))
        rank = np.array([float(speed) if speed.isdecimal() else 0.0 for speed in digits])
    return rank > np.sort(rank)[int((1 - MOST_SHARE) * len(rank))] if len(rank) > 1 else rank > 0
