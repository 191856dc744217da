"""The inputs of mgk:calibrate, read and put on the ground: the log, the stations, and the travel between them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import counted
from ...inputs.calibration.fleet import own_fleet, warn_of_idle_stations
from ...inputs.calibration.ground import measures_of, nearest_points, route_measures, shared_places, straight_km
from ...inputs.calibration.homes import sites_of_vehicles
from ...inputs.demand import DemandOptions, read_demand
from ...inputs.log.record import Record
from ...inputs.places import is_placed
from ...inputs.service.roster import read_roster
from ...inputs.sites import SiteOptions, read_sites
from ...inputs.travel.choose import make_router
from ...model.drive_model import Measure
from ...model.problem import Demand
from ...model.roster import Roster
from ...model.study import DemandPoints, Sites
from ...model.times import Places
from ...model.week import DAY
from ...simulation.assess import refuse_if_too_many
from ...simulation.calibration.ground import Ground
from ...simulation.calibration.history import History, log_of_rows
from ..parameters.travel import travel_options
from ..request import Request
from .study import options_of

MOST_STATIONS = 2_000
FARTHEST_USUAL_KM = 150.0  # from the median call to its nearest station
STRAY = 10  # times as far from any station as nineteen calls in twenty are


def read_history(request: Request, record: Record, monitor: Monitor) -> History:
    log, layer = record.log, request["SITES"]
    if layer.count > MOST_STATIONS:
        raise InputError(
            f"Layer '{layer.name}' has {layer.count:,} stations, and at most {MOST_STATIONS:,} can be calibrated on. "
            "Give those that the log's vehicles came from, without the candidate sites."
        )
    if not is_placed(log.lonlat).any():
        raise InputError(f"No call of layer '{record.layer.name}' has a place, so no drive can be fitted.")
    if not record.has_clocks:
        monitor.warn("The log has dates and no times of day, so calls are spread at random and no hours are fitted.")
        log = replace(log, minute=np.sort(log.minute + DAY * np.random.default_rng(0).random(len(log.minute))))
    places, place = shared_places(record.layer.name, log.lonlat, layer.count)
    nothing = Demand(*np.zeros((3, len(places))))
    points = DemandPoints(record.layer, places.ids, np.arange(len(places)), places, nothing, "points", False, None)
    sites = read_sites(options_of(request, SiteOptions), points, monitor)
    roster = _roster(request, sites, monitor)
    ground = Ground(sites.places, roster, places, _measures(request, sites.places, places, monitor))
    place = _without_strays(place, ground, monitor)
    site = sites_of_vehicles(log, sites, np.where(place >= 0, ground.nearest[place], -1), monitor)
    if site is None:
        return History(log, ground, place, None)
    own = own_fleet(log, site, sites.places, monitor)
    warn_of_idle_stations(site[own], sites.places, roster, monitor)
    return History(log_of_rows(log, own), ground, place[np.unique(log.incident[own])], site[own])


def _roster(request: Request, sites: Sites, monitor: Monitor) -> Roster:
    name = sites.places.layer_name
    if request["ROSTER"] is not None:
        roster = read_roster(request["ROSTER"], sites, monitor)
    elif request["SITE_VEHICLES"] is None:
        monitor.warn(f"Layer '{name}' has no vehicles field (SITE_VEHICLES), so each station has one vehicle.")
        roster = Roster.round_the_clock(np.ones(len(sites.places), dtype=int))
    else:
        roster = Roster.round_the_clock(sites.vehicles)
    if not roster.crews:
        raise InputError(f"The stations of layer '{name}' have no vehicles. Give each the number that it had.")
    refuse_if_too_many(int(roster.vehicles.sum()), f"The fleet in layer '{name}'")
    return roster


def _measures(request: Request, sites: Places, places: Places, monitor: Monitor) -> dict[Measure, Floats]:
    options, measures = travel_options(request), {Measure.STRAIGHT_KM: straight_km(sites, places, monitor.span(0, 0.2))}
    routed = measures_of(options) - set(measures)
    if not routed:
        return measures
    if options.matrix is None:
        router = make_router(options, sites, places, monitor.span(0.2, 0.5))
        return {**measures, **route_measures(router, routed, monitor.span(0.5, 1))}
    if request["DEMAND"] is None:
        raise InputError(
            f"Table '{options.matrix.name}' gives drives to demand points, and the log's calls have only places. Give "
            "the layer of those points (DEMAND) and its id field (DEMAND_ID): each call then takes its nearest point's."
        )
    points = read_demand(options_of(request, DemandOptions), monitor, needs_calls=False, needs_places=True).places
    table = route_measures(
        make_router(options, sites, points, monitor), {Measure.ROUTE_MINUTES}, monitor.span(0.2, 0.5)
    )
    nearest = nearest_points(places, points, monitor.span(0.5, 1))
    return {**measures, Measure.ROUTE_MINUTES: table[Measure.ROUTE_MINUTES][:, nearest]}


def _without_strays(place: Ints, ground: Ground, monitor: Monitor) -> Ints:
    km = np.where(place >= 0, ground.straight_km[ground.nearest[place], place], np.nan)
    usual, far = np.nanquantile(km, [0.5, 0.95])
    if usual > FARTHEST_USUAL_KM:
        raise InputError(
            f"The calls of layer '{ground.places.layer_name}' are about {usual:,.0f} km from the stations of layer "
            f"'{ground.sites.layer_name}'. Check that both are of one city, and have the right CRS."
        )
    limit = STRAY * max(far, 1.0)
    if (km > limit).any():
        monitor.warn(
            f"{counted((km > limit).sum(), 'call')} more than {limit:,.0f} km from any station: taken as wrongly "
            "placed, and so as having no place."
        )
    return np.where(km > limit, -1, place)
