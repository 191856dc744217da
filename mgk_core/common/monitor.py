"""How a run reports progress, speaks to its user and learns that it must stop."""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace
from typing import Callable

from .errors import Cancelled


@dataclass(frozen=True)
class Notice:
    """One line for the log and the report. Always plain text."""

    text: str
    warning: bool = False


@dataclass(frozen=True)
class Monitor:
    """A front end's callbacks, and the share of the progress bar that the current step owns."""

    on_progress: Callable[[float], None] = lambda fraction: None
    on_notice: Callable[[Notice], None] = lambda notice: None
    is_cancelled: Callable[[], bool] = lambda: False
    notices: list[Notice] = field(default_factory=list)
    start: float = 0.0
    width: float = 1.0
    _finishing: list[bool] = field(default_factory=list)  # a list, so that every span shares it

    def check(self) -> None:
        """Raise Cancelled if the user asked to stop. Long loops call this, or progress, several times a second."""
        if not self._finishing and self.is_cancelled():
            raise Cancelled

    def finish_anyway(self) -> None:
        """Answer a cancel with the result so far: from now on no check raises, not even a layer's or a writer's."""
        self._finishing.append(True)

    def progress(self, fraction: float) -> None:
        self.check()
        self.on_progress(self.start + self.width * min(max(fraction, 0.0), 1.0))

    def span(self, first: float, last: float) -> Monitor:
        """A monitor for a step that runs from `first` to `last` of this one's progress."""
        return replace(self, start=self.start + self.width * first, width=self.width * (last - first))

    def silent(self) -> Monitor:
        """A monitor with the same progress and cancel, for a repeated step whose notices would flood the log."""
        return replace(self, on_notice=lambda notice: None, notices=[])

    def info(self, text: str) -> None:
        self.say(Notice(text))

    def warn(self, text: str) -> None:
        self.say(Notice(text, warning=True))

    def say(self, notice: Notice) -> None:
        if notice not in self.notices:
            self.notices.append(notice)
            self.on_notice(notice)


class Deadline:
    """The user's time limit. Searches end by their own rule; this only cuts them short."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = float("inf") if seconds is None else time.monotonic() + seconds
        self.cut_short = False

    def remaining(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    def passed(self) -> bool:
        """Whether time is up. Ask only with work left to do: a yes is recorded in `cut_short`."""
        self.cut_short = self.cut_short or self.remaining() == 0.0
        return self.cut_short
