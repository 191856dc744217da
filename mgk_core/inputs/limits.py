"""From a request to a range, limits and a standard, with every assumption logged."""

from __future__ import annotations

import numpy as np

from ..common.errors import InputError
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from ..jobs.request import Request
from ..model.limits import Limits
from ..model.standard import QueueModel, Standard, WaitRule
from ..model.study import Study
from ..model.times import Range

DEFAULT_RANGE = Range(minutes=8.0)
MOST_VEHICLES = 10_000
SUSPECT_OVERLOAD = 5.0


def read_range(request: Request, monitor: Monitor) -> Range:
    reach = Range(request.get("MAX_TRAVEL", np.inf), request.get("MAX_DISTANCE", np.inf))
    assumed = reach == Range()
    reach = DEFAULT_RANGE if assumed else reach
    monitor.info(f"Range: a station reaches points within {reach}{' (assumed)' if assumed else ''}.")
    return reach


def read_limits(
    request: Request, study: Study, monitor: Monitor, vehicles: int | None = None, stations: int | None = None
) -> Limits:
    """`vehicles` and `stations` stand in for the parameters, for a job that works them out itself."""
    sites = study.sites
    if vehicles is None:
        vehicles = _fleet_size(request, study)
        warn_if_overloaded(study, vehicles, monitor)
    if stations is None:
        stations = request.get("MAX_STATIONS", int(sites.existing.sum()) or vehicles)
    per_station = request.get("MAX_PER_STATION", 1)
    limits = Limits(
        max_stations=stations,
        vehicles=vehicles,
        capacity=np.minimum(sites.capacity, min(per_station, vehicles)).astype(int),
        required=sites.required,
        cost=sites.cost,
        existing=sites.existing,
        today=sites.today,
        budget=request.get("BUDGET"),
        vehicle_cost=request.get("VEHICLE_COST", 0.0),
        max_new=request.get("MAX_NEW"),
        max_closed=request.get("MAX_CLOSED"),
    )
    for name in ("MAX_NEW", "MAX_CLOSED"):
        if request.get(name) is not None and request.get("EXISTING") is None:
            raise InputError(f"{request.parameters[name]} is set without today's stations (EXISTING). Give both.")
    limits.least_fleet()
    fleet = f"{counted(stations, 'station')} and {counted(vehicles, 'vehicle')}"
    monitor.info(f"Limits: at most {fleet}, {per_station} at a station.{describe_side_limits(limits)}")
    _warn_of_idle_limits(request, study, limits, monitor)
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


def read_standard(request: Request, monitor: Monitor) -> Standard:
    standard = Standard(
        max_wait=request.get("MAX_WAIT", Standard.max_wait),
        model=QueueModel(request["QUEUE_MODEL"]),
        rule=WaitRule(request["WAIT_RULE"]),
        max_queue=request["MAX_QUEUE"],
        probability=request["PROBABILITY"],
    )
    monitor.info(f"Waiting limit: at each station, {describe_standard(standard)}.")
    if standard.rule != WaitRule.QUEUE_LENGTH and not request.is_default("MAX_QUEUE"):
        monitor.warn("MAX_QUEUE has no effect unless WAIT_RULE is the number of calls queueing.")
    if standard.rule == WaitRule.MEAN_WAIT and not request.is_default("PROBABILITY"):
        monitor.warn("PROBABILITY has no effect while WAIT_RULE is the mean wait.")
    if standard.model == QueueModel.PRINTED:
        monitor.warn(
            "The formulas as printed in the paper understate waits many times over. Use this plan only to compare "
            "with the paper."
        )
    return standard


def describe_standard(standard: Standard) -> str:
    chance = f"{100 * standard.probability:g}%"
    if standard.rule == WaitRule.QUEUE_LENGTH:
        return f"at most {counted(standard.max_queue, 'call')} queueing, {chance} of the time"
    if standard.rule == WaitRule.WAIT_PERCENTILE:
        return f"a wait of at most {standard.max_wait:g} minutes for {chance} of calls"
    return f"a mean wait of at most {standard.max_wait:g} minutes for a free vehicle"


def warn_if_overloaded(study: Study, vehicles: int, monitor: Monitor) -> None:
    load = float((study.demand.rate * study.demand.service).sum())
    if load > SUSPECT_OVERLOAD * vehicles:
        monitor.warn(
            f"The calls would keep {load:,.0f} vehicles busy all the time, {load / max(vehicles, 1):,.0f} times the "
            "fleet. Check the unit of the calls (CALL_RATE_UNIT), and that the time per call is in minutes."
        )


def _fleet_size(request: Request, study: Study) -> int:
    vehicles = request.get("VEHICLES", int(study.sites.today.sum()))
    if not vehicles and request.get("BUDGET") is not None and request.get("VEHICLE_COST"):
        vehicles = max(min(int(request["BUDGET"] / request["VEHICLE_COST"] + 1e-9), MOST_VEHICLES), 1)
    if not vehicles:
        raise InputError(
            "There are no vehicles to place. Give their number (VEHICLES), or today's stations with their vehicles "
            "(EXISTING and EXISTING_VEHICLES)."
        )
    if vehicles > MOST_VEHICLES:
        raise InputError(
            f"VEHICLES is {vehicles:,}, and the most is {MOST_VEHICLES:,}. Give those on duty at one time."
        )
    return vehicles


def _warn_of_idle_limits(request: Request, study: Study, limits: Limits, monitor: Monitor) -> None:
    sites = study.sites
    if limits.budget is not None and not limits.vehicle_cost and not limits.cost.any():
        monitor.warn("The budget limits nothing, as neither sites (SITE_COST) nor vehicles (VEHICLE_COST) have a cost.")
    _warn_if_no_room_for_new(limits, request, monitor)
    if request.get("MAX_PER_STATION") is None:
        return
    over = np.flatnonzero(sites.today > request["MAX_PER_STATION"])
    if len(over):
        monitor.warn(
            f"Station {some_of(sites.places.ids[site] for site in over)} has more vehicles today than a plan may give "
            f"it. To allow that, raise MAX_PER_STATION to {sites.today.max()}."
        )
    if (np.isfinite(sites.capacity) & (sites.capacity > request["MAX_PER_STATION"])).any():
        monitor.info(f"Some sites have room for more than MAX_PER_STATION, {request['MAX_PER_STATION']}, which holds.")


def _warn_if_no_room_for_new(limits: Limits, request: Request, monitor: Monitor) -> None:
    """Left empty, the most stations is today's, so "keep all and add two" would quietly add none."""
    if not limits.max_new or limits.max_closed is None:
        return
    kept = max(int((limits.today > 0).sum()) - limits.max_closed, 0)
    wanted = kept + limits.max_new
    most = {"MAX_STATIONS": limits.max_stations, "VEHICLES": limits.vehicles}
    short = [name for name, limit in most.items() if name in request.parameters and limit < wanted]
    if short:
        monitor.warn(
            f"MAX_NEW allows {counted(limits.max_new, 'new station')}, but {kept} of today's must stay open "
            f"(MAX_CLOSED). To leave room for all {wanted}, raise {' and '.join(short)} to {wanted} or more."
        )
