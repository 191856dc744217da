"""Today's stations, joined to the candidates."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..common.arrays import Ints
from ..common.geodesy import ground_km
from ..common.layers import Layer
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from ..model.study import DemandPoints, Sites
from ..model.times import Places
from .parsing.ids import IdIndex, id_key
from .places import refuse_if_larger
from .sites import SiteOptions, read_vehicles, refuse_unplaced, usable_rows

MOST_STATIONS_TODAY = 10_000
SAME_SITE_KM = 0.010


def with_today(sites: Sites, layer: Layer, points: DemandPoints, options: SiteOptions, monitor: Monitor) -> Sites:
    refuse_if_larger(layer, MOST_STATIONS_TODAY, "Check that it is the layer of today's stations.")
    stations = usable_rows(layer, _today_id_field(layer, options), points, options, monitor)
    fleet = read_vehicles(layer, options.existing_vehicles, stations.row_ids, otherwise=1)
    refuse_unplaced(stations, fleet > 0)
    places, site_of = join_places(sites.places, Places(layer.name, stations.ids, stations.lonlat), "today")
    added = len(places) - len(sites.places)
    today_rows = np.full(len(places), -1)
    today_rows[site_of] = stations.rows
    today = np.bincount(site_of, fleet[stations.rows], len(places)).astype(int)
    assumed = "" if options.existing_vehicles else " (one each is assumed)"
    monitor.info(
        f"Today: {counted((today_rows >= 0).sum(), 'station')} with {counted(today.sum(), 'vehicle')}{assumed}, from "
        f"layer '{layer.name}'. Of these, {added or 'none'} had to be added to the candidates."
    )
    if added and options.site_cost is not None:
        monitor.warn(
            f"Layer '{layer.name}': station {some_of(places.ids[-added:])} is not among the candidates, so keeping it "
            f"costs nothing. To give it a cost (SITE_COST), add it to layer '{places.layer_name}'."
        )
    if len(set(site_of.tolist())) < len(site_of):
        monitor.warn(f"Layer '{layer.name}': stations within 10 m of each other count as one, with all their vehicles.")

    own_ids = dict(zip(site_of.tolist(), stations.ids))

    def extended(values: Any, filler: float) -> Any:
        return np.pad(values, (0, added), constant_values=filler)

    return Sites(
        places=places,
        sources=[*((source, extended(rows, -1)) for source, rows in sites.sources), (layer, today_rows)],
        required=extended(sites.required, False),
        capacity=extended(sites.capacity, np.inf),
        cost=extended(sites.cost, 0.0),
        existing=today_rows >= 0,
        today=today,
        vehicles=extended(sites.vehicles, 0),
        own_ids=[own_ids.get(site, name) for site, name in enumerate(places.ids)],
    )


def _today_id_field(layer: Layer, options: SiteOptions) -> str | None:
    shared = options.site_id
    if options.existing_id is None and shared and shared in layer.fields:
        keys = [id_key(value) for value in layer.values(shared)]
        return shared if None not in keys and len(set(keys)) == len(keys) else None
    return options.existing_id


def join_places(candidates: Places, stations: Places, prefix: str) -> tuple[Places, Ints]:
    """The candidates plus the stations that are not among them, and each station's place in that list.

    One whose id is taken gets the prefix.
    """
    ids, lonlat, index = list(candidates.ids), candidates.lonlat, IdIndex(candidates.ids)
    site_of = []
    for station_id, place in zip(stations.ids, stations.lonlat):
        namesake = index.find(station_id)
        km = np.nan_to_num(ground_km(lonlat, place), nan=np.inf)
        if namesake >= 0 and not SAME_SITE_KM < km[namesake] < np.inf:
            site_of.append(namesake)  # the same id, and not known to be elsewhere
        elif km.min(initial=np.inf) <= SAME_SITE_KM:
            site_of.append(int(km.argmin()))
        else:
            site_of.append(len(ids))
            name = station_id if namesake < 0 and station_id not in ids else f"{prefix}-{station_id}"
            ids.append(name if name not in ids else f"{name}-{len(ids)}")
            lonlat = np.vstack([lonlat, place])
    return Places(candidates.layer_name, ids, lonlat), np.array(site_of, dtype=int)
