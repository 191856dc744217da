"""The fewest vehicles that reach a stated share of calls in time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...common.arrays import Ints
from ...common.monitor import Deadline, Monitor
from ...model.limits import Limits
from ...model.problem import Demand
from ...model.times import TravelTimes
from ...simulation.stability import keeps_up
from ...simulation.statistics import batch_margin
from .area import Area
from .estimate import estimate
from .search import FleetSearch
from .tuning import TUNING


def ceiling(demand: Demand, in_time: TravelTimes, limits: Limits) -> float:
    """The percentage of calls that some usable site is in time of. No fleet can do better."""
    points = np.unique(in_time.point[limits.usable[in_time.site]])
    return 100 * (math.fsum(demand.rate[points]) / math.fsum(demand.rate))


class GoalSearch:
    """Sketches find the size roughly, and full searches try to do with fewer."""

    def __init__(
        self, area: Area, limits: Limits, goal: float, rng: np.random.Generator, deadline: Deadline, monitor: Monitor
    ) -> None:
        self._area, self._limits, self._goal = area, limits, goal
        self._rng, self._deadline, self._monitor = rng, deadline, monitor
        self._searches: dict[int, tuple[FleetSearch, float]] = {}
        self._fewest = max(int(limits.least_fleet().sum()), 1)

    def candidates(self) -> Iterator[Ints]:
        """Fleets that may meet the goal, the smallest first, for a fresh simulation to judge. There is at least one."""
        size = self._rough_size()
        hopeful: list[Ints] = []
        for fewer in range(size - 1, self._fewest - 1, -1):
            if self._sketch(fewer)[1] < self._goal - TUNING.goal_reach or self._deadline.passed():
                break
            fleet = self._best(fewer)
            if sum(self._score(fleet)) < self._goal:
                break
            hopeful.append(fleet)
        yield from reversed(hopeful)
        yield self._best(size)
        start = size
        while not self._is_largest(size):
            size = min(size + max((size - start) // 2, 1), self._limits.vehicles)
            if self._sketch(size)[1] >= self._goal:
                yield self._sketch(size)[0].sketch

    def _rough_size(self) -> int:
        """The least size whose sketch meets the goal, or the largest that the limits allow."""
        load = float((self._area.demand.rate * self._area.demand.service).sum())
        short, enough = self._fewest - 1, min(max(self._fewest, math.ceil(2 * load)), self._limits.vehicles)
        while self._sketch(enough)[1] < self._goal:
            if self._is_largest(enough):
                return max(int(self._sketch(enough)[0].sketch.sum()), self._fewest)
            short, enough = enough, min(2 * enough, self._limits.vehicles)
        while enough - short > 1:
            middle = (short + enough) // 2
            short, enough = (short, middle) if self._sketch(middle)[1] >= self._goal else (middle, enough)
        return enough

    def _is_largest(self, size: int) -> bool:
        """Whether more vehicles are barred, by their own limit or by those on room and money."""
        return size >= self._limits.vehicles or self._sketch(size)[0].sketch.sum() < size / 2

    def _sketch(self, size: int) -> tuple[FleetSearch, float]:
        if size not in self._searches:
            step = self._next_step(0.05)
            search = FleetSearch(self._area, replace(self._limits, vehicles=size), self._rng, self._deadline, step)
            self._searches[size] = (search, self._score(search.sketch)[0])
        return self._searches[size]

    def _best(self, size: int) -> Ints:
        return self._sketch(size)[0].best(self._next_step(0.6), TUNING.goal_effort)

    def _score(self, fleet: Ints) -> tuple[float, float]:
        """The percentage on time, and its margin."""
        monitor = self._next_step(0.0)
        if not fleet.any() or not keeps_up(self._area.deployment(fleet), monitor):
            return 0.0, 0.0
        (batches,) = estimate(self._area, [fleet], TUNING.goal_calls, self._rng, monitor).on_time
        return round(float(batches.mean()), 4), round(float(batch_margin(batches)), 4)

    def _next_step(self, share: float) -> Monitor:
        """The number of steps is not known, so each takes a share of the progress that is left."""
        step, self._monitor = self._monitor.span(0, share), self._monitor.span(share, 1)
        return step
