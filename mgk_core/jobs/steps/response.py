"""What the jobs that simulate share: their figures, and today against the plan."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...common.layers import Column
from ...common.monitor import Monitor
from ...model.roster import Roster
from ...results import response_columns as columns
from ...results import response_wording as wording
from ...results.findings import PLAN, TODAY
from ...simulation.assess import CannotEvaluate, Fleet, assess
from ...simulation.result import Evaluation
from ..job import NumberOutput
from .service import Setting

RESPONSE_NUMBERS = (
    NumberOutput("ON_TIME_PERCENT", "Calls reached in time, in percent"),
    NumberOutput("ON_TIME_MARGIN", "Its 95% margin, in points"),
    NumberOutput("MEAN_RESPONSE", "Mean response, in minutes"),
    NumberOutput("P90_RESPONSE", "Response that nine calls in ten are within, in minutes"),
    NumberOutput("MEAN_WAIT", "Mean wait for a free vehicle, in minutes"),
    NumberOutput("HYPERCUBE_ON_TIME_PERCENT", "Calls reached in time by the hypercube model, in percent"),
    NumberOutput("MOVES_PER_SHIFT", "With move-up, a vehicle's moves in 12 hours"),
)
TODAY_NUMBERS = (
    NumberOutput("TODAY_ON_TIME_PERCENT", "Calls reached in time today, in percent"),
    NumberOutput("ON_TIME_GAIN", "The plan's gain on today, in points"),
)
COMPARISON_NUMBERS = (*RESPONSE_NUMBERS, *TODAY_NUMBERS)

TODAY_FLEET = "Today's fleet"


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
        sentences = [wording.headline(self.plan), *wording.details(self.plan)] if self.plan else []
        if self.today:
            sentences.append(wording.against_today(self.plan, self.today))
        basis = {each.service.basis for each in self.evaluations.values()}
        return [*sentences, *self.remarks, *basis]


def compare_with_today(setting: Setting, roster: Roster, monitor: Monitor) -> Comparison:
    """Simulates a plan beside today's stations, if there are any. A fleet that has no figures gets a remark."""
    plan, remarks = _try_deploy(setting, roster, "The plan", monitor.span(0, 0.1))
    today, today_remarks = deploy_today(setting, monitor.span(0.1, 0.2))
    fleets = [fleet for fleet in (plan, today) if fleet]
    found = assess(fleets, setting.options, monitor.span(0.2, 1)) if fleets else []
    remarks = tuple(dict.fromkeys([*remarks, *today_remarks]))
    return Comparison(found[0] if plan else None, found[-1] if today else None, remarks)


def deploy_today(setting: Setting, monitor: Monitor) -> tuple[Fleet | None, tuple[str, ...]]:
    """Today's fleet, if there is one that has figures, and otherwise any reason."""
    return (None, ()) if setting.today is None else _try_deploy(setting, setting.today, TODAY_FLEET, monitor)


def _try_deploy(
    setting: Setting, roster: Roster, subject: str, monitor: Monitor
) -> tuple[Fleet | None, tuple[str, ...]]:
    try:
        return setting.deploy(roster, subject, monitor, is_today=subject == TODAY_FLEET), ()
    except CannotEvaluate as reason:
        monitor.warn(str(reason))
        return None, (str(reason),)


def response_numbers(evaluation: Evaluation | None) -> dict[str, float | None]:
    names = [number.name for number in RESPONSE_NUMBERS]
    if evaluation is None:
        return dict.fromkeys(names)
    p90 = evaluation.p90_response if math.isfinite(evaluation.p90_response) else None
    figures = (evaluation.on_time, evaluation.margin, evaluation.mean_response, p90, evaluation.mean_wait)
    return dict(zip(names, (*figures, evaluation.hypercube_on_time, evaluation.moves_per_shift)))
