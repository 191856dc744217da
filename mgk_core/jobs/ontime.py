"""mgk:ontime, stations and vehicles for the most calls reached in time."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from ..common.monitor import Deadline, Monitor
from ..model.duty import Duty
from ..model.roster import Roster
from ..simulation.assess import refuse_if_too_many, require_calls
from ..simulation.stability import MOST_VEHICLES
from . import parameters as shared
from .job import Group, Job, Outcome
from .parameters.planning import AIMS, NUMBERS, PLACES, ROSTER_OUTPUT
from .parameters.service import BREAKDOWN
from .parameters.travel import SNAPS
from .request import Request
from .steps.duties import Offer, given_mix, refuse_unmet_needs, roster_limits, vehicle_types
from .steps.limits import read_limits
from .steps.planning import plan
from .steps.service import read_setting


def run(request: Request, monitor: Monitor) -> Outcome:
    deadline, mix = Deadline(request["TIME_LIMIT"]), given_mix(request)
    setting = read_setting(request, monitor.span(0, 0.05), mix)
    require_calls(setting.study)
    today, vehicles, cost = setting.today, None, request["VEHICLE_COST"]
    is_sized = request["VEHICLES"] is not None
    if not is_sized and request["ON_TIME_GOAL"] is not None:
        monitor.info(f"No most vehicles is given, so any fleet up to {MOST_VEHICLES:,} may meet the goal.")
        vehicles = MOST_VEHICLES
    elif not is_sized and mix:
        vehicles = sum(mix.values())
    if today and today.has_shifts and not is_sized and vehicles is None:
        monitor.info("Today's crews are placed afresh, each with its type and shift. To choose shifts, use mgk:roster.")
        crews = _todays_crews(today, request.get("ADD_STATIONS", 0))
        offer, vehicles = Offer(dict.fromkeys(crews, cost), most=crews), sum(crews.values())
    else:
        types, shares = vehicle_types(request, setting, monitor)
        offer = Offer({Duty(name): cost for name in types}, shares)
        refuse_unmet_needs(setting.service, list(offer.costs), "The plan")
    sites = read_limits(request, setting.study, monitor, vehicles=vehicles)
    refuse_if_too_many(sites.vehicles, "The fleet (VEHICLES)")
    return plan(request, setting, roster_limits(request, setting, sites, offer, None), deadline, monitor.span(0.05, 1))


def _todays_crews(today: Roster, added: int) -> Counter[Duty]:
    """With a vehicle round the clock, of the commonest type, for each station that is added."""
    crews, types = Counter[Duty](), Counter[str]()
    for crew in today:
        crews[Duty(crew.type, crew.shift)] += crew.vehicles
        types[crew.type] += crew.vehicles
    return crews + Counter({Duty(types.most_common(1)[0][0]): added})


JOB = Job(
    id="ontime",
    title="Place stations for the most calls in time",
    group=Group.PLAN,
    summary="Chooses stations, and the vehicles of each type at each, to reach the most calls within the response "
    "target when the nearest free vehicle answers. Given a goal, it finds the fewest vehicles that meet it. It can "
    "hold every district to a minimum. Plans are compared by simulation, and the winner is measured on fresh calls.",
    example="On the sample town, choose its demand with the field population, 4.2 calls an hour, its sites and roads, "
    "and 8 vehicles. Or leave the vehicles empty and set a goal of 90 under Advanced.",
    parameters=(*PLACES, *shared.FLEET, *AIMS),
    tables=(shared.STATIONS, shared.ASSIGNMENTS, SNAPS, BREAKDOWN, replace(ROSTER_OUTPUT, optional=True)),
    numbers=NUMBERS,
    has_report=True,
    run=run,
)
