"""What the jobs that simulate share: their parameters and figures, and today against the plan."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..common.arrays import Ints
from ..common.errors import InputError
from ..common.layers import Column
from ..common.monitor import Monitor
from ..model.study import Study
from ..results import response_columns as columns
from ..results import response_wording as wording
from ..results.findings import PLAN, TODAY
from ..simulation.assess import CannotEvaluate, Fleet, assess, deploy
from ..simulation.deployment import Target
from ..simulation.result import Evaluation
from ..simulation.statistics import WANTED_MARGIN, SimulationOptions
from .job import NumberOutput
from .request import Kind, Parameter, Request

RESPONSE_TARGET = Parameter(
    "RESPONSE_TARGET",
    Kind.NUMBER,
    "Response target, in minutes",
    "A call is on time when turnout, any wait for a free vehicle and the drive together take this long or less.",
    default=8.0,
    above=0,
)
TURNOUT_TIME = Parameter(
    "TURNOUT_TIME",
    Kind.NUMBER,
    "Turnout time, in minutes",
    "From the call to the vehicle leaving. It counts towards the target, but does not keep a vehicle busy: for that, "
    "add it to the time per call too.",
    default=1.0,
    minimum=0,
)
SIMULATED_CALLS = Parameter(
    "SIMULATED_CALLS",
    Kind.INTEGER,
    "Calls to simulate",
    f"Four times the calls halve the margin. Left empty, enough for a margin of about {WANTED_MARGIN:g} points.",
    minimum=10_000,
    maximum=1_000_000_000,
)
RESPONSE = (RESPONSE_TARGET, TURNOUT_TIME, SIMULATED_CALLS)
# For the jobs whose question is the target itself.
TARGET_FIRST = (RESPONSE_TARGET.but(advanced=False), TURNOUT_TIME.but(advanced=False))

RESPONSE_NUMBERS = (
    NumberOutput("ON_TIME_PERCENT", "Calls reached in time, in percent"),
    NumberOutput("ON_TIME_MARGIN", "Its 95% margin, in points"),
    NumberOutput("MEAN_RESPONSE", "Mean response, in minutes"),
    NumberOutput("P90_RESPONSE", "Response that nine calls in ten are within, in minutes"),
    NumberOutput("MEAN_WAIT", "Mean wait for a free vehicle, in minutes"),
    NumberOutput("HYPERCUBE_ON_TIME_PERCENT", "Calls reached in time by the hypercube model, in percent"),
)
TODAY_NUMBERS = (
    NumberOutput("TODAY_ON_TIME_PERCENT", "Calls reached in time today, in percent"),
    NumberOutput("ON_TIME_GAIN", "The plan's gain on today, in points"),
)
COMPARISON_NUMBERS = (*RESPONSE_NUMBERS, *TODAY_NUMBERS)

TODAY_FLEET = "Today's fleet"


def read_run(request: Request) -> SimulationOptions:
    target = Target(request["RESPONSE_TARGET"], request["TURNOUT_TIME"])
    if target.minutes < target.turnout:
        raise InputError(
            f"{RESPONSE_TARGET} is {target.minutes:g}, which is shorter than {TURNOUT_TIME}, {target.turnout:g}, so no "
            "call could be on time. Raise the target or lower the turnout."
        )
    return SimulationOptions(target, request.get("SEED", 1), request.get("SIMULATED_CALLS"))


def describe_target(target: Target, monitor: Monitor) -> None:
    monitor.info(
        f"A call is on time within {target.minutes:g} minutes, {target.turnout:g} of them for turnout. A vehicle is "
        "free again once it is back at its own station, and calls queue first come, first served."
    )


@dataclass(frozen=True, eq=False)
class Comparison:
    """A plan, and today's stations on the same calls. Either is None where `remarks` say why it has no figures."""

    plan: Evaluation | None
    today: Evaluation | None = None
    remarks: tuple[str, ...] = ()

    @property
    def evaluations(self) -> dict[str, Evaluation]:
        return {name: found for name, found in ((PLAN, self.plan), (TODAY, self.today)) if found}

    @property
    def numbers(self) -> dict[str, float | None]:
        """A value or None for each of COMPARISON_NUMBERS."""
        plan, today = self.plan, self.today
        return {
            **response_numbers(plan),
            "TODAY_ON_TIME_PERCENT": today.on_time if today else None,
            "ON_TIME_GAIN": plan.on_time - today.on_time if plan and today else None,
        }

    @property
    def station_columns(self) -> list[Column]:
        """One value a site. `sim_busy` leaves the name `busy` to the queue model."""
        return columns.station_columns(self.plan, "sim_busy") if self.plan else []

    @property
    def point_columns(self) -> list[Column]:
        return columns.point_columns(self.plan, self.today)

    @property
    def sentences(self) -> list[str]:
        sentences = [wording.headline(self.plan)] if self.plan else []
        if self.today:
            sentences.append(wording.against_today(self.plan, self.today))
        return [*sentences, *self.remarks]


def compare_with_today(study: Study, vehicles: Ints, request: Request, monitor: Monitor) -> Comparison:
    """Simulates a plan beside today's stations, if there are any. A fleet that has no figures gets a remark."""
    run = read_run(request)
    describe_target(run.target, monitor)
    plan, remarks = _try_deploy(study, vehicles, "The plan", monitor.span(0, 0.1))
    today, today_remarks = deploy_today(study, monitor.span(0.1, 0.2))
    fleets = [fleet for fleet in (plan, today) if fleet]
    found = assess(fleets, run, monitor.span(0.2, 1)) if fleets else []
    remarks = tuple(dict.fromkeys([*remarks, *today_remarks]))
    return Comparison(found[0] if plan else None, found[-1] if today else None, remarks)


def deploy_today(study: Study, monitor: Monitor) -> tuple[Fleet | None, tuple[str, ...]]:
    """Today's fleet, if there is one that has figures, and otherwise any reason."""
    return _try_deploy(study, study.sites.today, TODAY_FLEET, monitor) if study.sites.existing.any() else (None, ())


def _try_deploy(study: Study, vehicles: Ints, subject: str, monitor: Monitor) -> tuple[Fleet | None, tuple[str, ...]]:
    try:
        return deploy(study, vehicles, subject, monitor), ()
    except CannotEvaluate as reason:
        monitor.warn(str(reason))
        return None, (str(reason),)


def response_numbers(evaluation: Evaluation | None) -> dict[str, float | None]:
    names = [number.name for number in RESPONSE_NUMBERS]
    if evaluation is None:
        return dict.fromkeys(names)
    p90 = evaluation.p90_response if math.isfinite(evaluation.p90_response) else None
    figures = (evaluation.on_time, evaluation.margin, evaluation.mean_response, p90, evaluation.mean_wait)
    return dict(zip(names, (*figures, evaluation.hypercube_on_time)))
