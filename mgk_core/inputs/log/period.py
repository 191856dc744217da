"""How many hours a call log spans, and which hours of the day are wanted."""

from __future__ import annotations

import re

import numpy as np

from ...common.arrays import Bools, Floats
from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import counted
from ..parsing.dates import DAY, day_text

_MINUTES_A_DAY = 1440
_CLOCK = r"\s*(\d{1,2})(?:[:.h]?([0-5]\d))?\s*(?:([ap])m|h)?\s*"
_WINDOW = re.compile(f"{_CLOCK}(?:-|–|to){_CLOCK}", re.IGNORECASE)
# A silence is suspect if this many calls were due in it, and it takes up this share of the period.
_SUSPECT_CALLS, _SUSPECT_SHARE = 20, 0.05


def minutes_wanted(hours: str | None) -> Bools:
    """A mark for each minute of the day, from windows such as "19-7" or "7:30-9, 16-18". An end is not included."""
    wanted = np.full(_MINUTES_A_DAY, hours is None)
    for window in re.split("[,;]", hours) if hours else ():
        match = _WINDOW.fullmatch(window)
        start, end = (_minute(*match.groups()[:3]), _minute(*match.groups()[3:])) if match else (0, 0)
        if start == end or max(start, end) > _MINUTES_A_DAY:
            raise InputError(
                f"The hours of the day (HOURS) are '{hours}'. Give a start and a different end on the 24-hour clock, "
                "such as 8-18, or 19-7 for the night, or leave it empty for all hours."
            )
        wanted[np.arange(start, end if end > start else end + _MINUTES_A_DAY) % _MINUTES_A_DAY] = True
    return wanted


def in_hours(seconds: Floats, wanted: Bools) -> Bools:
    return wanted[(np.nan_to_num(seconds) % DAY // 60).astype(int)]


def days_covered(seconds: Floats, given: float | None, monitor: Monitor) -> float:
    """The days given, or else the calendar days from the first call to the last."""
    times = np.sort(seconds[np.isfinite(seconds)])
    days = np.unique(times // DAY)
    span = f"from {day_text(days[0])} to {day_text(days[-1])}"
    if given is not None:
        monitor.info(f"The log runs {span}, and counts as {given:g} days (PERIOD_DAYS).")
        if len(days) > given + 1:
            monitor.warn(f"The log has calls on {len(days):,} days, more than PERIOD_DAYS, so the rates are too high.")
        return given
    covered = days[-1] - days[0] + 1
    monitor.info(f"The log runs {span}, which counts as {counted(covered, 'whole day')}.")
    _warn_of_silence(np.concatenate([[days[0] * DAY], times, [(days[-1] + 1) * DAY - 1]]), monitor)
    return float(covered)


def _minute(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half and int(hour) <= 12 else int(hour)
    return 60 * hours + int(minute or 0)


def _warn_of_silence(times: Floats, monitor: Monitor) -> None:
    """A mistyped year, a missing month or half a first day would each lower every rate."""
    gaps = np.diff(times)
    longest, period = int(gaps.argmax()), times[-1] - times[0]
    share = gaps[longest] / period
    if share > _SUSPECT_SHARE and len(times) * share > _SUSPECT_CALLS * (1 - share):
        start, end = (str(np.datetime64(int(time), "s"))[:16].replace("T", " ") for time in times[longest:][:2])
        monitor.warn(
            f"The log has no call from {start} to {end}, which is {share:.0%} of its period. If that time is missing "
            "from it, or a date is mistyped, the rates are too low: give the days that it covers as PERIOD_DAYS."
        )
