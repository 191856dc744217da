"""What every step of one search shares: its tuning, its generator, and the reasons to stop."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...common.monitor import Deadline, Monitor


@dataclass(frozen=True)
class Tuning:
    """Sizes, and not the clock, decide each step, so that a seed gives the same plan on a slow machine."""

    sweeps: int = 100  # of local search over every station
    annealing_steps: int = 200  # for each vehicle, up to `most_annealing_steps` and `annealing_work`
    most_annealing_steps: int = 5_000
    annealing_work: int = 500_000_000  # steps times pairs
    temperatures: tuple[float, float] = 0.1, 0.002  # first and last, as shares of what the mean vehicle is worth
    subgradient_steps: int = 1200
    subgradient_work: int = 600_000_000  # steps times pairs
    step_sizes: tuple[float, float] = 0.5, 0.004  # first and last, as shares of Polyak's step
    patience: int = 15  # subgradient steps without a better bound, after which they shrink
    momentum: float = 0.9  # the share of the direction that is kept from step to step
    dual_gap: float = 1e-5  # at this gap the multipliers have ruled out all the sites that they can
    small: int = 25_000  # coefficients of a programme that is solved at once
    largest: int = 150_000  # and of one that is solved at all
    all_or_nothing: int = 25_000  # the same, where the linear relaxation is weak
    core: int = 20_000  # and of one on the most used sites, `core_sites` for each station
    core_sites: int = 10
    node_work: int = 6_000_000  # branch and bound's nodes times coefficients
    rounds: int = 20  # of tightening one programme
    branching_gaps: tuple[float, ...] = 0.01, 0.02  # that branch and cut seeks, where a point needs several vehicles
    branching_work: float = 3e9  # its pivots times coefficients
    branching_overtime: float = 10  # times that work, while one of those gaps is within reach
    credit_groups: int = 150  # of like points, which share a variable there
    credit_cells: int = 20_000_000  # points times sites, above which there is no such search
    exact_ties: int = 200_000  # pairs times sites, up to which a programme breaks ties
    settled_gap: float = 0.005  # a model with periods, floors or random drives tries no large programme within this
    advice_gap: float = 0.05  # the same, for how far to ease a limit
    floor_multipliers: tuple[float, float] = 0.003, 30.0  # least and most, with objectives in units of their scale
    floor_rounds: int = 6  # of bisection between those
    linked_all_or_nothing: int = 4_000  # coefficients of such a programme over several periods
    linked_annealing_steps: int = 1_000  # and the steps of each of its many annealings
    anchors: int = 3  # the periods, heaviest first, whose own best stations are tried for all
    coverings: int = 300  # in the p-center's bisection


class SearchContext:
    """A cancel ends the search as the time limit does, with the best fleet so far."""

    tuning = Tuning()

    def __init__(self, monitor: Monitor, seed: int = 1, time_limit: float | None = None) -> None:
        self.rng = np.random.default_rng(seed)
        self.deadline = Deadline(time_limit)
        self.cancelled = False
        self._asked_to_cancel = monitor.is_cancelled
        self.monitor = replace(monitor, is_cancelled=self.is_cancelled)
        self.log = replace(monitor, is_cancelled=lambda: False)  # for progress and notices: it never raises

    @contextmanager
    def tuned(self, **changes: Any) -> Iterator[None]:
        usual, self.tuning = self.tuning, replace(self.tuning, **changes)
        try:
            yield
        finally:
            self.tuning = usual

    def step(self, done: int, steps: int) -> SearchContext:
        """Give the next of several solves its share of the progress bar."""
        self.log = replace(self.monitor.span(done / steps, (done + 1) / steps), is_cancelled=lambda: False)
        return self

    def is_cancelled(self) -> bool:
        self.cancelled = self.cancelled or self._asked_to_cancel()
        return self.cancelled

    def must_stop(self) -> bool:
        """Ask only with work left to do: a yes is reported to the user."""
        return self.is_cancelled() or self.deadline.passed()
