"""Several objectives: goals with weights or priorities, and cover against a second measure as a curve."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.layers import Shape
from ...common.monitor import Monitor
from ...inputs.goals import read_goals
from ...model.goals import Measure
from ...model.plan import gap_percent
from ...model.times import UNLIMITED
from ...optimisation.classic import goal_programming, trade_off
from ...optimisation.classic.measures import Measures
from ...results import goals as results
from ...results.report.page import Page
from .. import parameters as shared
from ..job import NumberOutput, Outcome, TableOutput
from ..request import Kind, Parameter, Request
from .busy import BUSY_FRACTION
from .declare import textbook_job
from .steps import Run

MOST_DISTRICTS = 300
AGAINST = (Measure.COST, Measure.BACKUP, Measure.DISTRICT)
PLAN = (
    shared.VEHICLES,
    shared.MAX_STATIONS,
    shared.MAX_PER_STATION.but(default=1, help="Holds at every site. At 1, backup means a second station."),
    *shared.RANGE,
    shared.DISTRICT.but(help="Each point's ward or district, for the cover of the worst one."),
    BUSY_FRACTION.but(
        default=0.0, advanced=True, help="Above 0, cover is the expected cover of MEXCLP, with vehicles so busy."
    ),
)


def _goals(request: Request, monitor: Monitor) -> Outcome:
    goals = read_goals(request["GOALS"], monitor)
    run, measures = _read(request, monitor, {goal.measure for goal in goals})
    if Measure.COST not in measures.parts and any(goal.measure == Measure.COST for goal in goals):
        raise InputError(
            "A goal is 'cost', but nothing has one. Give SITE_COST or VEHICLE_COST, or make it 'vehicles'."
        )
    fleet, room = goal_programming.solve(measures, goals, run.search)
    figures = measures.figures(fleet)
    shortfalls = [goal.shortfall(figures[goal.measure]) for goal in goals]
    sizes = dict.fromkeys(room, 0.0)
    for goal in goals:
        sizes[goal.priority] += goal.weight * figures[goal.measure]
    gap = round(max(gap_percent(size, size + room[priority]) for priority, size in sizes.items()), 6)
    missed = sum(goal.weight * short for goal, short in zip(goals, shortfalls) if goal.target is not None)
    solution = run.instance.solution(fleet, missed, missed)
    outcome = run.outcome(solution, "; ".join(results.goal_in_words(goal, figures) for goal in goals))
    numbers = {name: value for name, value in outcome.numbers.items() if name != "BOUND"}
    return replace(
        outcome,
        tables={**outcome.tables, "ACHIEVED": results.achieved_table(goals, figures)},
        answer=[outcome.answer[0], run.gap_sentence(gap)],
        numbers={**numbers, "GAP_PERCENT": gap},
    )


def _tradeoff(request: Request, monitor: Monitor) -> Outcome:
    against = AGAINST[request["AGAINST"]]
    run, measures = _read(request, monitor, {against})
    if against not in measures.parts:
        monitor.info("Neither sites (SITE_COST) nor vehicles (VEHICLE_COST) have a cost, so vehicles stand for it.")
        against = Measure.VEHICLES
    plans = trade_off.solve(measures, against, request["POINTS"], run.search)
    run.finish(bool(plans))
    if not plans:
        raise InputError("The limits leave room for no vehicle. Raise BUDGET, MAX_NEW or the room at the sites.")
    figures = [measures.figures(plan.fleet) for plan in plans]
    checked = [run.instance.solution(plan.fleet, own[Measure.COVER], plan.bound) for plan, own in zip(plans, figures)]
    curve = results.Curve(against, [each.vehicles for each in checked], figures, [each.gap_percent for each in checked])

    def context(monitor: Monitor) -> dict[str, Any]:
        from ...results.report.tradeoff_page import tradeoff_context

        return tradeoff_context(curve, run.study, run.reach)

    return Outcome(
        tables={"OUTPUT": curve.table(), "PLANS": curve.plans(run.study.sites.places)},
        answer=[*curve.sentences(), run.gap_sentence(max(curve.gaps))],
        numbers={"PLANS_FOUND": len(plans), "GAP_PERCENT": max(curve.gaps)},
        crs_layer=run.study.points.layer,
        page=Page("tradeoff.html", context, run.study),
    )


def _read(request: Request, monitor: Monitor, wanted: Collection[Measure]) -> tuple[Run, Measures]:
    if Measure.DISTRICT in wanted and request["DISTRICT"] is None:
        raise InputError(f"The cover of the worst district needs {request.parameters['DISTRICT']}. Choose that field.")
    run, district = Run.read(request, monitor), None
    if run.study.points.district is not None:
        names, district = np.unique(run.study.points.district, return_inverse=True)
        if len(names) > MOST_DISTRICTS:
            raise InputError(
                f"Field '{request['DISTRICT']}' (DISTRICT) has {len(names):,} districts, and the most here is "
                f"{MOST_DISTRICTS}. Choose a field of larger ones."
            )
        people = run.study.demand.population
        lost = (np.bincount(district, people * run.instance.reachable) == 0) & (np.bincount(district, people) > 0)
        if lost.any():
            monitor.warn(f"No site reaches district '{names[lost][0]}', so the worst district's cover is always 0.")
    drives = run.times(UNLIMITED, monitor) if Measure.DRIVE in wanted else None
    return run, Measures(run.instance, request["BUSY_FRACTION"], district, drives)


_GOALS = textbook_job(
    "goals",
    "Stations that best meet several goals (goal programming)",
    _goals,
    (
        Parameter(
            "GOALS",
            Kind.LAYER,
            "Goals",
            "A table with the column goal (cover, backup or district, in percent; drive, in minutes; cost, stations or "
            "vehicles), and optionally target, weight (for each unit) and priority (1 comes first). Without a target, "
            "the better the better. With neither weights nor priorities, the rows count in order.",
            required=True,
            advanced=False,
        ),
        *PLAN,
    ),
    summary="Places stations to meet several goals at once, such as 90% cover first, then the least cost. Goals of one "
    "priority are weighed against each other, and a later priority never costs an earlier one anything. This is goal "
    "programming, as in Badri and others (1998) and Alsalloum and Rand (2006).",
    example="8 vehicles, and a table of two goals: cover with the target 80, and stations.",
    objective="Weighted shortfall from the targets",
    tables=(TableOutput("ACHIEVED", "Goals achieved", "Each goal, with the plan's figure and shortfall.", Shape.NONE),),
)
GOALS = replace(_GOALS, numbers=tuple(each for each in _GOALS.numbers if each.name != "BOUND"))
TRADEOFF = replace(
    textbook_job(
        "tradeoff",
        "Cover against cost, backup or the worst district (trade-off curve)",
        _tradeoff,
        (
            Parameter(
                "AGAINST",
                Kind.CHOICE,
                "Weigh cover against",
                "Without costs, vehicles stand for cost. The worst district needs the district field.",
                default=0,
                advanced=False,
                choices=(("cost", "cost"), ("backup", "backup cover"), ("district", "the worst district's cover")),
            ),
            Parameter(
                "POINTS",
                Kind.INTEGER,
                "Most plans on the curve",
                "They are evenly spaced. One that another beats on both counts is left out.",
                default=7,
                minimum=2,
                maximum=25,
            ),
            *PLAN,
        ),
        summary="Shows the cover that must be given up for a lower cost, more backup or fairer districts. "
        "Each point is a plan, with the most cover that its second measure allows. These are the "
        "two-objective models of Eaton and others (1986) and Harewood (2002).",
        example="8 vehicles.",
        objective="",
    ),
    tables=(
        TableOutput("OUTPUT", "Curve", "One row a plan, with all its measures.", Shape.NONE),
        TableOutput("PLANS", "Plans", "Every plan's stations. Filter by scenario to see or evaluate one.", None),
    ),
    numbers=(NumberOutput("PLANS_FOUND", "Plans on the curve"), shared.GAP_PERCENT),
    has_report=True,
)
