"""The limits on a plan, with every assumption logged."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Ints
from ..common.errors import InputError
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from ..model.limits import Limits
from ..model.study import Study

MOST_VEHICLES = 10_000
SUSPECT_OVERLOAD = 5.0


@dataclass(frozen=True)
class LimitOptions:
    """An empty fleet, or number of stations, is today's."""

    vehicles: int | None = None
    max_stations: int | None = None
    max_per_station: int | None = None
    budget: float | None = None
    vehicle_cost: float = Limits.vehicle_cost
    max_new: int | None = None
    max_closed: int | None = None
    add_stations: int | None = None
    offered: Container[str] = ("MAX_STATIONS", "VEHICLES")  # the parameters that advice may name

    def spelled_out(self, today: Ints) -> LimitOptions:
        """With `add_stations` as the limits that it stands for, where those are empty."""
        added = self.add_stations
        if added is None:
            return self
        return replace(
            self,
            vehicles=self.vehicles or int(today.sum()) + added,
            max_stations=self.max_stations or int((today > 0).sum()) + added,
            max_new=added if self.max_new is None else self.max_new,
            max_closed=self.max_closed or 0,
        )


def make_limits(options: LimitOptions, study: Study, monitor: Monitor) -> Limits:
    sites = study.sites
    vehicles = options.vehicles or fleet_size(options, study)
    stations = options.max_stations or int(sites.existing.sum()) or vehicles
    per_station = options.max_per_station or 1
    limits = Limits(
        max_stations=stations,
        vehicles=vehicles,
        capacity=np.minimum(sites.capacity, min(per_station, vehicles)).astype(int),
        required=sites.required,
        cost=sites.cost,
        existing=sites.existing,
        today=sites.today,
        budget=options.budget,
        vehicle_cost=options.vehicle_cost,
        max_new=options.max_new,
        max_closed=options.max_closed and min(options.max_closed, len(sites.places)),
    )
    limits.least_fleet()
    fleet = f"{counted(stations, 'station')} and {counted(vehicles, 'vehicle')}"
    monitor.info(f"Limits: at most {fleet}, {per_station} at a station.{describe_side_limits(limits)}")
    _warn_of_idle_limits(options, study, limits, monitor)
    return limits


def describe_side_limits(limits: Limits) -> str:
    """A sentence to follow the one on the fleet, or nothing."""
    said = []
    if limits.required.any():
        said.append(f"{counted(limits.required.sum(), 'site')} must be open")
    if limits.max_new is not None:
        said.append(f"at most {counted(limits.max_new, 'station')} may be new")
    if limits.max_closed is not None:
        said.append(f"at most {limits.max_closed} of today's may close")
    if limits.budget is not None:
        said.append(f"the budget is {limits.budget:,.10g}")
    return f" Also, {'; '.join(said)}." if said else ""


def warn_if_overloaded(study: Study, vehicles: int, monitor: Monitor) -> None:
    load = float((study.demand.rate * study.demand.service).sum())
    if load > SUSPECT_OVERLOAD * vehicles:
        monitor.warn(
            f"The calls would keep {load:,.0f} vehicles busy all the time, {load / max(vehicles, 1):,.0f} times the "
            "fleet. Check the unit of the calls (CALL_RATE_UNIT), and that the time per call is in minutes."
        )


def fleet_size(options: LimitOptions, study: Study) -> int:
    vehicles = options.vehicles or int(study.sites.today.sum())
    if not vehicles and options.budget is not None and options.vehicle_cost:
        vehicles = max(int(min(options.budget / options.vehicle_cost + 1e-9, MOST_VEHICLES)), 1)
    if not vehicles:
        raise InputError(
            "There are no vehicles to place. Give their number (VEHICLES), or today's stations with their vehicles "
            "(EXISTING and EXISTING_VEHICLES)."
        )
    if vehicles > MOST_VEHICLES:
        raise InputError(
            f"VEHICLES is {vehicles:,.10g}, and the most is {MOST_VEHICLES:,}. Give those on duty at one time."
        )
    return vehicles


def _warn_of_idle_limits(options: LimitOptions, study: Study, limits: Limits, monitor: Monitor) -> None:
    sites = study.sites
    if limits.budget is not None and not limits.vehicle_cost and not limits.cost.any():
        monitor.warn("The budget limits nothing, as neither sites (SITE_COST) nor vehicles (VEHICLE_COST) have a cost.")
    _warn_if_no_room_for_new(limits, options, monitor)
    if options.max_per_station is None:
        return
    over = np.flatnonzero(sites.today > options.max_per_station)
    if len(over):
        monitor.warn(
            f"Station {some_of(sites.places.ids[site] for site in over)} has more vehicles today than a plan may give "
            f"it. To allow that, raise MAX_PER_STATION to {sites.today.max()}."
        )
    if (np.isfinite(sites.capacity) & (sites.capacity > options.max_per_station)).any():
        monitor.info(f"Some sites have room for more than MAX_PER_STATION, {options.max_per_station}, which holds.")


def _warn_if_no_room_for_new(limits: Limits, options: LimitOptions, monitor: Monitor) -> None:
    """Left empty, the most stations is today's, so "keep all and add two" would quietly add none."""
    if not limits.max_new or limits.max_closed is None:
        return
    kept = max(int((limits.today > 0).sum()) - limits.max_closed, 0)
    wanted = kept + limits.max_new
    most = {"MAX_STATIONS": limits.max_stations, "VEHICLES": limits.vehicles}
    short = [name for name, limit in most.items() if name in options.offered and limit < wanted]
    if short:
        shortcut = f" Or set ADD_STATIONS to {limits.max_new}, and leave the other limits empty."
        monitor.warn(
            f"MAX_NEW allows {counted(limits.max_new, 'new station')}, but {kept} of today's must stay open "
            f"(MAX_CLOSED). To leave room for all {wanted}, raise {' and '.join(short)} to {wanted} or more."
            + shortcut
            * ("ADD_STATIONS" in options.offered and options.add_stations is None)
        )
