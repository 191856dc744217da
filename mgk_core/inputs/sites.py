"""Candidate sites and today's stations as one set of clean arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..common.errors import InputError
from ..common.geodesy import ground_km
from ..common.layers import Layer
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from ..model.study import DemandPoints, Sites
from ..model.times import Places
from .demand import place_rows
from .parsing.ids import IdIndex, id_key, read_ids
from .parsing.numbers import read_numbers
from .places import refuse_if_larger, settled_order, warn_of_strays

MOST_SITES = 100_000
MOST_STATIONS_TODAY = 10_000
SAME_SITE_KM = 0.010
YES = {"1", "-1", "true", "t", "yes", "y", "x", "required"}
NO = {None, "0", "false", "f", "no", "n", "null", "candidate"}


@dataclass(frozen=True)
class SiteOptions:
    """The layers of candidates and of today's stations, each with the names of its fields."""

    sites: Layer | None = None
    site_id: str | None = None
    site_required: str | None = None
    site_capacity: str | None = None
    site_cost: str | None = None
    site_vehicles: str | None = None
    existing: Layer | None = None
    existing_id: str | None = None
    existing_vehicles: str | None = None
    budget: float | None = None
    needs_places: bool = True  # a travel table does without


@dataclass(frozen=True, eq=False)
class _Rows:
    """A layer's usable rows, in their settled order."""

    layer: Layer
    row_ids: list[Any]
    rows: Ints
    lonlat: Floats

    @property
    def ids(self) -> list[Any]:
        return [self.row_ids[row] for row in self.rows]


def read_sites(options: SiteOptions, points: DemandPoints, monitor: Monitor) -> Sites:
    candidates = _candidates(options, points, monitor)
    layer, ids = candidates.layer, candidates.row_ids
    required = _flags(layer, options.site_required, ids)
    vehicles = _vehicles(layer, options.site_vehicles, ids, otherwise=0)
    _refuse_unplaced(candidates, required | (vehicles > 0))
    count = len(candidates.rows)
    sites = Sites(
        places=Places(layer.name, candidates.ids, candidates.lonlat),
        sources=[(layer, candidates.rows)],
        required=required[candidates.rows],
        capacity=_capacity(layer, options.site_capacity, ids)[candidates.rows],
        cost=_costs(options, candidates, monitor)[candidates.rows],
        existing=np.zeros(count, dtype=bool),
        today=np.zeros(count, dtype=int),
        vehicles=vehicles[candidates.rows],
    )
    if options.existing is None:
        return sites
    return _with_today(sites, options.existing, points, options, monitor)


def _candidates(options: SiteOptions, points: DemandPoints, monitor: Monitor) -> _Rows:
    remedy = "Give fewer, well-spread candidates as SITES: Candidate sites (mgk:candidatesites) makes them."
    if options.sites is None:
        refuse_if_larger(points.layer, MOST_SITES, f"Without candidate sites, each is one. {remedy}")
        monitor.info("No candidate sites are given, so every demand point is one.")
        return _Rows(points.layer, points.row_ids, points.rows, points.places.lonlat)
    refuse_if_larger(options.sites, MOST_SITES, remedy)
    candidates = _usable_rows(options.sites, options.site_id, points, options, monitor)
    monitor.info(f"Sites: {len(candidates.rows):,}, from layer '{candidates.layer.name}'.")
    return candidates


def _usable_rows(
    layer: Layer, id_field: str | None, points: DemandPoints, options: SiteOptions, monitor: Monitor
) -> _Rows:
    ids = read_ids(layer, id_field)
    lonlat, usable = place_rows(layer, ids, monitor, options.needs_places)
    order = settled_order(lonlat, ids)
    rows = order[usable[order]]
    found = _Rows(layer, ids, rows, lonlat[rows])
    warn_of_strays(Places(layer.name, found.ids, found.lonlat), points.places, monitor)
    return found


def _refuse_unplaced(found: _Rows, essential: Bools) -> None:
    lost = np.setdiff1d(np.flatnonzero(essential), found.rows)
    if len(lost):
        raise InputError(
            f"Layer '{found.layer.name}': feature {some_of(found.row_ids[row] for row in lost)} is required or has "
            "vehicles, but has no usable geometry. Put it on the map, or remove it."
        )


def _flags(layer: Layer, field: str | None, ids: list[Any]) -> Bools:
    if field is None:
        return np.zeros(layer.count, dtype=bool)
    words = [id_key(value) for value in layer.values(field)]
    for feature, word in zip(ids, words):
        if word not in YES | NO:
            raise InputError(
                f"Layer '{layer.name}', field '{field}' is '{word}' for feature {feature}. Use 1 or 0, or yes or no."
            )
    return np.array([word in YES for word in words])


def _vehicles(layer: Layer, field: str | None, ids: list[Any], otherwise: int) -> Ints:
    if field is None:
        return np.full(layer.count, otherwise)
    return read_numbers(layer, field, whole=True, allow_empty=False, ids=ids).astype(int)


def _capacity(layer: Layer, field: str | None, ids: list[Any]) -> Floats:
    if field is None:
        return np.full(layer.count, np.inf)
    room = read_numbers(layer, field, whole=True, ids=ids)
    return np.where(np.isnan(room), np.inf, room)


def _costs(options: SiteOptions, candidates: _Rows, monitor: Monitor) -> Floats:
    layer, field = candidates.layer, options.site_cost
    if field is None:
        return np.zeros(layer.count)
    # Under a budget an empty cost would make a site free, and so a favourite.
    cost = read_numbers(
        layer, field, allow_empty=options.budget is None, ids=candidates.row_ids, counts=True, monitor=monitor
    )
    if np.isnan(cost).any():
        empty = counted(np.isnan(cost).sum(), "site")
        monitor.warn(f"Layer '{layer.name}', field '{field}' is empty for {empty}, which the cost leaves out.")
    return np.nan_to_num(cost)


def _with_today(sites: Sites, layer: Layer, points: DemandPoints, options: SiteOptions, monitor: Monitor) -> Sites:
    refuse_if_larger(layer, MOST_STATIONS_TODAY, "Check that it is the layer of today's stations.")
    stations = _usable_rows(layer, _today_id_field(layer, options), points, options, monitor)
    fleet = _vehicles(layer, options.existing_vehicles, stations.row_ids, otherwise=1)
    _refuse_unplaced(stations, fleet > 0)
    places, site_of = _join(sites.places, stations)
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
    )


def _today_id_field(layer: Layer, options: SiteOptions) -> str | None:
    shared = options.site_id
    if options.existing_id is None and shared and shared in layer.fields:
        keys = [id_key(value) for value in layer.values(shared)]
        return shared if None not in keys and len(set(keys)) == len(keys) else None
    return options.existing_id


def _join(candidates: Places, stations: _Rows) -> tuple[Places, Ints]:
    """The candidates plus the stations that are not among them, and each station's place in that list."""
    ids, lonlat, index = list(candidates.ids), candidates.lonlat, IdIndex(candidates.ids)
    site_of = []
    for station_id, place in zip(stations.ids, stations.lonlat):
        namesake = index.find(station_id)
        km = np.nan_to_num(ground_km(lonlat, place), nan=np.inf)
        if namesake >= 0 and not SAME_SITE_KM < km[namesake] < np.inf:
            site_of.append(namesake)  # the same id, and not known to be elsewhere
        elif km.min() <= SAME_SITE_KM:
            site_of.append(int(km.argmin()))
        else:
            site_of.append(len(ids))
            ids.append(station_id if namesake < 0 else f"today-{station_id}")
            lonlat = np.vstack([lonlat, place])
    return Places(candidates.layer_name, ids, lonlat), np.array(site_of, dtype=int)
