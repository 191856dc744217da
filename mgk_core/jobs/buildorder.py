"""mgk:buildorder, what to open, move or close in each phase."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.layers import Shape
from ..common.monitor import Deadline, Monitor
from ..common.words import counted
from ..inputs.service.phases import phase_rows, read_phases
from ..model.checker import require_valid
from ..model.duty import Duty, as_roster, counts_of, duties_of
from ..model.limits import Limits
from ..model.phases import Phase, Prices, Programme, actions_between, programme_faults
from ..model.roster import Roster
from ..model.study import Study
from ..optimisation.response.problem import survey
from ..optimisation.response.programme import ProgrammeSearch
from ..results.build_order import BuildOrder, Stage
from ..results.findings import PLAN, TODAY, Findings
from ..results.report.page import Page
from ..results.response_columns import response_tables
from ..simulation.assess import Fleet, Overloaded, assess, deploy, refuse_if_too_many, require_calls
from ..simulation.result import Evaluation
from .job import Group, Job, NumberOutput, Outcome, TableOutput
from .parameters.buildorder import PARAMETERS
from .request import Request
from .steps.duties import refuse_unmet_needs
from .steps.service import Setting, read_setting

LEAST_EFFORT = 0.4  # of one evaluation's calls, for each of the many fleets


def run(request: Request, monitor: Monitor) -> Outcome:
    deadline, rows = Deadline(request["TIME_LIMIT"]), phase_rows(request["PHASES"], monitor)
    setting = read_setting(request, monitor.span(0, 0.03))
    study, today = setting.study, setting.today
    require_calls(study)
    if today is None or not today.crews:
        raise InputError("A build order starts from today's stations. Give them (EXISTING) with at least one vehicle.")
    refuse_if_too_many(today.most_on_duty, "Today's fleet")
    phases = read_phases(rows, request["PHASES"], study.points, monitor)
    programme, duties = _programme(request, study, today, phases, monitor)
    refuse_unmet_needs(setting.service, duties, "Today's fleet")
    forecasts = [_grown(study, phase.growth) for phase in phases]
    problems = [survey(forecast, setting.service, duties, monitor.span(0.03, 0.03)) for forecast in forecasts]
    # A stream of its own, so that the calls on which plans are reported played no part in choosing them.
    search = ProgrammeSearch(programme, np.random.default_rng([setting.options.seed, 1]), deadline)
    plans = search.plans(phases, problems, monitor.span(0.05, 0.85))
    require_valid(programme_faults(programme, phases, plans))
    if deadline.cut_short:
        monitor.warn("The time limit (TIME_LIMIT) cut the search short. A longer one may find a better order.")

    rosters = [as_roster(plan, duties) for plan in plans]
    fleets = [(study, today, "Today's fleet")]
    for phase, forecast, roster in zip(phases, forecasts, rosters):
        fleets += [
            (forecast, roster, f"The plan for '{phase.name}'"),
            (forecast, today, f"Today's fleet in '{phase.name}'"),
        ]
    now, *found = _evaluations(setting, fleets, monitor.span(0.85, 1))
    stages = [
        Stage(phase, roster, actions_between(*change, problem.drive), programme.prices.of_change(*change), *both)
        for phase, roster, problem, change, both in zip(
            phases, rosters, problems, zip([programme.today, *plans], plans), zip(found[::2], found[1::2])
        )
    ]
    return _outcome(BuildOrder(study, programme.prices, now, stages), forecasts[-1], programme.sites, setting)


def _programme(
    request: Request, study: Study, today: Roster, phases: Sequence[Phase], monitor: Monitor
) -> tuple[Programme, tuple[Duty, ...]]:
    sites = study.sites
    usual = Duty(max(today, key=lambda crew: sum(each.vehicles for each in today if each.type == crew.type)).type)
    duties = tuple(sorted({*duties_of(today), usual}, key=str))
    if request["SITE_COST"] is None:
        monitor.info("No site cost field is set (SITE_COST), so each new station costs 1 of a phase's budget.")
    cost = np.ones(len(sites.places)) if request["SITE_COST"] is None else sites.cost
    prices = Prices(np.where(sites.existing, 0.0, cost), request["VEHICLE_COST"])
    if prices.vehicle or any(phase.new_vehicles for phase in phases):
        monitor.info(f"An added vehicle works round the clock{f', and is of type {usual.type}' * bool(usual.type)}.")
    else:
        monitor.info(
            "No vehicle is added (VEHICLE_COST, or the phases' new_vehicles), so a new station takes one of today's."
        )
    if free := int(((prices.site == 0) & ~sites.existing).sum()):
        monitor.warn(
            f"Field '{request['SITE_COST']}' is 0 or empty for {counted(free, 'site')}, which open for nothing."
        )
    capacity = np.maximum(np.minimum(sites.capacity, request["MAX_PER_STATION"]).astype(int), sites.today)
    limits = Limits(
        len(capacity), int(capacity.sum()), capacity, sites.required, prices.site, sites.existing, sites.today
    )
    committed, first = float(prices.site[sites.required].sum()), phases[0]
    if committed > first.budget:
        raise InputError(
            f"The sites that must open (SITE_REQUIRED) cost {committed:,.10g}, and the first phase, "
            f"'{first.name}', has {first.budget:,.10g}. Raise its budget, or require fewer."
        )
    limits = replace(limits, max_closed=request["MAX_CLOSED"] and min(request["MAX_CLOSED"], len(capacity)))
    counts: Ints = counts_of(today, duties)
    return Programme(limits, counts, prices, duties.index(usual), request["CARRY_OVER"]), duties


def _grown(study: Study, growth: Floats) -> Study:
    return replace(study, points=replace(study.points, demand=replace(study.demand, rate=study.demand.rate * growth)))


def _evaluations(
    setting: Setting, fleets: Sequence[tuple[Study, Roster, str]], monitor: Monitor
) -> list[Evaluation | None]:
    """On the same calls, but for those that growth adds. None for a fleet that cannot keep up."""
    able: dict[int, Fleet] = {}
    for at, (study, roster, subject) in enumerate(fleets):
        try:
            # What one fleet cannot reach, the rest mostly cannot: only the first and the last plan speak.
            step = monitor.span(0, 0) if at in (0, len(fleets) - 2) else monitor.span(0, 0).silent()
            able[at] = deploy(study, setting.service, roster, subject, step)
        except Overloaded as reason:
            monitor.warn(str(reason))
    options = replace(setting.options, effort=max(2 / len(fleets), LEAST_EFFORT))
    found = dict(zip(able, assess(list(able.values()), options, monitor) if able else ()))
    return [found.get(at) for at in range(len(fleets))]


def _outcome(order: BuildOrder, forecast: Study, limits: Limits, setting: Setting) -> Outcome:
    last = order.stages[-1]

    def context(monitor: Monitor) -> dict[str, Any]:
        from ..results.report.buildorder_page import buildorder_context

        end = None
        if last.plan is not None:
            tables = response_tables(forecast, last.plan, last.unchanged, lambda name: False, monitor.span(0, 0.2))
            end = Findings(
                forecast, tables, {PLAN: last.plan, **({TODAY: last.unchanged} if last.unchanged else {})}, limits
            )
        return buildorder_context(order, end, setting.service.basis, monitor.span(0.2, 1))

    numbers = {
        "ON_TIME_PERCENT": last.plan.on_time if last.plan else None,
        "UNCHANGED_ON_TIME_PERCENT": last.unchanged.on_time if last.unchanged else None,
        "SPENT": sum(stage.spent for stage in order.stages),
    }
    return Outcome(
        {"OUTPUT": order.table(), "ROSTERS": order.rosters()},
        [*order.sentences(), setting.service.basis],
        numbers,
        crs_layer=order.study.points.layer,
        page=Page("buildorder.html", context, order.study),
    )


JOB = Job(
    id="buildorder",
    title="Plan a build order",
    group=Group.PLAN,
    summary="Says what to open, move or close in each phase, within its budget and for its forecast calls, so that the "
    "most are reached in time. Early phases build towards the last, so nothing is built and then closed.",
    example="On the sample town, choose its demand, sites with the cost field, today's stations and roads, and a table "
    "of phases with the rows 2027, 900, 5 and 2030, 1500, 15 under phase, budget and growth.",
    parameters=PARAMETERS,
    tables=(
        TableOutput("OUTPUT", "Build order", "A row for each action: phase, site_id, action and on_time.", Shape.POINT),
        TableOutput("ROSTERS", "Rosters by phase", "The whole fleet after each phase.", Shape.POINT, optional=True),
    ),
    numbers=(
        NumberOutput("ON_TIME_PERCENT", "Calls reached in time after the last phase, in percent"),
        NumberOutput("UNCHANGED_ON_TIME_PERCENT", "The same if nothing is done"),
        NumberOutput("SPENT", "Spent in all phases"),
    ),
    has_report=True,
    run=run,
)
