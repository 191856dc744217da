"""What the command shows while it runs. All of it goes to standard error, which leaves the output for the result."""

from __future__ import annotations

import re
import time
from typing import TextIO

from ...common.monitor import Monitor, Notice

_BAR_WIDTH = 30
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]+")


def one_line(text: str) -> str:
    """Users' text can hold line breaks, and codes that a terminal would obey."""
    return _CONTROL.sub(" ", text)


class Terminal:
    def __init__(self, stream: TextIO, quiet: bool) -> None:
        self._stream = stream
        self._quiet = quiet
        self._started = time.monotonic()
        self._bar = ""

    def monitor(self) -> Monitor:
        return Monitor(self._progress, self._notice)

    def clear(self) -> None:
        if self._bar:
            print(f"\r{' ' * len(self._bar)}\r", end="", file=self._stream, flush=True)
            self._bar = ""

    def _notice(self, notice: Notice) -> None:
        if notice.warning or not self._quiet:
            self.clear()
            print(("Warning: " if notice.warning else "") + one_line(notice.text), file=self._stream)

    def _progress(self, fraction: float) -> None:
        if self._quiet or not self._stream.isatty():
            return
        filled = "#" * int(fraction * _BAR_WIDTH)
        bar = f"[{filled:-<{_BAR_WIDTH}}] {fraction:4.0%} {time.monotonic() - self._started:4.0f} s"
        if bar != self._bar:
            print(f"\r{bar}", end="", file=self._stream, flush=True)
            self._bar = bar
