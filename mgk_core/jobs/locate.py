"""The main job: stations and vehicles that cover the most people within a waiting limit."""

from __future__ import annotations

from ..common.layers import Table
from ..common.monitor import Monitor
from ..model.plan import Solution
from ..model.problem import Problem
from ..model.roster import ANY_TYPE, Roster
from ..optimisation.mgk.solve import Method, SolveOptions, solve
from ..results import tables
from ..results.changes import caution, change_sentences
from ..results.explain import bound_sentence, cover_sentence, plan_notices
from ..results.findings import Findings
from ..results.response_columns import breakdown_tables
from ..results.response_wording import WHY_COVER_DIFFERS
from . import parameters as shared
from .job import Group, Job, NumberOutput, Outcome
from .parameters.service import BREAKDOWN, SERVICE, SIMULATED_CALLS
from .parameters.travel import SNAPS, TRAVEL
from .request import Kind, Parameter, Request
from .steps.limits import read_limits, read_range, read_standard
from .steps.priority_waits import PRIORITY_WAITS
from .steps.response import COMPARISON_NUMBERS, Comparison, compare_with_today
from .steps.service import read_setting

SIMULATE = Parameter(
    "SIMULATE",
    Kind.FLAG,
    "Also simulate how many calls the plan reaches in time",
    "Coverage leaves out uncovered calls and help between stations. The simulation has both, and takes a few seconds.",
    default=True,
)

# Each number, with its name and type in SUMMARY.
NUMBERS = (
    (NumberOutput("COVERED_POPULATION", "Population covered"), "covered", float),
    (NumberOutput("COVERED_PERCENT", "Population covered, in percent"), "percent", float),
    (NumberOutput("UPPER_BOUND", "The most that any plan could cover"), "bound", float),
    (shared.GAP_PERCENT, "gap_pct", float),
    (shared.STATIONS_USED, "stations", int),
    (shared.VEHICLES_USED, "vehicles", int),
    (NumberOutput("VEHICLES_NEEDED", "Vehicles that the waiting limit needs"), "veh_needed", int),
    (NumberOutput("COST", "Cost of the sites and vehicles"), "cost", float),
)
SIMULATED_FIELDS = {
    "ON_TIME_PERCENT": "on_time",
    "ON_TIME_MARGIN": "margin",
    "MEAN_RESPONSE": "resp_min",
    "P90_RESPONSE": "p90_min",
    "TODAY_ON_TIME_PERCENT": "ontime_was",
}


def run(request: Request, monitor: Monitor) -> Outcome:
    setting = read_setting(request, monitor.span(0.0, 0.1))
    study = setting.study
    reach = read_range(request, monitor)
    limits, standard = read_limits(request, study, monitor), read_standard(request, monitor)
    in_range = study.router.times(monitor.span(0.1, 0.2), reach)
    problem = Problem(study.demand, in_range, limits, standard, closest_only=request["ASSIGNMENT_RULE"] == 1)
    solution = solve(problem, solve_options(request), monitor.span(0.2, 0.85))
    allocation = tables.Allocation.of(in_range, solution.plan.vehicles, solution.plan.station)
    for notice in plan_notices(study, problem, solution, allocation, reach):
        monitor.say(notice)
    comparison = Comparison(None)
    if request["SIMULATE"]:
        comparison = compare_with_today(
            setting, Roster.round_the_clock(solution.plan.vehicles, ANY_TYPE), monitor.span(0.85, 1.0)
        )
    numbers = {**_numbers(problem, solution), **comparison.numbers}
    answer = [cover_sentence(study, solution, reach), bound_sentence(study, solution), *comparison.sentences]
    queue = tables.queue_columns(problem, allocation)
    simulated = comparison.station_columns, comparison.point_columns
    layers = tables.plan_tables(study, allocation, request.wants, queue, *simulated)
    findings = Findings(study, layers, comparison.evaluations, limits, problem, solution, reach)
    answer = [caution(findings), *answer, *change_sentences(findings), WHY_COVER_DIFFERS * bool(comparison.plan)]
    summary = _summary(numbers, request["SEED"])
    return Outcome(
        tables={**layers, **breakdown_tables(comparison.plan, request.wants), "SUMMARY": summary},
        answer=[sentence for sentence in answer if sentence],
        numbers=numbers,
        crs_layer=study.points.layer,
        findings=findings,
    )


def solve_options(request: Request) -> SolveOptions:
    tuning = {name.lower(): request[name] for name in ("EFFORT", "ALPHA", "ITERATIONS") if request[name] is not None}
    return SolveOptions(Method(request["METHOD"]), request["SEED"], request["TIME_LIMIT"], **tuning)


def _numbers(problem: Problem, solution: Solution) -> dict[str, float | None]:
    vehicles, total = solution.plan.vehicles, float(problem.demand.population.sum())
    return {
        "COVERED_POPULATION": solution.covered,
        "COVERED_PERCENT": min(100 * solution.covered / total, 100.0) if total else 0.0,
        "UPPER_BOUND": float(solution.upper_bound),
        "GAP_PERCENT": float(solution.gap_percent),
        "STATIONS_USED": int((vehicles > 0).sum()),
        "VEHICLES_USED": int(vehicles.sum()),
        "VEHICLES_NEEDED": int(solution.vehicles_needed),
        "COST": problem.limits.spending(vehicles),
    }


def _summary(numbers: dict[str, float | None], seed: int) -> Table:
    figures = [(field, kind, numbers[number.name], number.label) for number, field, kind in NUMBERS]
    figures += [
        (SIMULATED_FIELDS[number.name], float, numbers[number.name], number.label)
        for number in COMPARISON_NUMBERS
        if number.name in SIMULATED_FIELDS
    ]
    return tables.summary_table([*figures, ("seed", int, seed, shared.SEED.label)])


JOB = Job(
    id="locate",
    title="Place stations and vehicles",
    group=Group.PLAN,
    summary=(
        "Chooses stations, and the vehicles at each, to cover the most people. A person is covered when a station is "
        "in range and is not so busy that its calls wait too long for a vehicle. The log says how far from the best "
        "possible plan the result can be, and how many calls it reaches in time."
    ),
    example=(
        "On the sample town, choose its demand with the field population, 4.2 calls an hour, its sites and roads, and "
        "8 vehicles at 5 stations. Add today's stations to see who gains."
    ),
    parameters=(
        *shared.DEMAND,
        shared.DISTRICT,
        *shared.SITES,
        *shared.TODAY,
        *TRAVEL,
        *shared.FLEET,
        *shared.RANGE,
        *shared.WAIT,
        PRIORITY_WAITS,
        SIMULATE,
        *SERVICE,
        SIMULATED_CALLS,
        *shared.METHOD,
        *shared.SEARCH,
    ),
    tables=(shared.STATIONS, shared.ASSIGNMENTS, shared.LINES, shared.SUMMARY, SNAPS, BREAKDOWN),
    numbers=(*(number for number, _, _ in NUMBERS), *COMPARISON_NUMBERS),
    has_report=True,
    run=run,
)
