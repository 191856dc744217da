"""Holds a search's plans to the checker, and to the goal and the guarantees on fresh calls."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Ints
from ...common.errors import InputError
from ...common.monitor import Monitor, Notice
from ...model.checker import require_valid
from ...model.duty import as_roster
from ...model.roster_checker import roster_faults
from ...model.roster_limits import RosterLimits
from ...optimisation.response.planner import Guarantees, Planner
from ...results.guarantees import CREWS_KEPT, Verdict, cost_in_words, loss_verdict, minimum_verdict
from ...results.roster_table import roster_in_words
from ...simulation.assess import CannotEvaluate, Fleet, Overloaded, assess
from ...simulation.result import Evaluation
from .service import Setting

REPAIRS = 2


@dataclass(frozen=True, eq=False)
class Trial:
    """A plan on fresh calls, with today's fleet on the same."""

    counts: Ints
    fleet: Fleet
    plan: Evaluation
    today: Evaluation | None
    verdicts: dict[str, Verdict]  # by the fields of Guarantees
    notices: list[Notice]  # to be shown only if the plan is chosen

    @property
    def missed_by(self) -> dict[str, float]:
        """The most points by which each district falls short of a guarantee."""
        return dict(
            sorted((each for own in self.verdicts.values() for each in own.missed_by.items()), key=lambda each: each[1])
        )


@dataclass(frozen=True, eq=False)
class Judge:
    setting: Setting
    limits: RosterLimits
    guarantees: Guarantees
    today: Fleet | None
    goal: float | None

    def first_to_meet(self, candidates: Iterable[Ints], monitor: Monitor) -> Trial:
        failure = InputError()
        for counts in candidates:
            try:
                trial = self._trial(counts, monitor)
            except Overloaded as reason:
                failure = reason
                continue
            if trial.plan.on_time >= (self.goal or 0.0):
                return trial
            size = "VEHICLES" if self.limits.hours is None else "UNIT_HOURS"
            failure = InputError(
                f"No fleet within the limits was found to reach {self.goal:g}% of calls in time. The best, "
                f"{roster_in_words(trial.plan.roster)}, reaches {trial.plan.on_time:.2f}%, and the ceiling from its "
                f"stations is {trial.plan.ceiling:.2f}%. Loosen {size}, MAX_STATIONS, MAX_PER_STATION or BUDGET, or "
                "lower the goal (ON_TIME_GOAL)."
            )
        raise failure

    def repaired(self, trial: Trial, planner: Planner, districts: Sequence[str], monitor: Monitor) -> Trial:
        """The search's own calls may have flattered a district that only just meets its floor."""
        for attempt in range(REPAIRS):
            if not trial.missed_by:
                break
            step = monitor.span(attempt / REPAIRS, (attempt + 1) / REPAIRS)
            missed = np.array([trial.missed_by.get(name, 0.0) for name in districts])
            counts = planner.repaired(trial.counts, missed, self.goal is not None, step.span(0, 0.8))
            if counts is None or (counts == trial.counts).all():
                break
            other = self._trial(counts, step.span(0.8, 1))
            is_nearer = max(other.missed_by.values(), default=0.0) < max(trial.missed_by.values())
            trial = other if is_nearer and other.plan.on_time >= (self.goal or 0.0) else trial
        return trial

    def with_costs(self, trial: Trial, planner: Planner, monitor: Monitor) -> list[tuple[Verdict, str]]:
        """Each guarantee's verdict, and what it costs in words."""
        costs = []
        for done, (name, verdict) in enumerate(trial.verdicts.items()):
            step = monitor.span(done / len(trial.verdicts), (done + 1) / len(trial.verdicts)).silent()
            others = replace(self.guarantees, **{name: getattr(Guarantees, name)})
            counts = planner.under(others, trial.counts, self.goal is not None, step.span(0, 0.8))
            plan, without = trial.plan, None
            try:
                fleet = self.setting.deploy(as_roster(counts, self.limits.duties), "That plan", step.span(0.8, 0.8))
                plan, without = assess([trial.fleet, fleet], self.setting.options, step.span(0.8, 1))
            except CannotEvaluate:
                pass  # the words say so
            costs.append((verdict, cost_in_words(trial.plan.on_time, plan, without)))
        return costs

    def _trial(self, counts: Ints, monitor: Monitor) -> Trial:
        roster, quiet = as_roster(counts, self.limits.duties), monitor.silent()
        require_valid(roster_faults(self.limits, roster))
        if not counts.any():
            raise InputError("The limits allow no vehicle at any site. Loosen BUDGET, MAX_NEW or SITE_CAPACITY.")
        fleet = self.setting.deploy(roster, "The best plan found", quiet.span(0, 0.1))
        plan, *others = assess([fleet, self.today] if self.today else [fleet], self.setting.options, quiet.span(0.1, 1))
        today, wanted, verdicts = others[0] if others else None, self.guarantees, {}
        if wanted.district_minimum is not None:
            verdicts["district_minimum"] = minimum_verdict(plan, wanted.district_minimum)
        if wanted.max_loss is not None and today:
            verdicts["max_loss"] = loss_verdict(plan, today, wanted.max_loss)
        if wanted.keep_crews:
            verdicts["keep_crews"] = CREWS_KEPT
        return Trial(counts, fleet, plan, today, verdicts, quiet.notices)
