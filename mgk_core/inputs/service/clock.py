"""Times of day, lengths of time and days of the week, as people type them and spreadsheets store them."""

from __future__ import annotations

import datetime
import re
from typing import Any

from ...model.week import EVERY_DAY

_CLOCK = re.compile(
    r"(?:[-/\d]{10}[ t])?(\d+)(?:\s*[:h]\s*(\d\d)(?::(\d\d(?:\.\d*)?))?|([.,]\d+))?"
    r"\s*(?:([ap])\.?m\.?|h(?:ours?|rs?)?|min\w*)?"
)
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WORKING_DAYS = frozenset(range(5))
_SETS_OF_DAYS = {
    **dict.fromkeys(("all", "daily", "everyday", "*"), EVERY_DAY),
    **dict.fromkeys(("weekday", "weekdays", "m-f"), _WORKING_DAYS),
    **dict.fromkeys(("weekend", "weekends"), EVERY_DAY - _WORKING_DAYS),
}


def hours_of(cell: Any) -> float:
    """7.5 from 7.5, 7,5, 07:30, 7h30, 7:30 am or a spreadsheet's time. Raises ValueError."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 3600
    if isinstance(cell, (int, float)):
        return float(cell)
    match = _CLOCK.fullmatch(str(cell).strip().casefold())
    if not match or int(match[2] or 0) > 59:
        raise ValueError(cell)
    whole, minutes, seconds, fraction, half = match.groups()
    hours = (
        int(whole) + int(minutes or 0) / 60 + float(seconds or 0) / 3600 + float((fraction or "0").replace(",", "."))
    )
    return hours % 12 + 12 * (half == "p") if half else hours


def time_of_day(cell: Any) -> float:
    """The same from 0 up to 24, and from 0730 too."""
    hours = hours_of(cell)
    if hours >= 100 and hours.is_integer() and hours % 100 < 60:
        hours = hours // 100 + hours % 100 / 60
    if not 0 <= hours <= 24:
        raise ValueError(cell)
    return hours % 24


def days_of(cell: Any) -> frozenset[int]:
    """From Mon-Fri, Sat, Sun, Friday to Monday or weekends. Raises ValueError, for numbers too: 1 may be either day."""
    text = re.sub(r"\s*(?:[-–—]|\bto\b|\bthrough\b)\s*", "-", str(cell).casefold())
    days: set[int] = set()
    for part in filter(None, re.split(r"[\s,;|/&+]+|\b(?:and|every|days?|week)\b", text.replace(".", ""))):
        if part in _SETS_OF_DAYS:
            days |= _SETS_OF_DAYS[part]
        else:
            first, last = (_day(word) for word in (part.split("-") if "-" in part else [part, part]))
            days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return frozenset(days) or EVERY_DAY


def _day(word: str) -> int:
    (day,) = (at for at, name in enumerate(_DAYS) if f"{name}s".startswith(word) or word == f"{name[:3]}s")
    return day
