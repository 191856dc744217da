"""A road layer to a network, with a word on everything that was assumed, mended or left out."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Bools
from ....common.errors import InputError
from ....common.layers import Layer, Paths
from ....common.monitor import Monitor
from ....common.words import counted, some_of
from ...paths import read_paths
from ...places import refuse_if_larger
from ..options import TravelOptions
from .attributes import read_paces
from .gaps import close_gaps, estimate_crossings
from .network import Network, Vertices, build_network

MAX_ROADS = 3_000_000
MAX_VERTICES = 10_000_000
_SHRINK = "Clip it to the study area with a margin, leave out paths and service roads, or simplify the lines."


def read_network(roads: Layer, options: TravelOptions, monitor: Monitor) -> Network:
    refuse_if_larger(roads, MAX_ROADS, _SHRINK)
    paths = read_paths(roads)
    if len(paths.lonlat) > MAX_VERTICES:
        raise InputError(
            f"Layer '{roads.name}' has {len(paths.lonlat):,} vertices, and the most is {MAX_VERTICES:,}. {_SHRINK}"
        )
    monitor.progress(0.4)
    pace = read_paces(roads, options, monitor)[paths.row]
    joinable = _joinable(roads, options.no_snap, monitor)[paths.row]
    monitor.progress(0.6)

    vertices = Vertices.of(paths, _whole_paths(roads, paths, monitor) & np.isfinite(pace).any(axis=1))
    if not len(vertices.segment_starts()):
        raise InputError(f"Layer '{roads.name}' has no line that can be driven. Check its geometries and directions.")
    monitor.progress(0.7)
    network = build_network(vertices, pace, joinable)
    if not network.joinable.any():
        raise InputError(
            f"NO_SNAP holds for every road of layer '{roads.name}', so nothing can join them. "
            "Write it for the roads to keep points off, such as motorways."
        )
    monitor.progress(0.8)
    return _mend(roads, network, vertices, options, monitor)


def _joinable(roads: Layer, no_snap: str | None, monitor: Monitor) -> Bools:
    if no_snap is None:
        return np.ones(roads.count, dtype=bool)
    barred = np.asarray(roads.matches(no_snap), dtype=bool)
    if barred.any():
        monitor.info(f"No point joins the {counted(barred.sum(), 'road')} for which NO_SNAP holds.")
    else:
        monitor.warn(f"NO_SNAP holds for no road of layer '{roads.name}'. Check the expression's spelling and quotes.")
    return ~barred


def _whole_paths(roads: Layer, paths: Paths, monitor: Monitor) -> Bools:
    """The paths with two or more vertices, all of them on the earth."""
    off_earth = ~(np.isfinite(paths.lonlat[:, 0]) & (np.abs(paths.lonlat[:, 1]) <= 90))
    faults_before = np.concatenate([[0], np.cumsum(off_earth)])
    whole = (np.diff(faults_before[paths.starts]) == 0) & (np.diff(paths.starts) > 1)
    lost = np.bincount(paths.row[whole], minlength=roads.count) == 0
    lost[paths.row[~whole]] = True
    if lost.any():
        ids = roads.feature_ids()
        monitor.warn(
            f"Layer '{roads.name}': left out {counted(lost.sum(), 'feature')} with no line, or with coordinates "
            f"that do not fit the layer's CRS (feature {some_of(ids[row] for row in np.flatnonzero(lost))})."
        )
    return whole


def _mend(roads: Layer, network: Network, vertices: Vertices, options: TravelOptions, monitor: Monitor) -> Network:
    index, tolerance_m = network.index(), options.road_tolerance
    crossings, shared = estimate_crossings(network, index, monitor), vertices.count_shared()
    network, gaps = close_gaps(network, vertices, index, tolerance_m / 1000, 60 / options.speed_kmh, monitor)
    if gaps:
        monitor.info(f"Closed {counted(gaps, 'gap')} of up to {tolerance_m:g} m between roads (ROAD_TOLERANCE).")
    if crossings > 0 and crossings + gaps > shared and crossings > gaps / 4:
        monitor.warn(
            f"The lines of layer '{roads.name}' cross in about {counted(crossings, 'place')} but share "
            f"{counted(shared, 'vertex', 'vertices')}. A crossing without a shared vertex is a bridge, where no "
            "vehicle can turn. If these are junctions, run 'Split with lines' (native:splitwithlines) with the layer "
            "as both inputs, and use the result."
        )
    return network
