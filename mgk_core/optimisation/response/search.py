"""Simulation optimisation: the surrogate proposes fleets, and as it errs by more than they differ, simulation picks."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

import numpy as np

from ...common.arrays import Ints
from ...common.monitor import Deadline, Monitor
from ...model.limits import Limits
from ...simulation.stability import clears_backlog, keeps_up
from .anneal import anneal
from .area import Area
from .cover import Setting
from .moves import neighbours
from .selection import Selector
from .tuning import TUNING


class FleetSearch:
    """Building it finds a good fleet quickly, as `sketch`; `best` goes on from there. All is within the limits."""

    def __init__(
        self, area: Area, limits: Limits, rng: np.random.Generator, deadline: Deadline, monitor: Monitor
    ) -> None:
        self._area, self._limits, self._rng, self._deadline = area, limits, rng, deadline
        self._setting = Setting.guessed(area, limits.vehicles)
        greedy = anneal(self._setting.model(area, rng), limits, 0, rng, deadline, monitor)
        if greedy.any():
            self._setting = Setting.fitted(area, greedy, monitor)
        self._model = self._setting.model(area, rng, *TUNING.variants[0])
        all_steps = int(min(TUNING.all_steps, TUNING.all_multiplications / (1 + self._model.effort)))
        self._steps = min(TUNING.steps_per_vehicle * min(int(greedy.sum()), len(greedy)), all_steps // 2)
        self._variants = TUNING.variants[1 : all_steps // max(self._steps, 1)]
        self.sketch = anneal(self._model, limits, self._steps, rng, deadline, monitor)
        self._seen: set[bytes] = set()
        self._cautious = False  # set once a winner could not keep up

    def best(self, monitor: Monitor, effort: float = 1.0) -> Ints:
        """A fleet that keeps up with its calls, if any was met. `effort` scales the simulation spent."""
        if not self.sketch.any():
            return self.sketch
        selector = Selector(self._area, int(self.sketch.sum()), self._rng, self._deadline)
        starts = self._sound(
            selector.rank(self._starts(monitor.span(0, 0.2)), monitor.span(0.2, 0.25)), monitor, TUNING.climbs
        )
        if not starts:
            starts = [self._central_fleet()]
            if not self._keeps_up(starts[0], monitor):
                return starts[0]
        budget = effort * min(TUNING.work_per_vehicle * int(self.sketch.sum()), TUNING.most_work)
        finalists = [
            fleet for start in starts for fleet in self._climb(start, selector, budget, monitor.span(0.25, 0.85))
        ]
        if self._deadline.passed():
            return finalists[0]
        return selector.rank(finalists, monitor.span(0.85, 1), TUNING.final_stages)[0]

    def _starts(self, monitor: Monitor) -> list[Ints]:
        starts, variants = [self.sketch], self._variants
        for number, variant in enumerate(variants):
            if self._deadline.passed():
                break
            model = self._setting.model(self._area, self._rng, *variant)
            step = monitor.span(number / len(variants), (number + 1) / len(variants))
            starts.append(anneal(model, self._limits, self._steps, self._rng, self._deadline, step))
        if self._limits.today.any() and self._limits.allows(self._limits.today):
            starts.append(self._limits.today)
        return list(self._unseen(starts))

    def _climb(self, start: Ints, selector: Selector, budget: float, monitor: Monitor) -> list[Ints]:
        """Local search: ranks the leaders with their neighbours until the incumbent holds."""
        leaders, former, held = [start], start, 0
        while held < TUNING.patience and selector.work < budget and not self._deadline.passed():
            challengers = self._challengers(leaders, former, monitor)
            if not challengers:
                break
            former, done = leaders[0], selector.work / budget
            ranked = selector.rank([*leaders, *challengers], monitor.span(done, done), incumbent=True)
            leaders = self._sound(ranked, monitor, len(TUNING.challengers)) or leaders
            held = held + 1 if leaders[0] is former else 0
        return leaders

    def _challengers(self, leaders: list[Ints], former: Ints, monitor: Monitor) -> list[Ints]:
        # Changes that each did well against the former best may do better together.
        blends = (leaders[0] + other - former for other in leaders[1:])
        challengers = list(self._unseen(fleet for fleet in blends if self._limits.allows(fleet)))
        for leader, count in zip(leaders, TUNING.challengers):
            monitor.check()
            challengers += islice(self._unseen(neighbours(self._model, self._limits, leader, 2 * count)), count)
        return [fleet for fleet in challengers if not self._cautious or clears_backlog(self._area.deployment(fleet))]

    def _unseen(self, fleets: Iterable[Ints]) -> Iterable[Ints]:
        for fleet in fleets:
            if fleet.tobytes() not in self._seen:
                self._seen.add(fleet.tobytes())
                yield fleet

    def _sound(self, ranked: list[Ints], monitor: Monitor, count: int) -> list[Ints]:
        """The leading few, without those that cannot keep up: a short run does not show that."""
        leading = ranked[:count]
        sound = [fleet for fleet in leading if self._keeps_up(fleet, monitor)]
        self._cautious = self._cautious or len(sound) < len(leading)
        return sound

    def _keeps_up(self, fleet: Ints, monitor: Monitor) -> bool:
        return keeps_up(self._area.deployment(fleet), monitor)

    def _central_fleet(self) -> Ints:
        """The fleet with the shortest mean drive to calls anywhere, which is the best at clearing a backlog."""
        drive = (np.minimum(self._area.drive, 2 * self._area.longest_drive) * self._area.percent).sum(axis=1)
        fleet = self._limits.least_fleet()
        while (allowed := self._limits.room(fleet, stepwise=True)).any():
            fleet[np.where(allowed, drive, np.inf).argmin()] += 1
        return fleet
