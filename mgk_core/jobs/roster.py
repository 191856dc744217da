"""mgk:roster, which vehicles work where and when."""

from __future__ import annotations

from collections.abc import Sequence

from ..common.errors import InputError
from ..common.monitor import Deadline, Monitor
from ..common.words import counted
from ..inputs.limits import describe_side_limits
from ..inputs.service.shifts import OfferedShift, read_shifts
from ..model.duty import Duty
from ..model.limits import Limits
from ..model.week import HOURS_A_WEEK
from ..simulation.assess import require_calls
from ..simulation.stability import MOST_VEHICLES
from . import parameters as shared
from .job import Group, Job, Outcome
from .parameters.planning import AIMS, NUMBERS, PLACES, ROSTER_OUTPUT
from .parameters.service import BREAKDOWN
from .parameters.travel import SNAPS
from .request import Kind, Parameter, Request
from .steps.duties import Offer, given_mix, refuse_unmet_needs, roster_limits, vehicle_types
from .steps.limits import read_limits
from .steps.planning import plan
from .steps.service import Setting, read_setting

MOST_HOURS = MOST_VEHICLES * HOURS_A_WEEK

SHIFTS = Parameter(
    "SHIFTS",
    Kind.LAYER,
    "Shifts to choose from",
    "A table with the columns start (7 or 07:00) and hours, and optionally days (Mon-Fri), type, and cost: that of one "
    "vehicle on the shift, in the budget's unit. Between them they must cover the whole week.",
    required=True,
    advanced=False,
)
UNIT_HOURS = Parameter(
    "UNIT_HOURS",
    Kind.NUMBER,
    "Vehicle-hours a week",
    "One vehicle round the clock is 168. Left empty, what the budget buys, or else as many as today.",
    advanced=False,
    above=0,
    maximum=MOST_HOURS,
)


def run(request: Request, monitor: Monitor) -> Outcome:
    deadline, shifts = Deadline(request["TIME_LIMIT"]), read_shifts(request["SHIFTS"], monitor)
    named = {*given_mix(request), *(name for row in shifts for name in row.types)}
    setting = read_setting(request, monitor.span(0, 0.05), named)
    require_calls(setting.study)
    offer = _offer(request, setting, shifts, monitor)
    refuse_unmet_needs(setting.service, list(offer.costs), f"Layer '{request['SHIFTS'].name}'")
    hours = _hours(request, setting, offer)
    sites = _site_limits(request, setting, offer, hours, monitor)
    return plan(request, setting, roster_limits(request, setting, sites, offer, hours), deadline, monitor.span(0.05, 1))


def _offer(request: Request, setting: Setting, shifts: Sequence[OfferedShift], monitor: Monitor) -> Offer:
    """A shift without a type is offered to every type. Where every shift has its own, their mix is free."""
    types: list[str] = []
    shares: dict[str, float] = {}
    if request["VEHICLE_TYPES"] is not None or not all(row.types for row in shifts):
        types, shares = vehicle_types(request, setting, monitor)
    costs: dict[Duty, float] = {}
    for row in shifts:
        if row.cost is None and not request["VEHICLE_COST"] and any(other.cost for other in shifts):
            raise InputError(f"{row.where}: 'cost' is empty, and other shifts have one. Give it, or VEHICLE_COST.")
        for name in row.types or types:
            cost, duty = request["VEHICLE_COST"] if row.cost is None else row.cost, Duty(name, row.shift)
            if name in row.types and not any(need.fits(name) for _, need in setting.service.needs):
                monitor.warn(f"{row.where}: no class of call asks for type '{name}', so the shift is not used for it.")
            elif request["VEHICLE_TYPES"] is not None and name not in types:
                monitor.warn(f"{row.where}: type '{name}' is not in VEHICLE_TYPES, so the shift is not used for it.")
            else:
                costs[duty] = min(cost, costs.get(duty, cost))
    if missing := sorted(set(types) - {duty.type for duty in costs}):
        raise InputError(f"Layer '{request['SHIFTS'].name}' has no shift for type '{missing[0]}'. Add one.")
    if not costs:
        raise InputError(f"Layer '{request['SHIFTS'].name}' has no shift of a type that CLASSES asks for. Add one.")
    return Offer(costs, shares)


def _hours(request: Request, setting: Setting, offer: Offer) -> float | None:
    if request["UNIT_HOURS"] is not None or request["ON_TIME_GOAL"] is not None:
        return float(request.get("UNIT_HOURS", MOST_HOURS))
    if request["BUDGET"] is not None and all(offer.costs.values()):
        return None
    if setting.today is None or not setting.today.crews:
        raise InputError(
            "There are no hours to roster. Give the vehicle-hours a week (UNIT_HOURS), a BUDGET with a cost for every "
            "shift, a goal (ON_TIME_GOAL), or today's stations (EXISTING)."
        )
    return setting.today.weekly_hours + HOURS_A_WEEK * request.get("ADD_STATIONS", 0)


def _site_limits(request: Request, setting: Setting, offer: Offer, hours: float | None, monitor: Monitor) -> Limits:
    """Those of any plan, were every vehicle to cost what the cheapest does."""
    values = {name: request[name] for name in request.parameters}
    cheapest = Request(list(request.parameters.values()), {**values, "VEHICLE_COST": min(offer.costs.values())})
    quiet = monitor.silent()
    sites = read_limits(cheapest, setting.study, quiet, vehicles=MOST_VEHICLES)
    stations = (
        counted(sites.max_stations, "station") if sites.max_stations < MOST_VEHICLES else "any number of stations"
    )
    size = "" if hours in (None, MOST_HOURS) else f"{hours:,.10g} vehicle-hours a week, "
    monitor.info(
        f"Limits: {size}{stations}, and {request['MAX_PER_STATION']} on duty at once at a station."
        f"{describe_side_limits(sites)}"
    )
    for notice in quiet.notices:
        if notice.warning:
            monitor.say(notice)
    return sites


JOB = Job(
    id="roster",
    title="Roster vehicles: where and when they work",
    group=Group.PLAN,
    summary="Chooses how many vehicles of each type work each shift, and at which stations, to reach the most calls in "
    "time with so many hours a week or a budget. Given a goal, it finds the fewest hours that meet it. A station "
    "counts once, whichever shifts use it. The winner is measured on fresh calls.",
    example="On the sample town, choose its demand with the field population, 4.2 calls an hour, its sites and roads, "
    "its tables of shifts and of calls by hour, and 1,344 vehicle-hours.",
    parameters=(
        *PLACES,
        SHIFTS,
        UNIT_HOURS,
        *shared.adapted(
            shared.FLEET,
            without=["VEHICLES"],
            MAX_STATIONS={"help": "Day and night share buildings. Left empty, as many as today, or else no limit."},
            MAX_PER_STATION={"help": "On duty at once. Holds at every site."},
            VEHICLE_COST={"help": "The cost of a vehicle on a shift that has none of its own."},
        ),
        *shared.adapted(
            AIMS,
            HOURLY={"advanced": False},
            ON_TIME_GOAL={
                "help": "Finds the fewest vehicle-hours that reach this share, such as 90. The hours are then only an "
                "upper limit, and may be left empty."
            },
        ),
    ),
    tables=(ROSTER_OUTPUT, shared.STATIONS, shared.ASSIGNMENTS, SNAPS, BREAKDOWN),
    numbers=NUMBERS,
    has_report=True,
    run=run,
)
