"""Simulation optimisation: the surrogate proposes plans, and as it errs by more than they differ, simulation picks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Deadline, Monitor
from ...model.roster_limits import RosterLimits
from ...simulation.stability import clears_backlog, keeps_up
from .anneal import anneal, cooling
from .discrepancy import Discrepancy
from .estimate import Estimator
from .floors import Floors
from .neighbours import neighbours
from .selection import Selector
from .sketch import central_plan, greedy_plan
from .surrogate import Surrogate
from .tuning import TUNING


class PlanSearch:
    """Building it finds a good plan quickly, as `sketch`; `best` goes on from there. All is within the limits."""

    def __init__(
        self,
        estimator: Estimator,
        limits: RosterLimits,
        floors: Floors,
        rng: np.random.Generator,
        deadline: Deadline,
        monitor: Monitor,
    ) -> None:
        self._estimator, self._limits, self._rng, self._deadline = estimator, limits, rng, deadline
        self._problem, self._floors = estimator.problem, floors
        self._districts: dict[bytes, Floats] = {}
        self._greedy, self._reference = greedy_plan(estimator, limits, rng, monitor.span(0, 0.2))
        self._model = Surrogate(self._problem, self._reference, rng, *TUNING.variants[0])
        self._scale = TUNING.duties_effort if len(limits.duties) > 1 else 1.0
        all_steps = int(self._scale * min(TUNING.all_steps, TUNING.all_multiplications / (1 + self._model.effort)))
        movable = min(int((self._greedy - limits.kept).sum()), self._greedy.size)
        self._steps = min(int(self._scale**0.5 * TUNING.steps_per_vehicle * movable), all_steps // 2)
        self._variants = TUNING.variants[1 : all_steps // max(self._steps, 1)]
        self.sketch = anneal(
            self._model, limits, self._greedy, cooling(self._steps), rng, deadline, monitor.span(0.2, 0.7)
        )
        for _ in range(2 * bool(floors)):
            self.sketch = self._annealed_again(self._model, self.sketch, monitor.span(0.7, 0.7))
        self._discrepancy = Discrepancy(self._model, self._greedy)
        self._entries = Counter[bytes]()  # how many selections each plan has challenged in
        self._sound: dict[bytes, bool] = {}

    def best(self, monitor: Monitor, effort: float = 1.0, known: Sequence[Ints] = ()) -> Ints:
        """A plan that keeps up with its calls, if any was met. `known` plans are among its starts, where allowed."""
        if not self.sketch.any():
            return self.sketch
        known = [plan for plan in known if plan.any() and self._limits.allows(plan)]
        selector = Selector(self._estimator, self._floors, self._discrepancy, self._deadline)
        starts = self._starts(known, monitor.span(0, 0.25))
        starts = self._keeping_up(selector.rank(starts, monitor.span(0.25, 0.3))[: TUNING.climbs], monitor)
        if not starts:
            starts = [central_plan(self._problem, self._limits, self.sketch)]
            if not self._keeping_up(starts, monitor):
                return starts[0]
        movable = int((self.sketch - self._limits.kept).sum())
        work = effort * min(TUNING.work_per_vehicle * max(movable, 4), TUNING.most_work)
        began, finalists = self._estimator.work, []
        for start in starts:
            finalists += self._climb(start, selector, began, work, monitor.span(0.3, 0.9))
        if not self._deadline.passed():
            finalists = selector.rank(finalists, monitor.span(0.9, 0.93))
        # A known plan may meet the floors just so, as today's does those that allow no loss.
        safe = self._keeping_up([*known, self.sketch], monitor) if self._floors else []
        return self._winner([*finalists[: TUNING.finalists], *safe], monitor.span(0.93, 1))

    def _starts(self, known: list[Ints], monitor: Monitor) -> list[Ints]:
        starts, variants = [self.sketch, *known], self._variants
        for number, variant in enumerate(variants):
            if self._deadline.passed():
                break
            step = monitor.span(number / len(variants), (number + 1) / len(variants))
            model = Surrogate(self._problem, self._reference, self._rng, *variant)
            self._hold_to_floors(model, self.sketch, step.span(0, 0))
            start = self.sketch if self._floors else self._greedy
            starts.append(anneal(model, self._limits, start, cooling(self._steps), self._rng, self._deadline, step))
        self._entries.clear()
        return list(self._admitted(starts, set()))

    def _hold_to_floors(self, model: Surrogate, plan: Ints, monitor: Monitor) -> None:
        if self._floors:
            model.floors = self._floors
            if _key(plan) not in self._districts:
                self._districts[_key(plan)] = self._estimator.exact([plan], monitor).districts[0]
            model.correct(plan, self._districts[_key(plan)])

    def _annealed_again(self, model: Surrogate, plan: Ints, monitor: Monitor) -> Ints:
        self._hold_to_floors(model, plan, monitor)
        warm = cooling(self._steps // 3, TUNING.reheat)
        return anneal(model, self._limits, plan, warm, self._rng, self._deadline, monitor)

    def _climb(self, start: Ints, selector: Selector, began: int, work: float, monitor: Monitor) -> list[Ints]:
        """Local search: ranks the leaders with their neighbours until the incumbent holds, and gives the leaders."""
        leaders, former, held = [start], start, 0
        runners_up: list[Ints] = []
        while held < TUNING.patience and self._estimator.work < began + work and not self._deadline.passed():
            done = (self._estimator.work - began) / work
            step = monitor.span(done, done)
            challengers = self._challengers(leaders, [leaders[0] + other - former for other in runners_up], step)
            if not challengers:
                break
            former = leaders[0]
            ranked = selector.rank([*leaders, *challengers], step, incumbent=True)
            leaders = self._keeping_up(ranked[: len(TUNING.challengers)], step) or leaders
            runners_up, held = ranked[1 : 1 + TUNING.blends], held + 1 if leaders[0] is former else 0
        return leaders

    def _challengers(self, leaders: list[Ints], blends: list[Ints], monitor: Monitor) -> list[Ints]:
        """`blends` join changes that each did well against the former incumbent, and may do better together."""
        model, limits, rng = self._model, self._limits, self._rng
        entered = set(map(_key, leaders))
        challengers = list(self._admitted((plan for plan in blends if limits.allows(plan)), entered))
        model.correction = self._discrepancy.by_vehicle()
        challengers += self._admitted([self._annealed_again(model, leaders[0], monitor)], entered)
        for leader, count in zip(leaders, TUNING.challengers):
            challengers += islice(
                self._admitted(neighbours(model, limits, leader, count, rng, monitor), entered), count
            )
        if all(self._sound.values()):
            return challengers
        return [plan for plan in challengers if clears_backlog(self._problem.deployment(plan))]

    def _winner(self, finalists: list[Ints], monitor: Monitor) -> Ints:
        """One that meets the floors beats any that does not."""
        finalists = list({_key(plan): plan for plan in finalists}.values())
        if len(finalists) == 1 or (self._deadline.passed() and not self._floors):
            return finalists[0]
        found = self._estimator.exact(finalists, monitor)
        penalty, fair = (
            self._floors.penalty(found.districts),
            np.array(list(map(self._floors.are_met, found.districts))),
        )
        return finalists[int(np.argmax(found.objective.mean(axis=1) - np.where(fair, penalty, 1000 + 3 * penalty)))]

    def _admitted(self, plans: Iterable[Ints], entered: set[bytes]) -> Iterable[Ints]:
        """Each once in a selection. A small gain is easily lost in the noise, so a plan gets more than one try."""
        for plan in plans:
            if (key := _key(plan)) not in entered and self._entries[key] < TUNING.tries:
                entered.add(key)
                self._entries[key] += 1
                yield plan

    def _keeping_up(self, plans: list[Ints], monitor: Monitor) -> list[Ints]:
        """A short run does not show which cannot."""
        for plan in plans:
            if _key(plan) not in self._sound:
                self._sound[_key(plan)] = bool(plan.any()) and keeps_up(self._problem.deployment(plan), monitor)
        return [plan for plan in plans if self._sound[_key(plan)]]


def _key(plan: Ints) -> bytes:
    return np.repeat(np.arange(plan.size), plan.ravel()).tobytes()
