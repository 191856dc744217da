"""mgk:evaluate, how many calls any stations reach in time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common.errors import InputError
from ..common.monitor import Monitor
from ..inputs.districts import read_districts
from ..inputs.parsing.ids import id_key
from ..inputs.parsing.numbers import read_numbers
from ..model.roster import Roster
from ..model.study import Sites
from ..results.findings import GIVEN, Findings
from ..results.response_columns import response_tables
from ..results.response_wording import second_opinion
from ..simulation.assess import Fleet, assess, deploy
from . import parameters as shared
from .job import Group, Job, Outcome
from .parameters.service import BREAKDOWN, SIMULATED_CALLS, TARGET_FIRST
from .parameters.travel import SNAPS, TRAVEL
from .request import Kind, Parameter, Request
from .steps import response
from .steps.service import Setting, read_setting

OWN_STATION = 1
NAMING_SITES = ("ROSTER", "MOVE_UP", "SCENARIOS")
TWO_TYPES = {"first": "veh_first", "second": "veh_second"}  # as mgk:fleet writes them

SITE_VEHICLES = Parameter(
    "SITE_VEHICLES",
    Kind.FIELD,
    "Vehicles field",
    "How many vehicles each station has on duty. A station with 0 is closed. Left empty, the field 'vehicles', or "
    "without it one each.",
    advanced=False,
    parent="SITES",
)
DISPATCH = Parameter(
    "DISPATCH",
    Kind.CHOICE,
    "A call is answered by",
    "Most services send the nearest free vehicle. With its own station only, a call waits for that station's vehicles, "
    "as it does in the queue model that places stations.",
    default=0,
    choices=(("nearest", "the nearest free vehicle"), ("own", "its own station only")),
)
ASSIGNED_SITE = Parameter(
    "ASSIGNED_SITE",
    Kind.FIELD,
    "Own station field",
    "The id of each point's own station, such as site_id in a plan's assignments. Used when only that station "
    "answers. Without the field, or where it is empty, the nearest station.",
    parent="DEMAND",
)


def run(request: Request, monitor: Monitor) -> Outcome:
    setting, fleet = given_fleet(request, monitor.span(0, 0.4))
    (evaluation,) = assess([fleet], setting.options, monitor.span(0.4, 0.9))
    tables = response_tables(setting.study, evaluation, None, request.wants, monitor.span(0.9, 1))
    return Outcome(
        tables,
        [*response.Comparison(evaluation).sentences, second_opinion(evaluation)],
        response.response_numbers(evaluation),
        crs_layer=setting.study.points.layer,
        findings=Findings(setting.study, tables, {GIVEN: evaluation}),
    )


def given_fleet(request: Request, monitor: Monitor) -> tuple[Setting, Fleet]:
    """The stations as they were given, with their roster or their vehicles."""
    request = with_plan_fields(request, monitor)
    setting = read_setting(request, monitor.span(0, 0.75))
    study, assigned = setting.study, None
    roster = setting.today or _round_the_clock(request, study.sites, monitor)
    if request.get("DISPATCH") == OWN_STATION:
        staffed = replace(study, sites=replace(study.sites, vehicles=roster.vehicles))
        assigned = read_districts(staffed, request["ASSIGNED_SITE"], monitor)
    elif request.get("ASSIGNED_SITE") is not None:
        monitor.warn(
            f"{ASSIGNED_SITE} has no effect while the nearest free vehicle answers. Change DISPATCH to use it."
        )
    subject = f"The fleet in layer '{request.get('ROSTER', request['SITES']).name}'"
    if assigned is None:
        return setting, setting.deploy(roster, subject, monitor.span(0.75, 1), is_today=True)
    if setting.move_up is not None:
        raise InputError(
            "Move-up (MOVE_UP) needs the nearest free vehicle to answer. Change DISPATCH, or leave it out."
        )
    return setting, deploy(study, setting.service, roster, subject, monitor.span(0.75, 1), assigned)


def with_plan_fields(request: Request, monitor: Monitor) -> Request:
    """Another job's STATIONS can be given as it is: its fields `vehicles` and `site_id` are found by name."""
    layer, values = request["SITES"], {name: request[name] for name in request.parameters}
    fields = {field.casefold() for field in layer.fields}
    if "site_id" in fields and len({*map(id_key, layer.values("site_id"))} - {None}) < layer.count:
        fields.remove("site_id")  # a station was drawn in, or copied
    by_name = [("SITE_ID", "site_id")]
    if request.get("ROSTER") is None:
        by_name.append(("SITE_VEHICLES", "vehicles"))
    if any(request.get(table) is not None for table in NAMING_SITES):
        by_name.append(("SITE_ID", "id"))  # a table that names stations will not mean their feature ids
    for name, field in by_name:
        if name in values and values[name] is None and field in fields:
            values[name] = field
            monitor.info(f"Layer '{layer.name}': field '{field}' is taken as {request.parameters[name]}.")
    return Request(list(request.parameters.values()), values, request.wanted)


def _round_the_clock(request: Request, sites: Sites, monitor: Monitor) -> Roster:
    layer, rows = sites.sources[0]
    if request["SITE_VEHICLES"] is None:
        monitor.warn(f"Layer '{layer.name}' has no vehicles field (SITE_VEHICLES), so each station has one vehicle.")
        return Roster.round_the_clock(np.ones(len(rows), dtype=int))
    fields = {field.casefold() for field in layer.fields}
    if "veh_2" in fields:
        monitor.warn(
            f"Layer '{layer.name}' is a plan by periods, and its vehicles are the most in any period. Give its roster "
            "too (ROSTER)."
        )
    if not set(TWO_TYPES.values()) <= fields:
        return Roster.round_the_clock(sites.vehicles)
    counts = {kind: np.nan_to_num(read_numbers(layer, field, whole=True)[rows]) for kind, field in TWO_TYPES.items()}
    if (np.add(*counts.values()) != sites.vehicles).any():
        monitor.warn(
            f"Layer '{layer.name}': {' and '.join(TWO_TYPES.values())} do not add up to the vehicles, so types "
            f"are left out."
        )
        return Roster.round_the_clock(sites.vehicles)
    monitor.info(
        f"Layer '{layer.name}' has two types of vehicle. Classes of call can ask for them as 'first' and 'second'."
    )
    crews = (crew for kind, count in counts.items() for crew in Roster.round_the_clock(count, kind))
    return Roster(len(rows), tuple(crews))


PARAMETERS = (
    *shared.DEMAND,
    shared.DISTRICT,
    *shared.adapted(
        shared.SITE_PLACES,
        SITES={"label": "Stations", "help": "Today's, drawn by hand, or another tool's result.", "required": True},
        SITE_ID={
            "label": "Station id field",
            "help": "Names each station in the results. Left empty, the field 'site_id', or else the feature id.",
        },
    ),
    SITE_VEHICLES,
    *TARGET_FIRST,
    SIMULATED_CALLS,
    DISPATCH,
    ASSIGNED_SITE,
    *TRAVEL,
    shared.SEED,
)

JOB = Job(
    id="evaluate",
    title="Evaluate stations: calls reached in time",
    group=Group.EVALUATE,
    summary="Simulates years of calls against any stations and their vehicles: today's, drawn by hand, or another "
    "tool's plan. It gives the share of calls reached in time, the mean and 90th-percentile response, how busy each "
    "vehicle is, and each point's chance of a timely answer. Hours, shifts, classes of call and drives that vary are "
    "optional.",
    example="Give the sample town's demand with its calls_hour and svc_min fields, its roads, and today's stations "
    "with their vehicles field. Then move a station and run it again.",
    parameters=PARAMETERS,
    tables=(shared.STATIONS, shared.ASSIGNMENTS, SNAPS, BREAKDOWN),
    numbers=response.RESPONSE_NUMBERS,
    has_report=True,
    run=run,
)
