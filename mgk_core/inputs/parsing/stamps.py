"""Takes dates and times apart, however they are written. Whether day or month comes first is left to `dates`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache

import numpy as np
from dateutil.parser import parse

from ...common.arrays import Ints
from ...common.monitor import Monitor
from .text import JOINT, NOTHING, TextColumn

# `days` since 1970 if the day, the month or the year is written first. `clock` and `offset` are seconds after
# midnight and ahead of UTC. `number` is a cell that is only that. A part that a cell lacks is NaN.
PARTS = np.dtype([("days", "f4", 3), ("clock", "f4"), ("offset", "f4"), ("number", "f8"), ("unreadable", "?")])

_ALL_NINES = str.maketrans("012345678\u00a0\u202f", "999999999  ")
_NUMBER = re.compile("9+(?:[.,]9+)?(?:e[-+]?9+)?", re.IGNORECASE)
_IN_FIGURES = re.compile(r"(\d{4})(\d\d)(\d\d)|(\d+)[-/. ]+(\d+)[-/. ]+(\d+)")
# The clock is cut out here: dateutil takes 50 µs a cell, and misreads 19.05, 24:00, GMT+1 and Oracle's and SAS's times.
_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
    r"(?:(?P<date>9{1,4}[-/.] ?99?[-/.] ?9{1,4}|9{8}|9+[-/., a-z]{3,20}9+|[a-z]{3}\D*9+(?:(?= .*:.* 9999$)|\D+9+))"
    r"(?:$|t|[ ,:_-]+(?:at )?))?(?:(?P<hour>99?)"
    r"(?:(?:[:.h]|(?<=9{8}[t _]99))(?P<minute>99?)(?:(?:[:.]|(?<=9{8}[t _]9999))(?P<second>99?)(?:[.,:]9+)?)?"
    r"|(?= ?[ap]\.?m))(?: ?(?P<half>[ap])\.? ?m\.?)?"
    r"(?: ?(?P<utc>z|utc|gmt))?(?: ?(?P<sign>[-+])(?P<ahead>99?):?(?P<ahead_min>99)?)?(?: \(?[a-z]{1,3}t\)?)?"
    r"(?P<year> 9999)?)?",
    re.IGNORECASE,
)
_NO_DATE = datetime(4, 1, 1)  # what a cell lacks is not taken from today


def take_apart(texts: Sequence[str], monitor: Monitor) -> np.ndarray:
    """A PARTS record for each cell. Cells that differ only in their digits are matched once and cut up together."""
    batches = [np.zeros(0, PARTS)]
    for batch in TextColumn(texts).batches(monitor):
        cells = batch.split(JOINT)
        alike = defaultdict(list)
        for row, pattern in enumerate(batch.translate(_ALL_NINES).split(JOINT)):
            alike[pattern].append(row)
        parts = np.zeros(len(cells), PARTS)
        for pattern, rows in alike.items():
            parts[rows] = _parts(pattern, [cells[row] for row in rows])
        batches.append(parts)
    return np.concatenate(batches)


@lru_cache(maxsize=20_000)
def days_of(date: str) -> tuple[float, ...]:
    """Days since 1970 if the day, the month or the year comes first. NaN where that gives no date."""
    figures = _IN_FIGURES.fullmatch(date)
    if not figures:
        return (_day_in_words(date),) * 3
    first, second, third = filter(None, figures.groups())
    year_first = _calendar_day(first, second, third)
    if len(first) == 4:
        return (year_first,) * 3
    return _calendar_day(third, second, first), _calendar_day(third, first, second), year_first


def _calendar_day(year: str, month: str, day: str) -> float:
    century = "" if len(year) != 2 else "20" if year < "70" else "19"
    try:
        return (
            float(np.datetime64(f"{century}{year}-{month:0>2}-{day:0>2}").astype(int))
            if len(year) in (2, 4)
            else np.nan
        )
    except ValueError:
        return np.nan


def _day_in_words(date: str) -> float:
    words = [word[:3] if word.isalpha() else word for word in re.findall(r"\d+|[a-z]{3,}", date.lower())]
    try:
        return (
            float(np.datetime64(parse(" ".join(words), default=_NO_DATE), "D").astype(int))
            if len(words) == 3
            else np.nan
        )
    except (ValueError, ArithmeticError):
        return np.nan


def _parts(pattern: str, cells: list[str]) -> np.ndarray:
    parts = np.full(len(cells), np.array((np.nan, np.nan, np.nan, np.nan, False), PARTS))
    if _NUMBER.fullmatch(pattern):
        parts["number"] = [float(cell.replace(",", ".")) for cell in cells]
    elif pattern.casefold() not in NOTHING:
        match = _STAMP.fullmatch(pattern)
        parts["unreadable"] = match is None
        if match:
            _fill(parts, match, cells)
    return parts


def _fill(parts: np.ndarray, match: re.Match[str], cells: list[str]) -> None:
    found = {name: text.lower() for name, text in match.groupdict().items() if text}
    digits = np.array(cells).view(np.int32).reshape(len(cells), -1) - ord("0")

    def number(*names: str) -> Ints:
        columns = [at for name in names for at in range(*match.span(name)) if match.string[at] == "9"]
        return digits[:, columns] @ 10 ** np.arange(len(columns), dtype=np.int64)[::-1]

    if "date" in found:
        _, examples, alike = np.unique(number("date", "year"), return_index=True, return_inverse=True)
        date, year = slice(*match.span("date")), slice(*match.span("year"))
        days = np.array([days_of(cells[row][date] + cells[row][year]) for row in examples.tolist()])
        parts["days"], parts["unreadable"] = days[alike], np.isnan(days).all(axis=1)[alike]
    if "hour" in found:
        hour, minute, second = number("hour"), number("minute"), number("second")
        if "half" in found:
            hour = np.where(hour <= 12, hour % 12 + 12 * (found["half"] == "p"), hour)
        parts["clock"] = 3600 * hour + 60 * minute + second
        parts["unreadable"] |= (minute > 59) | (second > 60) | (parts["clock"] > 86400)
    if "utc" in found or "sign" in found:
        parts["offset"] = (-60 if found.get("sign") == "-" else 60) * (60 * number("ahead") + number("ahead_min"))
