"""What plans reach on common random numbers, by a quick simulation and by the exact one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Monitor
from ...simulation.dispatch import dispatch
from ...simulation.statistics import BATCHES
from .lockstep import Lockstep
from .problem import ResponseProblem
from .sample import CallSample
from .scoring import Scorer, Totals
from .tuning import TUNING

CELLS, MOST_LANES = 80_000, 4_000  # of vehicles × lanes at once, which stay in the processor's cache
LANE_WORK = 14  # what a lane's step costs besides its vehicles, in vehicles
FEW_WAIT = 0.004  # of calls: with fewer, the order of the queue makes no difference that could be seen


@dataclass(frozen=True, eq=False)
class Estimates:
    """One row a plan. Shares are percentages."""

    objective: Floats  # plans × batches
    on_time: Floats  # plans × batches: every call counted once, by its first vehicle
    districts: Floats  # plans × districts: the same for each
    drive: Floats  # the mean minutes; a call that cannot be reached counts as the longest drive
    waiting: Floats  # the share of needs that wait, from 0 to 1


class Estimator:
    """`work` counts what it has simulated, in vehicles looked at."""

    def __init__(
        self, problem: ResponseProblem, calls: float, rng: np.random.Generator, monitor: Monitor | None = None
    ) -> None:
        self.problem, self.calls, self.work, self._rng = problem, calls, 0, rng
        check = (monitor or Monitor()).check
        self.sample = CallSample(problem, calls, rng)
        check()
        self._lockstep = Lockstep(problem, self.sample)
        check()
        self._scorer = Scorer(problem, self.sample)

    def quick(self, plans: Sequence[Ints], calls: float, monitor: Monitor, anywhere: bool = True) -> Estimates:
        """On about so many of the sample's calls, from anywhere in it or else from its start."""
        blocks = min(self.sample.blocks_for(calls), self.sample.blocks)
        first = int(self._rng.integers(self.sample.blocks - blocks + 1)) if anywhere else 0
        return self._in_lockstep(plans, range(first, first + blocks), monitor)

    def exact(self, plans: Sequence[Ints], monitor: Monitor) -> Estimates:
        """On the whole sample. Where the order of a queue matters, the plain loop corrects that from a part of it."""
        whole = self._in_lockstep(plans, range(self.sample.blocks), monitor.span(0, 0.4))
        if self.problem.is_first_come or whole.waiting.max() < FEW_WAIT:
            return whole
        blocks = range(self.sample.blocks_for(TUNING.exact_share * self.calls))
        rough = self._in_lockstep(plans, blocks, monitor.span(0.4, 0.5))
        true = self.by_plain_loop(plans, monitor.span(0.5, 1), len(blocks))
        objective, on_time, districts = (
            getattr(whole, name) + getattr(true, name) - getattr(rough, name)
            for name in ("objective", "on_time", "districts")
        )
        return Estimates(objective, on_time, districts, whole.drive, whole.waiting)

    def _in_lockstep(self, plans: Sequence[Ints], blocks: range, monitor: Monitor) -> Estimates:
        vehicles = max(max(int(plan.sum()) for plan in plans), 1)
        totals = Totals(len(plans), len(blocks) * BATCHES, len(self.problem.district_shares))
        pieces = list(_pieces(len(plans), len(blocks), max(min(CELLS // vehicles, MOST_LANES) // BATCHES, 4)))
        for done, (some, own) in enumerate(pieces):
            monitor.progress(done / len(pieces))
            replications = slice(blocks.start * BATCHES + own.start, blocks.start * BATCHES + own.stop)
            wait, drive = self._lockstep.run(plans[some], replications, monitor)
            self._scorer.add(totals, (some, own), wait, drive, replications)
            self.work += wait.size * (vehicles + LANE_WORK)
        return Estimates(*totals.means())

    def by_plain_loop(self, plans: Sequence[Ints], monitor: Monitor, blocks: int | None = None) -> Estimates:
        """On the sample's first blocks, or all of it."""
        replications = slice(0, (blocks or self.sample.blocks) * BATCHES)
        rows = self.sample.rows[:, replications]
        calls, offset = self.sample.between(int(rows[0, 0]), int(rows[-1, -1]))
        totals = Totals(len(plans), replications.stop, len(self.problem.district_shares))
        for at, plan in enumerate(plans):
            monitor.progress(at / len(plans))
            wait, drive = np.full(len(calls.time), np.inf), np.zeros(len(calls.time))
            if plan.any():
                sent = dispatch(self.problem.deployment(plan), calls, monitor)
                answered = np.isfinite(sent.median)
                wait[answered], drive[answered] = (sent.sent - calls.time)[answered], sent.median[answered]
            wait, drive = (each.astype(np.float32)[rows - offset][:, None] for each in (wait, drive / calls.traffic))
            self._scorer.add(totals, (slice(at, at + 1), replications), wait, drive, replications)
        return Estimates(*totals.means())


def _pieces(plans: int, blocks: int, most: int) -> Iterator[tuple[slice, slice]]:
    """Plans and replications in even pieces of at most so many blocks of lanes."""
    plans_at_once = -(-plans // -(-plans // most))
    blocks_at_once = -(-blocks // -(-blocks // max(most // plans_at_once, 1)))
    for plan in range(0, plans, plans_at_once):
        for block in range(0, blocks, blocks_at_once):
            last = min(block + blocks_at_once, blocks)
            yield slice(plan, plan + plans_at_once), slice(block * BATCHES, last * BATCHES)
