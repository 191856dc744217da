"""The steps that mgk:ontime and mgk:roster share: search, check, judge on fresh calls, and report."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.monitor import Deadline, Monitor
from ...common.words import percent
from ...model.duty import as_roster
from ...model.roster_limits import RosterLimits
from ...optimisation.response.goal import ceiling
from ...optimisation.response.planner import Guarantees, Planner
from ...optimisation.response.problem import ResponseProblem, survey
from ...results.changes import change_sentences
from ...results.findings import Findings
from ...results.guarantees import Verdict, district_shares, verdict_sentence
from ...results.report.page import Page
from ...results.response_columns import response_tables
from ...results.response_wording import second_opinion
from ...results.roster_table import roster_in_words, roster_table
from ...simulation.assess import Overloaded
from ...simulation.full_response import full_response_percent
from ..job import Outcome
from ..request import Request
from . import response
from .judging import Judge, Trial
from .service import Setting
from .study import options_of


def plan(request: Request, setting: Setting, limits: RosterLimits, deadline: Deadline, monitor: Monitor) -> Outcome:
    study, goal, guarantees = setting.study, request["ON_TIME_GOAL"], _read_guarantees(request, setting, monitor)
    today, remarks = response.deploy_today(setting, monitor.span(0, 0.01))
    if guarantees.max_loss is not None and today is None:
        raise InputError(f"{request.parameters['MAX_LOSS']} has nothing to be measured against. {' '.join(remarks)}")
    problem = survey(study, setting.service, limits.duties, monitor.span(0.01, 0.05), guarantees.has_floors)
    problem = replace(problem, full_target=_full_target(request, setting, monitor))
    if goal is not None:
        _refuse_goal_above_ceiling(problem, limits, goal, monitor)
    # A stream of its own, so that the calls on which the winner is reported played no part in choosing it.
    rng = np.random.default_rng([setting.options.seed, 1])
    planner = Planner(problem, limits, guarantees, setting.today, rng, deadline, monitor)
    judge = Judge(setting, limits, guarantees, today, goal)
    searched = 0.9 if guarantees == Guarantees() else 0.5
    try:
        candidates = planner.candidates(goal, monitor.span(0.05, searched))
        trial = judge.first_to_meet(candidates, monitor.span(searched, searched + 0.06))
    except Overloaded as reason:
        if "SHIFTS" not in request.parameters:
            raise
        raise Overloaded(_too_few_hours(planner, limits, monitor.span(searched, 1))) from reason
    rest = monitor.span(searched + 0.06, 0.98)
    trial = judge.repaired(trial, planner, problem.districts, rest.span(0, 0.2))
    verdicts = judge.with_costs(trial, planner, rest.span(0.2, 1))
    for notice in trial.notices:
        monitor.say(notice)
    for verdict, _ in verdicts:
        if not verdict.is_kept:
            monitor.warn(verdict_sentence(verdict, ""))
    if deadline.cut_short:
        monitor.warn("The time limit (TIME_LIMIT) cut the search short. A longer one may find a better plan.")
    comparison = response.Comparison(trial.plan, trial.today, remarks)
    return _outcome(request, setting, limits, trial, comparison, verdicts, monitor.span(0.98, 1))


def _outcome(
    request: Request,
    setting: Setting,
    limits: RosterLimits,
    trial: Trial,
    comparison: response.Comparison,
    verdicts: list[tuple[Verdict, str]],
    monitor: Monitor,
) -> Outcome:
    study, found, roster, goal = setting.study, trial.plan, trial.plan.roster, request["ON_TIME_GOAL"]
    tables = {
        "OUTPUT": roster_table(study, roster),
        **response_tables(study, found, trial.today, request.wants, monitor.span(0, 0.5)),
    }
    findings = Findings(study, tables, comparison.evaluations, limits.sites, goal=goal, used_up=_used_up(limits, trial))
    answer = [_plan_sentence(trial, goal), *comparison.sentences, *(verdict_sentence(*each) for each in verdicts)]
    if limits.sites.budget is not None:
        answer.append(f"It costs {limits.spending(trial.counts):,.10g} of the budget's {limits.sites.budget:,.10g}.")
    full, minutes = None, request["FULL_RESPONSE_TARGET"]
    if minutes is not None:
        full = full_response_percent(trial.fleet.deployment, minutes, setting.options.seed, monitor.span(0.5, 1))
    if full is not None:
        answer.append(
            f"Of calls that need several vehicles, {percent(full)} have the first in time and all within "
            f"{minutes:g} minutes."
        )
    numbers = {
        **comparison.numbers,
        "STATIONS_USED": int(np.count_nonzero(roster.vehicles)),
        "VEHICLES_USED": roster.most_on_duty,
        "UNIT_HOURS_USED": roster.weekly_hours,
        "WORST_DISTRICT_PERCENT": min(district_shares(found).values(), default=None),
        "FULL_ON_TIME_PERCENT": full,
    }

    def context(monitor: Monitor) -> dict[str, Any]:
        from ...results.report.roster_page import roster_context

        return roster_context(findings, verdicts, monitor)

    return Outcome(
        tables,
        list(filter(None, [*answer, *change_sentences(findings), second_opinion(found)])),
        numbers,
        crs_layer=study.points.layer,
        findings=findings,
        page=Page("roster.html", context, study),
    )


def _read_guarantees(request: Request, setting: Setting, monitor: Monitor) -> Guarantees:
    for name in ("DISTRICT_MINIMUM", "MAX_LOSS"):
        if request[name] is not None and setting.study.points.district is None:
            raise InputError(f"{request.parameters[name]} is set without {request.parameters['DISTRICT']}. Give both.")
    return options_of(request, Guarantees)


def _full_target(request: Request, setting: Setting, monitor: Monitor) -> float | None:
    if request["FULL_RESPONSE_TARGET"] is None or len(setting.service.needs) > len(setting.service.classes):
        return request["FULL_RESPONSE_TARGET"]
    monitor.warn(f"{request.parameters['FULL_RESPONSE_TARGET']} has no effect, as no class needs several vehicles.")
    return None


def _refuse_goal_above_ceiling(problem: ResponseProblem, limits: RosterLimits, goal: float, monitor: Monitor) -> None:
    most = ceiling(problem, limits)
    if goal > most:
        raise InputError(
            f"No fleet can reach {goal:g}% of calls in time from these sites. The ceiling is {most:.2f}%, with a "
            "vehicle always free at every site: the other calls are too far from all of them. Add candidate sites "
            "(SITES), lower the goal (ON_TIME_GOAL) or lengthen the target (RESPONSE_TARGET)."
        )
    monitor.info(f"The ceiling from these sites, with a vehicle always free at every one, is {most:.2f}% in time.")


def _too_few_hours(planner: Planner, limits: RosterLimits, monitor: Monitor) -> str:
    enough = planner.least_to_keep_up(monitor)
    remedy = "No number of hours would, at these stations: raise MAX_STATIONS or MAX_PER_STATION."
    if enough is not None:
        cost = f", at a cost of {limits.spending(enough):,.10g}" * (limits.sites.budget is not None)
        roster = roster_in_words(as_roster(enough, limits.duties))
        remedy = f"The least found that can is {roster}{cost}. Raise {'BUDGET or ' * bool(cost)}UNIT_HOURS."
    return (
        f"No roster within the limits was found that can keep up with its calls: the queue grows from week to week. "
        f"{remedy} If that is far from what you expect, check the unit of the calls (CALL_RATE_UNIT) and the "
        "time per call."
    )


def _used_up(limits: RosterLimits, trial: Trial) -> tuple[str, ...]:
    if limits.hours is not None and trial.plan.roster.weekly_hours + limits.weekly_hours.min() > limits.hours:
        return (f"the {limits.hours:,.10g} vehicle-hours a week",)
    if not limits.sites.affords(limits.spending(trial.counts) + limits.cost.min()):
        return (f"the budget of {limits.sites.budget:,.10g}",)
    return ()


def _plan_sentence(trial: Trial, goal: float | None) -> str:
    found, fleet = trial.plan, roster_in_words(trial.plan.roster)
    if goal is None:
        return f"The best plan found has {fleet}. It comes from a search, which cannot prove that none is better."
    narrowly = " It does so by less than the margin." if found.on_time - found.margin < goal else ""
    return f"The smallest fleet found to reach {goal:g}% of calls in time is {fleet}.{narrowly}"
