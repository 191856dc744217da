"""mgk:scenarios, any number of named options on the same calls."""

from __future__ import annotations

from dataclasses import replace

from ..common.errors import InputError
from ..common.layers import Shape
from ..common.monitor import Monitor
from ..inputs.service.rows import Row
from ..inputs.service.scenarios import Scenario, read_scenarios, scenario_rows, with_own_places
from ..results.scenarios import Option, Options
from ..simulation.assess import Fleet, Overloaded, assess
from . import evaluate
from . import parameters as shared
from .job import Group, Job, Outcome, TableOutput
from .parameters.service import BREAKDOWN
from .request import Kind, Parameter, Request
from .steps.service import Setting, read_setting

FULL_RUNS = 2.5  # more scenarios than this share the work of so many, at a wider margin
LEAST_EFFORT = 0.2

SCENARIOS = Parameter(
    "SCENARIOS",
    Kind.LAYER,
    "Scenarios",
    "A roster with a column scenario, whose first is the base: site_id, vehicles, and optionally type, start, hours, "
    "days and growth (a percentage, or the name of a demand field that has one). In a point layer, such as plans "
    "merged or moved by hand, each station is where its point is.",
    required=True,
    advanced=False,
    shapes=(Shape.POINT, Shape.NONE),
)


def run(request: Request, monitor: Monitor) -> Outcome:
    request, rows = _with_their_sites(request, monitor)
    setting = read_setting(request, monitor.span(0, 0.2), {row.text("type").casefold() for row in rows})
    scenarios, fleets, notes = read_scenarios(rows, setting.study), {}, {}
    for done, scenario in enumerate(scenarios):
        try:
            step = monitor.span(0.2 + 0.1 * done / len(scenarios), 0.2 + 0.1 * (done + 1) / len(scenarios))
            fleets[scenario.name] = _deploy(setting, scenario, is_base=not done, monitor=step)
        except Overloaded as reason:
            if not done:
                raise
            monitor.warn(str(reason))
            notes[scenario.name] = "cannot keep up"
    effort = min(max(FULL_RUNS / len(fleets), LEAST_EFFORT), 1.0)
    found = dict(
        zip(fleets, assess(list(fleets.values()), replace(setting.options, effort=effort), monitor.span(0.3, 1)))
    )
    options = Options(
        setting.study,
        [Option(each, found.get(each.name), _cost(request, setting, each), notes.get(each.name)) for each in scenarios],
    )
    tables = {"OUTPUT": options.table(), **({"BREAKDOWN": options.breakdown()} if request.wants("BREAKDOWN") else {})}
    return Outcome(tables, [*options.sentences(), setting.service.basis], page=options.page())


def _with_their_sites(request: Request, monitor: Monitor) -> tuple[Request, list[Row]]:
    layer = request["SCENARIOS"]
    rows = scenario_rows(layer, monitor)
    if request["SITES"] is not None:
        request = evaluate.with_plan_fields(request, monitor)
    elif layer.shape == Shape.NONE:
        raise InputError(f"Layer '{layer.name}' names its stations and has no places. Give the stations (SITES) too.")
    if layer.shape == Shape.NONE:
        return request, rows
    rows, sites = with_own_places(rows, layer, request["SITES"], request["SITE_ID"], request["SITE_COST"], monitor)
    values = {name: request[name] for name in request.parameters}
    return Request(JOB.parameters, {**values, "SITES": sites, "SITE_ID": "site_id"}, request.wanted), rows


def _deploy(setting: Setting, scenario: Scenario, is_base: bool, monitor: Monitor) -> Fleet:
    study = setting.study
    demand = replace(study.demand, rate=study.demand.rate * scenario.growth)
    grown = replace(setting, study=replace(study, points=replace(study.points, demand=demand)))
    return grown.deploy(scenario.roster, f"Scenario '{scenario.name}'", monitor, is_today=is_base)


def _cost(request: Request, setting: Setting, scenario: Scenario) -> float | None:
    """A vehicle's cost is for one round the clock, so a shift costs its share of that."""
    if request["SITE_COST"] is None and not request["VEHICLE_COST"]:
        return None
    roster = scenario.roster
    sites = setting.study.sites.cost[roster.vehicles > 0].sum()
    return float(sites + request["VEHICLE_COST"] * (roster.size * roster.duty).sum())


JOB = Job(
    id="scenarios",
    title="Compare scenarios",
    group=Group.EVALUATE,
    summary="Simulates any number of named options on the same calls, and sets them side by side: the share in time, "
    "the gain on the first with its margin, the cost, each district, and who loses. An option is a plan from any "
    "tool, or stations moved by hand, and may have its own growth in calls.",
    example="Merge today's stations and a plan's stations with QGIS's Merge vector layers, which names each row's "
    "layer, and give the result as the scenarios, with the sample town's demand and roads.",
    parameters=(
        *shared.adapted(
            evaluate.PARAMETERS,
            without=["SITE_VEHICLES", "ROSTER", "DISPATCH", "ASSIGNED_SITE"],
            SITES={
                "required": False,
                "help": "Those that the scenarios name. Not needed if every row has its own point.",
            },
            MOVE_UP={"help": "Where the base scenario's free vehicles stand. All can then be sent from the road."},
        ),
        SCENARIOS,
        *shared.adapted(shared.SITE_LIMITS, without=["SITE_REQUIRED", "SITE_CAPACITY"]),
        *shared.adapted(shared.COSTS, without=["BUDGET"], VEHICLE_COST={"help": "For one that works round the clock."}),
    ),
    tables=(
        TableOutput("OUTPUT", "Scenarios", "One row for each, with its gain on the first.", Shape.NONE),
        BREAKDOWN,
    ),
    has_report=True,
    run=run,
)
