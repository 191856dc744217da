"""The fewest vehicles, or vehicle-hours, that reach a stated share of calls in time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Callable

import numpy as np

from ...common.arrays import Ints
from ...common.monitor import Deadline, Monitor
from ...model.roster_limits import RosterLimits
from ...model.week import HOURS_A_WEEK
from ...simulation.stability import keeps_up
from ...simulation.statistics import batch_margin
from ...simulation.targets import Reach
from .estimate import Estimator
from .floors import Floors
from .least import least_plan
from .problem import ResponseProblem
from .search import PlanSearch
from .tuning import TUNING


def ceiling(problem: ResponseProblem, limits: RosterLimits) -> float:
    """The percentage in time with vehicles always free at every usable site. No plan can do better."""
    nearest = problem.drive.min(axis=0, where=limits.sites.usable[:, None], initial=np.inf)
    late = [
        (1 - Reach(problem.demand, problem.service, at).chance(nearest)) ** vehicles
        for at, vehicles in enumerate(np.bincount(problem.need_class))
    ]
    return round(100 * (1 - float(problem.service.shares @ np.array(late) @ problem.shares)), 9)


class GoalSearch:
    """Sketches find the size roughly, and full searches try to do with less.

    A size counts vehicles, or where the limits are on hours, steps of so many hours.
    """

    def __init__(
        self,
        estimator: Estimator,
        limits: RosterLimits,
        floors: Floors,
        rng: np.random.Generator,
        deadline: Deadline,
        monitor: Monitor,
    ) -> None:
        self._estimator, self._limits, self._floors = estimator, limits, floors
        self._rng, self._deadline, self._monitor = rng, deadline, monitor
        self._searches: dict[int, tuple[PlanSearch, float, float]] = {}
        minutes = np.round(60 * limits.weekly_hours[limits.most > 0]).astype(int)
        self._step = max(np.gcd.reduce(minutes), minutes.min() / 2) / 60
        self._fewest = max(self._size_of(least_plan(limits)), 1)
        self._most = limits.sites.vehicles if limits.hours is None else math.ceil(limits.hours / self._step)

    def candidates(self, goal: float) -> Iterator[Ints]:
        """Plans that may meet the goal, the smallest first, for a fresh simulation to judge. There is at least one."""
        size = self._rough_size(goal)
        must_meet_floors = False
        if self._floors:
            # Floors that a far larger plan still misses are no reason to spend more.
            most = min(self._most, TUNING.goal_growth * size)
            fair = self._least(lambda size: self._sketch(size)[1] >= goal and self._sketch(size)[2] <= 0, size, most)
            size, must_meet_floors = fair or size, fair is not None
        hopeful: list[Ints] = []
        for fewer in range(size - 1, self._fewest - 1, -1):
            if self._sketch(fewer)[1] < goal - TUNING.goal_reach or self._deadline.passed():
                break
            plan = self._best(fewer)
            on_time, margin, missed = self._score(plan)
            if on_time + margin < goal or (must_meet_floors and missed > 0):
                break
            hopeful.append(plan)
        yield from reversed(hopeful)
        yield self._best(size)
        start = size
        while not self._is_largest(size, self._most):
            size = min(size + max((size - start) // 2, 1), self._most)
            if self._sketch(size)[1] >= goal:
                yield self._best(size) if self._floors else self._sketch(size)[0].sketch

    def least_to_keep_up(self) -> Ints | None:
        size = self._least(lambda size: self._sketch(size)[1] >= 0, self._fewest, self._most)
        return None if size is None else self._sketch(size)[0].sketch

    def _rough_size(self, goal: float) -> int:
        """The least size whose sketch meets the goal, or the largest that the limits allow."""
        size = self._least(lambda size: self._sketch(size)[1] >= goal, self._fewest, self._most)
        largest = self._sketch(max(self._searches))[0].sketch
        return size or min(max(self._size_of(largest), self._fewest), self._most)

    def _least(self, suffices: Callable[[int], bool], fewest: int, most: int) -> int | None:
        """By doubling and then bisection."""
        twice_the_load = (
            2 * self._estimator.problem.load * (1 if self._limits.hours is None else HOURS_A_WEEK / self._step)
        )
        short, enough = fewest - 1, min(max(fewest, math.ceil(twice_the_load)), most)
        while not suffices(enough):
            if self._is_largest(enough, most):
                return None
            short, enough = enough, min(2 * enough, most)
        while enough - short > 1:
            middle = (short + enough) // 2
            short, enough = (short, middle) if suffices(middle) else (middle, enough)
        return enough

    def _is_largest(self, size: int, most: int) -> bool:
        """Whether a larger plan is barred, by the limit on size or by those on room and money."""
        return size >= most or self._size_of(self._sketch(size)[0].sketch) < size / 2

    def _size_of(self, plan: Ints) -> int:
        limits, totals = self._limits, plan.sum(axis=0)
        if limits.hours is None:
            return int((totals @ limits.on_duty).max())
        return math.ceil(round(limits.weekly_hours @ totals / self._step, 6))

    def _sketch(self, size: int) -> tuple[PlanSearch, float, float]:
        """A search, and its sketch's share in time and worst shortfall."""
        if size not in self._searches:
            limits = self._limits
            if limits.hours is None:
                limits = replace(limits, sites=replace(limits.sites, vehicles=size))
            else:
                limits = replace(limits, hours=min(size * self._step, limits.hours))
            search = PlanSearch(self._estimator, limits, self._floors, self._rng, self._deadline, self._next_step(0.05))
            on_time, _, missed = self._score(search.sketch)
            self._searches[size] = search, on_time, missed
        return self._searches[size]

    def _best(self, size: int) -> Ints:
        return self._sketch(size)[0].best(self._next_step(0.6), TUNING.goal_effort)

    def _score(self, plan: Ints) -> tuple[float, float, float]:
        """The percentage in time, below 0 for a plan that cannot keep up; its margin; and the worst shortfall."""
        monitor = self._next_step(0.0)
        if not plan.any() or not keeps_up(self._estimator.problem.deployment(plan), monitor):
            return -np.inf, 0.0, np.inf
        found = self._estimator.exact([plan], monitor)
        missed = 0.0 if self._floors.are_met(found.districts) else float(self._floors.missed_by(found.districts).max())
        # A sample cannot tell a plan that just meets a round goal from one that just misses it: fresh calls decide.
        return float(found.on_time.mean()) + 0.02, float(batch_margin(found.on_time[0])), missed

    def _next_step(self, share: float) -> Monitor:
        """The number of steps is not known, so each takes a share of the progress that is left."""
        step, self._monitor = self._monitor.span(0, share), self._monitor.span(share, 1)
        return step
