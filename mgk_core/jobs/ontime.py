"""mgk:ontime, stations and vehicles for the most calls reached in time."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..common.arrays import Ints
from ..common.errors import InputError
from ..common.monitor import Deadline, Monitor
from ..common.words import fleet_in_words
from ..model.checker import fleet_faults, require_valid
from ..model.limits import Limits
from ..model.roster import Roster
from ..model.times import Range
from ..optimisation.response.area import survey
from ..optimisation.response.goal import GoalSearch, ceiling
from ..optimisation.response.search import FleetSearch
from ..results.findings import Findings
from ..results.response_columns import response_tables
from ..results.response_wording import second_opinion
from ..simulation.assess import Overloaded, assess, deploy, refuse_if_too_many, require_calls
from ..simulation.result import Evaluation
from ..simulation.stability import MOST_VEHICLES
from ..simulation.targets import Reach
from . import parameters as shared
from . import response
from .job import Group, Job, Outcome
from .limits import read_limits
from .request import Kind, Parameter, Request
from .service import BREAKDOWN, SIMULATED_CALLS, TARGET_FIRST, Setting, read_setting
from .travel_parameters import SNAPS, TRAVEL

ON_TIME_GOAL = Parameter(
    "ON_TIME_GOAL",
    Kind.NUMBER,
    "Goal: calls reached in time, in percent",
    "Finds the fewest vehicles that reach this share, such as 90. The number of vehicles is then only an upper limit, "
    "and may be left empty.",
    above=0,
    maximum=100,
)


def run(request: Request, monitor: Monitor) -> Outcome:
    goal, deadline = request["ON_TIME_GOAL"], Deadline(request["TIME_LIMIT"])
    setting = read_setting(request, monitor.span(0, 0.05))
    study = setting.study
    require_calls(study)
    open_ended = goal is not None and request["VEHICLES"] is None
    if open_ended:
        monitor.info(f"No most vehicles is given, so any fleet up to {MOST_VEHICLES:,} may meet the goal.")
    limits = read_limits(request, study, monitor, vehicles=MOST_VEHICLES if open_ended else None)
    refuse_if_too_many(limits.vehicles, "The fleet (VEHICLES)")
    if goal is not None:
        _refuse_goal_above_ceiling(setting, limits, goal, monitor)
    area = survey(study, setting.service, monitor.span(0.05, 0.1))
    # A stream of its own, so that the calls on which the winner is reported played no part in choosing it.
    rng, searching = np.random.default_rng([setting.options.seed, 1]), monitor.span(0.1, 0.9)
    if goal is None:
        search = FleetSearch(area, limits, rng, deadline, searching.span(0, 0.05))
        fleets: Iterable[Ints] = [search.best(searching.span(0.05, 1))]
    else:
        fleets = GoalSearch(area, limits, goal, rng, deadline, searching).candidates()
    plan, comparison = _first_to_meet(goal or 0.0, fleets, setting, limits, monitor.span(0.9, 0.98))
    if deadline.cut_short:
        monitor.warn("The time limit (TIME_LIMIT) cut the search short. A longer one may find a better plan.")
    used = {"STATIONS_USED": int(np.count_nonzero(plan.vehicles)), "VEHICLES_USED": int(plan.vehicles.sum())}
    tables = response_tables(study, plan, comparison.today, request.wants, monitor.span(0.98, 1))
    return Outcome(
        tables,
        [_plan_sentence(plan, goal), *comparison.sentences, second_opinion(plan)],
        {**comparison.numbers, **used},
        crs_layer=study.points.layer,
        findings=Findings(study, tables, comparison.evaluations, limits, goal=goal),
    )


def _refuse_goal_above_ceiling(setting: Setting, limits: Limits, goal: float, monitor: Monitor) -> None:
    study, target = setting.study, setting.service.target
    reach = Range(float(Reach(study.demand, setting.service, 0).median.max()))
    most = ceiling(study.demand, study.router.times(monitor.span(0, 0), reach), limits)
    if goal > most:
        raise InputError(
            f"No fleet can reach {goal:g}% of calls within {target:g} minutes from these sites. The ceiling is "
            f"{most:.2f}%, with a vehicle always free at every site: the other calls are too far from all of them. "
            "Add candidate sites (SITES), lower the goal (ON_TIME_GOAL) or lengthen the target (RESPONSE_TARGET)."
        )
    monitor.info(f"The ceiling from these sites, with a vehicle always free at every one, is {most:.2f}% in time.")


def _first_to_meet(
    goal: float, fleets: Iterable[Ints], setting: Setting, limits: Limits, monitor: Monitor
) -> tuple[Evaluation, response.Comparison]:
    """Judges each fleet on fresh calls, beside today's."""
    today, remarks = response.deploy_today(setting, monitor.span(0, 0.1))
    failure = ""
    for vehicles in fleets:
        require_valid(fleet_faults(limits, vehicles))
        if not vehicles.any():
            raise InputError("The limits allow no vehicle at any site. Loosen BUDGET, MAX_NEW or SITE_CAPACITY.")
        quiet = monitor.silent()  # only the fleet that is chosen has its warnings shown
        try:
            fleet = deploy(
                setting.study,
                setting.service,
                Roster.round_the_clock(vehicles),
                "The best plan found",
                quiet.span(0.1, 0.2),
            )
        except Overloaded as reason:
            failure = str(reason)
            continue
        plan, *others = assess([fleet, today] if today else [fleet], setting.options, quiet.span(0.2, 1))
        if plan.on_time >= goal:
            for notice in quiet.notices:
                monitor.say(notice)
            return plan, response.Comparison(plan, others[0] if others else None, remarks)
        failure = (
            f"No fleet within the limits was found to reach {goal:g}% of calls in time. The best, "
            f"{fleet_in_words(plan.vehicles)}, reaches {plan.on_time:.2f}%, and the ceiling from its stations is "
            f"{plan.ceiling:.2f}%. Loosen VEHICLES, MAX_STATIONS, MAX_PER_STATION or BUDGET, or lower the goal "
            "(ON_TIME_GOAL)."
        )
    raise InputError(failure)


def _plan_sentence(plan: Evaluation, goal: float | None) -> str:
    fleet = fleet_in_words(plan.vehicles)
    if goal is None:
        return f"The best plan found has {fleet}. It comes from a search, which cannot prove that none is better."
    narrowly = " It does so by less than the margin." if plan.on_time - plan.margin < goal else ""
    return f"The smallest fleet found to reach {goal:g}% of calls in time is {fleet}.{narrowly}"


JOB = Job(
    id="ontime",
    title="Place stations for the most calls in time",
    group=Group.PLAN,
    summary="Chooses stations, and the vehicles at each, to reach the most calls within the response target when the "
    "nearest free vehicle answers. Given a goal, it finds the fewest vehicles that meet it. Plans are compared by "
    "simulation, and the winner is measured on fresh calls.",
    example="On the sample town, choose its demand with the field population, 4.2 calls an hour, its sites and roads, "
    "and 8 vehicles. Or leave the vehicles empty and set a goal of 90 under Advanced.",
    parameters=(
        *shared.adapted(shared.DEMAND, POPULATION={"help": "How many people each point has. It spreads total calls."}),
        shared.DISTRICT,
        *shared.SITES,
        *shared.TODAY,
        *TRAVEL,
        *shared.FLEET,
        *shared.adapted(TARGET_FIRST, without=["CLASSES", "ROSTER"]),
        ON_TIME_GOAL,
        SIMULATED_CALLS,
        *shared.SEARCH,
    ),
    tables=(shared.STATIONS, shared.ASSIGNMENTS, SNAPS, BREAKDOWN),
    numbers=(*response.COMPARISON_NUMBERS, shared.STATIONS_USED, shared.VEHICLES_USED),
    has_report=True,
    run=run,
)
