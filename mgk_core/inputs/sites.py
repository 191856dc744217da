"""Candidate sites, or the stations of a given fleet, as clean arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..common.errors import InputError
from ..common.layers import Layer
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from ..model.study import DemandPoints, Sites
from ..model.times import Places
from .parsing.ids import id_key, read_ids
from .parsing.numbers import read_numbers
from .places import refuse_if_larger, settled_order, warn_of_strays
from .rows import MOST_FIGURE, place_rows, refuse_above

MOST_SITES = 100_000
MOST_AT_A_SITE = 1_000_000  # vehicles; each job has its own, lower limit on a fleet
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
class Rows:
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
    vehicles = read_vehicles(layer, options.site_vehicles, ids, otherwise=0)
    refuse_unplaced(candidates, required | (vehicles > 0))
    count = len(candidates.rows)
    return Sites(
        places=Places(layer.name, candidates.ids, candidates.lonlat),
        sources=[(layer, candidates.rows)],
        required=required[candidates.rows],
        capacity=_capacity(layer, options.site_capacity, ids)[candidates.rows],
        cost=_costs(options, candidates, monitor)[candidates.rows],
        existing=np.zeros(count, dtype=bool),
        today=np.zeros(count, dtype=int),
        vehicles=vehicles[candidates.rows],
        own_ids=candidates.ids,
    )


def _candidates(options: SiteOptions, points: DemandPoints, monitor: Monitor) -> Rows:
    remedy = "Give fewer, well-spread candidates as SITES: Candidate sites (mgk:candidatesites) makes them."
    if options.sites is None:
        refuse_if_larger(points.layer, MOST_SITES, f"Without candidate sites, each is one. {remedy}")
        monitor.info("No candidate sites are given, so every demand point is one.")
        return Rows(points.layer, points.row_ids, points.rows, points.places.lonlat)
    refuse_if_larger(options.sites, MOST_SITES, remedy)
    candidates = usable_rows(options.sites, options.site_id, points, options, monitor)
    monitor.info(f"Sites: {len(candidates.rows):,}, from layer '{candidates.layer.name}'.")
    return candidates


def usable_rows(
    layer: Layer, id_field: str | None, points: DemandPoints, options: SiteOptions, monitor: Monitor
) -> Rows:
    ids = read_ids(layer, id_field)
    lonlat, usable = place_rows(layer, ids, monitor, options.needs_places)
    order = settled_order(lonlat, ids)
    rows = order[usable[order]]
    found = Rows(layer, ids, rows, lonlat[rows])
    warn_of_strays(Places(layer.name, found.ids, found.lonlat), points.places, monitor)
    return found


def refuse_unplaced(found: Rows, essential: Bools) -> None:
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


def read_vehicles(layer: Layer, field: str | None, ids: list[Any], otherwise: int) -> Ints:
    if field is None:
        return np.full(layer.count, otherwise)
    vehicles = read_numbers(layer, field, whole=True, allow_empty=False, ids=ids)
    refuse_above(MOST_AT_A_SITE, vehicles, layer, field, ids)
    return vehicles.astype(int)


def _capacity(layer: Layer, field: str | None, ids: list[Any]) -> Floats:
    if field is None:
        return np.full(layer.count, np.inf)
    room = read_numbers(layer, field, whole=True, ids=ids)
    return np.where(np.isnan(room), np.inf, room)


def _costs(options: SiteOptions, candidates: Rows, monitor: Monitor) -> Floats:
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
    refuse_above(MOST_FIGURE, cost, layer, field, candidates.row_ids)
    return np.nan_to_num(cost)
