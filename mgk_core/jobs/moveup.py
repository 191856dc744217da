"""mgk:moveup, where the free vehicles should stand for each number of them."""

from __future__ import annotations

import numpy as np

from ..common.errors import InputError
from ..common.layers import Shape
from ..common.monitor import Monitor
from ..optimisation.move_up.search import TableSearch
from ..results.compliance import compliance_page, compliance_table
from ..results.findings import GIVEN, TODAY, Findings
from ..results.response_columns import response_tables
from ..results.response_wording import against_today, headline
from ..simulation.assess import assess, with_move_up
from ..simulation.move_up.ways import Ways
from . import evaluate
from . import parameters as shared
from .job import Group, Job, Outcome, TableOutput
from .parameters.service import BREAKDOWN
from .request import Kind, Parameter, Request
from .steps import response

MOST_POSTS, MOST_FREE = 1000, 200

MAX_MOVES = Parameter(
    "MAX_MOVES",
    Kind.NUMBER,
    "Most moves for a vehicle in 12 hours",
    "On average. A move is an idle vehicle leaving one station for another. With 0, the table only tells vehicles that "
    "come free where to head.",
    default=6.0,
    advanced=False,
    minimum=0,
)


def run(request: Request, monitor: Monitor) -> Outcome:
    if request["SITES"].count > MOST_POSTS:
        raise InputError(
            f"Layer '{request['SITES'].name}' has {request['SITES'].count:,} places to stand, and the most is "
            f"{MOST_POSTS:,}. Keep the stations and the best street posts."
        )
    setting, fleet = evaluate.given_fleet(request, monitor.span(0, 0.05))
    study = setting.study
    if fleet.roster.most_on_duty > MOST_FREE:
        raise InputError(f"A table is made for at most {MOST_FREE} vehicles on duty. Study a part of the area.")
    ways = Ways.of(study, np.arange(len(study.sites.places)), monitor.span(0.05, 0.1))
    today = with_move_up(fleet, setting.move_up or {}, monitor, ways)
    monitor.info(f"Free vehicles may stand at any of the {len(ways.sites):,} sites, those without vehicles too.")
    # A stream of its own, so that the calls on which the table is reported played no part in choosing it.
    search = TableSearch(today.deployment, np.random.default_rng([setting.options.seed, 1]))
    for table in search.candidates(request["MAX_MOVES"], monitor.span(0.1, 0.5)):
        plan, before = assess(
            [with_move_up(fleet, table, monitor, ways), today], setting.options, monitor.span(0.5, 0.98)
        )
        if (plan.moves_per_shift or 0.0) <= request["MAX_MOVES"]:
            break
    comparison = response.Comparison(plan, before)
    if plan.on_time <= before.on_time:
        monitor.warn("No table was found that beats today's way of working, so keep to that.")
    tables = response_tables(study, plan, before, request.wants, monitor.span(0.98, 1))
    tables["OUTPUT"] = compliance_table(study, table)
    findings = Findings(study, tables, {GIVEN: plan, TODAY: before})
    return Outcome(
        tables,
        [*comparison.sentences, "Today's figure has dispatch on the way home too, so the gain is the table's alone."],
        comparison.numbers,
        crs_layer=study.points.layer,
        findings=findings,
        page=compliance_page(findings, table, [headline(plan), against_today(plan, before)]),
    )


JOB = Job(
    id="moveup",
    title="Move-up: where free vehicles should stand",
    group=Group.PLAN,
    summary="Makes a compliance table: for each number of free vehicles, the stations or posts where they should "
    "stand to reach the most calls in time, within a limit on moves. Vehicles can be sent from the road, and the table "
    "is measured on fresh calls beside today's fixed stations.",
    example="Give the sample town's demand with its calls_hour and svc_min fields, its roads, and today's stations. "
    "Add further places with 0 vehicles to allow street posts.",
    parameters=(*shared.adapted(evaluate.PARAMETERS, without=["DISPATCH", "ASSIGNED_SITE"]), MAX_MOVES),
    tables=(
        TableOutput("OUTPUT", "Move-up table", "The places for each number free. It feeds MOVE_UP.", Shape.POINT),
        shared.ASSIGNMENTS,
        BREAKDOWN,
    ),
    numbers=response.COMPARISON_NUMBERS,
    has_report=True,
    run=run,
)
