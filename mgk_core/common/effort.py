"""Work counted in array operations and not in seconds, so that one seed gives one plan however busy the machine is."""

from __future__ import annotations

from .monitor import Deadline, Monitor

SECOND = 1e6  # about the work that one core does in a second


class Effort:
    """An allowance of work. Spending it also moves the progress bar and answers a cancel."""

    def __init__(self, allowance: float, deadline: Deadline, monitor: Monitor, whole: Effort | None = None) -> None:
        self.allowance = allowance
        self.spent = 0.0
        self.monitor = monitor
        self._deadline = deadline
        self._whole = whole
        self._shown = 0.0

    def part(self, share: float) -> Effort:
        """An allowance for one step, which is spent from this one too."""
        return Effort(self.allowance * share, self._deadline, self.monitor, self)

    def spend(self, calls: float, elements: float = 0.0) -> None:
        """Count NumPy calls, and the array elements that they pass over."""
        work, effort = calls + elements / 1000, self
        self.spent += work
        while effort._whole is not None:
            effort = effort._whole
            effort.spent += work
        if effort.spent > effort._shown + SECOND / 100:
            effort._shown = effort.spent
            effort.monitor.progress(effort.spent / effort.allowance)

    def is_over(self) -> bool:
        return self.spent >= self.allowance or self.is_late()

    def is_late(self) -> bool:
        """Whether the user's time limit has passed."""
        return self._deadline.passed()
