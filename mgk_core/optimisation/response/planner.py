"""One optimiser over sites, types and shifts, with the guarantees that a council may ask of it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Deadline, Monitor
from ...model.duty import counts_of, duties_of
from ...model.roster import Roster
from ...model.roster_limits import RosterLimits
from ...model.week import HOURS_A_WEEK
from ...simulation.stability import MOST_VEHICLES
from .estimate import Estimator
from .floors import Floors
from .goal import GoalSearch
from .problem import ResponseProblem
from .search import PlanSearch
from .tuning import TUNING


@dataclass(frozen=True)
class Guarantees:
    district_minimum: float | None = None  # percent in time
    max_loss: float | None = None  # points, against today
    keep_crews: bool = False

    @property
    def has_floors(self) -> bool:
        return bool(self.district_minimum) or self.max_loss is not None


class Planner:
    """Its plans are for fresh calls to judge."""

    def __init__(
        self,
        problem: ResponseProblem,
        limits: RosterLimits,
        guarantees: Guarantees,
        today: Roster | None,
        rng: np.random.Generator,
        deadline: Deadline,
        monitor: Monitor,
    ) -> None:
        self._problem, self._limits, self._guarantees = problem, limits, guarantees
        self._rng, self._deadline = rng, deadline
        on_duty = min(limits.sites.vehicles, (limits.hours or np.inf) / HOURS_A_WEEK, 3 * problem.load + 4)
        calls = TUNING.calls_per_vehicle * (np.inf if guarantees.has_floors else on_duty)
        self._estimator = Estimator(problem, float(np.clip(calls, *TUNING.calls)), rng, monitor)
        can_be_planned = today is not None and set(duties_of(today)) <= set(limits.duties)
        self._today = [counts_of(today, limits.duties)] if today and can_be_planned else []
        self._raised: Floats = np.zeros(len(problem.district_shares))
        self._shares_today: Floats | None = None

    def candidates(self, goal: float | None, monitor: Monitor) -> Iterable[Ints]:
        """The best plan; or for a goal, those that may meet it, the smallest first."""
        floors = self._floors(self._guarantees, monitor.span(0, 0))
        if goal is None:
            return [self._search(self._limits, floors, [], 1.0, monitor)]
        return GoalSearch(self._estimator, self._limits, floors, self._rng, self._deadline, monitor).candidates(goal)

    def repaired(self, plan: Ints, missed_by: Floats, resized: bool, monitor: Monitor) -> Ints | None:
        """Another try after fresh calls showed districts just short; None if the search too found that they must be."""
        floors = self._floors(self._guarantees, monitor.span(0, 0))
        districts = self._estimator.exact([plan], monitor.span(0, 0.1)).districts[0]
        if not floors.are_met(districts) or self._deadline.passed():
            return None
        self._raised = np.where(missed_by > 0, missed_by - floors.missed_by(districts), self._raised)
        floors = self._floors(self._guarantees, monitor.span(0.1, 0.1))
        return self._search(self._as_large(plan, resized), floors, [plan], TUNING.goal_effort, monitor.span(0.1, 1))

    def under(self, guarantees: Guarantees, plan: Ints, resized: bool, monitor: Monitor) -> Ints:
        """The best plan under fewer guarantees than this one, to show what the others cost."""
        limits = self._as_large(plan, resized)
        if not guarantees.keep_crews:
            limits = replace(limits, kept=0 * limits.kept, most=np.maximum(limits.most, limits.kept.sum(axis=0)))
        floors = self._floors(guarantees, monitor.span(0, 0))
        return self._search(limits, floors, [plan], TUNING.cost_effort, monitor)

    def least_to_keep_up(self, monitor: Monitor) -> Ints | None:
        """With no limit on hours or money."""
        sites = replace(self._limits.sites, budget=None, vehicles=MOST_VEHICLES)
        limits = replace(self._limits, sites=sites, hours=float(MOST_VEHICLES * HOURS_A_WEEK))
        return GoalSearch(self._estimator, limits, Floors(), self._rng, self._deadline, monitor).least_to_keep_up()

    def _search(self, limits: RosterLimits, floors: Floors, known: list[Ints], effort: float, monitor: Monitor) -> Ints:
        search = PlanSearch(self._estimator, limits, floors, self._rng, self._deadline, monitor.span(0, 0.08))
        return search.best(monitor.span(0.08, 1), effort, [*known, *self._today])

    def _as_large(self, plan: Ints, resized: bool) -> RosterLimits:
        """The limits, with the size that a goal came to in place of their own."""
        limits, totals = self._limits, plan.sum(axis=0)
        if not resized:
            return limits
        if limits.hours is not None:
            return replace(limits, hours=float(limits.weekly_hours @ totals))
        return replace(limits, sites=replace(limits.sites, vehicles=int((totals @ limits.on_duty).max())))

    def _floors(self, guarantees: Guarantees, monitor: Monitor) -> Floors:
        """Today's shares are taken on the search's own calls, so that their luck is the plan's too."""
        if not guarantees.has_floors:
            return Floors()
        shares = self._problem.district_shares
        percent = np.full(len(shares), guarantees.district_minimum or 0.0)
        if guarantees.max_loss is not None:
            if self._shares_today is None:
                self._shares_today = self._estimator.exact(self._today, monitor).districts[0]
            percent = np.maximum(percent, self._shares_today - guarantees.max_loss)
        noise = np.sqrt(percent * np.maximum(100 - percent, 0) / (TUNING.judged_calls * shares))
        return Floors(percent, np.minimum(noise, TUNING.most_safety) + self._raised)
