"""Settles fleets by simulation on common calls, spending most on those that lead."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Ints
from ...common.monitor import Deadline, Monitor
from ...simulation.statistics import BATCHES, batch_margin
from .area import Area
from .estimate import trial

# Each heat's calls, as a multiple of the first's, and how many go on from it.
HEATS = ((1, 14), (3, 4), (9, 2), (16, 2))
FINAL_HEATS = ((10, 5), (30, 2), (80, 2))


class Track:
    """Runs races, and counts the calls that they simulate as `work`."""

    def __init__(self, area: Area, vehicles: int, rng: np.random.Generator, deadline: Deadline) -> None:
        self.work = 0
        self._area, self._rng, self._deadline = area, rng, deadline
        self._calls = 500 * min(max(vehicles, 6), 48)

    def race(
        self, fleets: Sequence[Ints], monitor: Monitor, heats: Sequence[tuple[int, int]] = HEATS, holder: bool = False
    ) -> list[Ints]:
        """The fleets, best first. With `holder` the first runs in every heat, so that bad luck cannot unseat it."""
        running, beaten = np.arange(len(fleets)), np.zeros(0, dtype=int)
        totals = np.zeros((len(fleets), BATCHES))
        for heat, (multiple, places) in enumerate(heats):
            if len(running) == 1 or (heat and self._deadline.passed()):
                break
            step = monitor.span(heat / len(heats), (heat + 1) / len(heats))
            entrants = [fleets[each] for each in running.tolist()]
            scores = trial(self._area, entrants, multiple * self._calls, self._rng, step)
            self.work += len(running) * multiple * self._calls
            totals[running] += multiple * scores.merit
            running = running[np.argsort(-totals[running].mean(axis=1), kind="stable")]
            behind = totals[running[0]] - totals[running]
            in_touch = (behind.mean(axis=1) < 1.5 * batch_margin(behind)) & (np.arange(len(running)) < places)
            going_on = in_touch | (running == running[0]) | (holder & (running == 0))
            running, beaten = running[going_on], np.concatenate([running[~going_on], beaten])
            if not in_touch.any():
                break
        return [fleets[each] for each in (*running, *beaten)]
