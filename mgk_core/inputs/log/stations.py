"""Today's stations, held against those that a call log names."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...common.geodesy import to_space
from ...common.layers import Layer
from ...common.monitor import Monitor
from ...model.dispatch_log import DispatchLog, Labels
from ...model.times import Places
from ..parsing.ids import is_empty, read_ids
from ..parsing.numbers import read_numbers
from ..places import FAR_KM, is_placed, refuse_if_larger, warn_left_out
from ..rows import place_rows
from ..today import MOST_STATIONS_TODAY, SAME_SITE_KM
from .labels import positions_among

_PAIRS_AT_ONCE = 500_000


def read_stations(layer: Layer, id_field: str | None, vehicles_field: str | None, monitor: Monitor) -> Places:
    """Those with an id, a place and, if the field is given, a vehicle."""
    refuse_if_larger(layer, MOST_STATIONS_TODAY, "Check that it is the layer of today's stations.")
    ids = read_ids(layer, id_field, allow_empty=True)
    lonlat, usable = place_rows(layer, ids, monitor)
    nameless = np.array([is_empty(own) for own in ids])
    warn_left_out(layer, layer.feature_ids(), nameless, "without an id that the log could name", monitor)
    usable &= ~nameless
    if vehicles_field:
        usable &= read_numbers(layer, vehicles_field, ids=ids, allow_empty=False) > 0
    return Places(layer.name, [ids[row] for row in np.flatnonzero(usable)], lonlat[usable])


def nearest_was_first(log: DispatchLog, came_from: Labels, stations: Places, monitor: Monitor) -> Floats:
    """For each incident, 1 if no station is nearer in a straight line than the one that came, 0 if one is, or NaN."""
    what = f"stations that layer '{stations.layer_name}' lacks, whose calls are not in the nearest station's share"
    came = positions_among(came_from, stations.ids, what, monitor)
    if (came < 0).all():
        raise InputError(
            f"No station that the log names is in layer '{stations.layer_name}'. Choose as SITE_ID the field with the "
            f"names that STATION_FIELD has, such as '{next(iter(came_from.names), '')}'."
        )
    known = np.flatnonzero((came >= 0) & is_placed(log.lonlat))
    nearest, own = _kilometres(log.lonlat[known], came[known], stations, monitor)
    if len(known) and np.median(nearest) > FAR_KM:
        raise InputError(
            f"The stations of layer '{stations.layer_name}' are {np.median(nearest):,.0f} km from the calls. Check "
            "each layer's CRS, and that longitude and latitude are not swapped."
        )
    found = np.full(len(came), np.nan)
    found[known] = own <= nearest + SAME_SITE_KM
    return found


def _kilometres(lonlat: Floats, came: Ints, stations: Places, monitor: Monitor) -> tuple[Floats, Floats]:
    """To the nearest station, and to the one that came."""
    sites = to_space(stations.lonlat)
    calls, sites = to_space(lonlat) - sites[0], sites - sites[0]
    nearest, step = np.empty(len(calls), dtype=int), max(_PAIRS_AT_ONCE // len(sites), 1)
    for start in range(0, len(calls), step):
        monitor.check()
        nearest[start : start + step] = ((sites**2).sum(axis=1) - 2 * calls[start : start + step] @ sites.T).argmin(1)
    return np.linalg.norm(calls - sites[nearest], axis=1), np.linalg.norm(calls - sites[came], axis=1)
