"""Ranking and selection in stages, on common random numbers: fleets that fall behind are eliminated."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Ints
from ...common.monitor import Deadline, Monitor
from ...simulation.statistics import BATCHES, batch_margin
from .area import Area
from .estimate import estimate
from .tuning import TUNING, Stages


class Selector:
    """Counts the calls that it simulates as `work`."""

    def __init__(self, area: Area, vehicles: int, rng: np.random.Generator, deadline: Deadline) -> None:
        self.work = 0
        self._area, self._rng, self._deadline = area, rng, deadline
        self._calls = 500 * min(max(vehicles, 6), 48)

    def rank(
        self, fleets: Sequence[Ints], monitor: Monitor, stages: Stages = TUNING.stages, incumbent: bool = False
    ) -> list[Ints]:
        """The fleets, best first. With `incumbent` the first survives every stage, whatever its luck."""
        survivors, beaten = np.arange(len(fleets)), np.zeros(0, dtype=int)
        totals = np.zeros((len(fleets), BATCHES))
        for stage, (multiple, places) in enumerate(stages):
            if len(survivors) == 1 or (stage and self._deadline.passed()):
                break
            step = monitor.span(stage / len(stages), (stage + 1) / len(stages))
            contenders = [fleets[each] for each in survivors.tolist()]
            scores = estimate(self._area, contenders, multiple * self._calls, self._rng, step)
            self.work += len(survivors) * multiple * self._calls
            totals[survivors] += multiple * scores.merit
            survivors = survivors[np.argsort(-totals[survivors].mean(axis=1), kind="stable")]
            behind = totals[survivors[0]] - totals[survivors]
            in_touch = (behind.mean(axis=1) < 1.5 * batch_margin(behind)) & (np.arange(len(survivors)) < places)
            going_on = in_touch | (survivors == survivors[0]) | (incumbent & (survivors == 0))
            survivors, beaten = survivors[going_on], np.concatenate([survivors[~going_on], beaten])
            if not in_touch.any():
                break
        return [fleets[each] for each in (*survivors, *beaten)]
