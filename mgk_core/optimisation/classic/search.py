"""What every step of one search shares: its generator, and the reasons to stop."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.monitor import Deadline, Monitor


class Search:
    """A cancel ends the search as the time limit does, with the best fleet so far."""

    def __init__(self, monitor: Monitor, seed: int = 1, time_limit: float | None = None) -> None:
        self.rng = np.random.default_rng(seed)
        self.deadline = Deadline(time_limit)
        self.cancelled = False
        self._asked_to_cancel = monitor.is_cancelled
        self.monitor = replace(monitor, is_cancelled=self.is_cancelled)
        self.log = replace(monitor, is_cancelled=lambda: False)  # for progress and notices: it never raises

    def is_cancelled(self) -> bool:
        self.cancelled = self.cancelled or self._asked_to_cancel()
        return self.cancelled

    def must_stop(self) -> bool:
        """Ask only with work left to do: a yes is reported to the user."""
        return self.is_cancelled() or self.deadline.passed()
