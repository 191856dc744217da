"""mgk:evaluate, how many calls any stations reach in time."""

from __future__ import annotations

from ..common.monitor import Monitor
from ..inputs.districts import read_districts
from ..inputs.parsing.ids import id_key
from ..results.findings import GIVEN, Findings
from ..results.response_columns import response_tables
from ..results.response_wording import headline, second_opinion
from ..simulation.assess import assess, deploy
from . import parameters as shared
from . import response
from .job import Group, Job, Outcome
from .request import Kind, Parameter, Request
from .study import read_study
from .travel_parameters import SNAPS, TRAVEL

OWN_STATION = 1

SITE_VEHICLES = Parameter(
    "SITE_VEHICLES",
    Kind.FIELD,
    "Vehicles field",
    "How many vehicles each station has on duty. A station with 0 is closed. Left empty, the field 'vehicles'.",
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
    request = _with_plan_fields(request, monitor)
    settings = response.read_run(request)
    study = read_study(request, monitor.span(0, 0.3))
    response.describe_target(settings.target, monitor)
    assigned = None
    if request["DISPATCH"] == OWN_STATION:
        assigned = read_districts(study, request["ASSIGNED_SITE"], monitor)
    elif request["ASSIGNED_SITE"] is not None:
        monitor.warn(
            f"{ASSIGNED_SITE} has no effect while the nearest free vehicle answers. Change DISPATCH to use it."
        )
    subject = f"The fleet in layer '{request['SITES'].name}'"
    fleet = deploy(study, study.sites.vehicles, subject, monitor.span(0.3, 0.4), assigned)
    (evaluation,) = assess([fleet], settings, monitor.span(0.4, 0.9))
    tables = response_tables(study, evaluation, None, request.wants, monitor.span(0.9, 1))
    return Outcome(
        tables,
        [headline(evaluation), second_opinion(evaluation)],
        response.response_numbers(evaluation),
        crs_layer=study.points.layer,
        findings=Findings(study, tables, {GIVEN: evaluation}),
    )


def _with_plan_fields(request: Request, monitor: Monitor) -> Request:
    """Another job's STATIONS can be given as it is: its fields `vehicles` and `site_id` are found by name."""
    layer, values = request["SITES"], {name: request[name] for name in request.parameters}
    fields = {field.casefold() for field in layer.fields}
    if "site_id" in fields and len({*map(id_key, layer.values("site_id"))} - {None}) < layer.count:
        fields.remove("site_id")  # a station was drawn in, or copied
    for name, field in (("SITE_VEHICLES", "vehicles"), ("SITE_ID", "site_id")):
        if values[name] is None and field in fields:
            values[name] = field
            monitor.info(f"Layer '{layer.name}': field '{field}' is taken as {request.parameters[name]}.")
    parameters = shared.adapted(request.parameters.values(), SITE_VEHICLES={"required": True})
    return Request(parameters, values, request.wanted)


JOB = Job(
    id="evaluate",
    title="Evaluate stations: calls reached in time",
    group=Group.EVALUATE,
    summary="Simulates years of calls against any stations and their vehicles: today's, drawn by hand, or another "
    "tool's plan. It gives the share of calls reached in time, the mean and 90th-percentile response, how busy each "
    "station is, and each point's chance of a timely answer.",
    example="Give the sample town's demand with its calls_hour and svc_min fields, its roads, and today's stations "
    "with their vehicles field. Then move a station and run it again.",
    parameters=(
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
        *response.TARGET_FIRST,
        response.SIMULATED_CALLS,
        DISPATCH,
        ASSIGNED_SITE,
        *TRAVEL,
        shared.SEED,
    ),
    tables=(shared.STATIONS, shared.ASSIGNMENTS, SNAPS),
    numbers=response.RESPONSE_NUMBERS,
    has_report=True,
    run=run,
)
