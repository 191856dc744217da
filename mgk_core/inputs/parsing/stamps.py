"""Takes dates and times apart, however they are written. Whether day or month comes first is left to `dates`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from ...common.arrays import Floats
from ...common.monitor import Monitor
from .text import JOINT, NOTHING, TextColumn


class Form(IntEnum):
    EMPTY = 0
    UNREADABLE = 1
    NUMBER = 2  # a spreadsheet's serial, Unix time, or digits run together
    CLOCK = 3  # a time of day alone
    DATE = 4
    DATE_IN_DOUBT = 5  # 01/02/2024, taken apart as if the day came first


# `clock` and `offset` are seconds after midnight and ahead of UTC. A part that a cell lacks is NaN.
PARTS = np.dtype([("form", "i1"), *((name, "f4") for name in ("year", "month", "day", "clock", "offset"))])

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ALL_NINES = str.maketrans("012345678\u00a0\u202f", "999999999  ")

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*\.?"
_DAY = "(?P<day>99?)(?:st|nd|rd|th)?"
_YEAR = "(?P<year>9999|99)"
_GAP = "[-/., ]*"
_CLOCK = (
    r"(?P<hour>99?)(?:[:.h](?P<minute>99?)(?:[:.](?P<second>99?)(?:[.,:]9+)?)?|(?= ?[ap]\.?m))"
    r"(?: ?(?P<half>[ap])\.? ?m\.?)?"
)
_ZONE = r"(?: ?(?P<utc>z|utc|gmt))?(?: ?(?P<sign>[-+])(?P<ahead>99?):?(?P<ahead_min>99)?)?(?: \(?[a-z]{1,3}t\)?)?"
_THEN_CLOCK = f"(?:(?:t|[ ,:_-]+(?:at )?){_CLOCK}{_ZONE})?"
_GRAMMARS = [
    (form, re.compile(_WEEKDAY + grammar, re.IGNORECASE))
    for form, grammar in (
        (Form.NUMBER, "9+(?:[.,]9+)?(?:e[-+]?9+)?"),
        (Form.DATE, f"(?P<year>9999)[-/.] ?(?P<month>99?)[-/.] ?(?P<day>99?){_THEN_CLOCK}"),
        (Form.DATE_IN_DOUBT, f"(?P<day>99?)[-/.] ?(?P<month>99?)[-/.] ?{_YEAR}{_THEN_CLOCK}"),
        (Form.DATE, f"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}{_THEN_CLOCK}"),
        (Form.DATE, f"{_NAME}{_GAP}{_DAY}[-/, ]+{_YEAR}{_THEN_CLOCK}"),
        (Form.DATE, f"(?P<year>9999){_GAP}{_NAME}{_GAP}{_DAY}{_THEN_CLOCK}"),
        (Form.DATE, f"{_NAME} +{_DAY} {_CLOCK}{_ZONE} (?P<year>9999)"),
        (Form.DATE, f"(?P<year>9999)(?P<month>99)(?P<day>99)[t _](?P<hour>99):?(?P<minute>99):?(?P<second>99)?{_ZONE}"),
        (Form.CLOCK, _CLOCK + _ZONE),
    )
]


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


def _parts(pattern: str, cells: list[str]) -> np.ndarray:
    parts = np.full(len(cells), np.array((Form.UNREADABLE, *[np.nan] * 5), PARTS))
    if pattern.casefold() in NOTHING:
        parts["form"] = Form.EMPTY
    for form, grammar in _GRAMMARS:
        match = grammar.fullmatch(pattern)
        if match:
            parts["form"] = form
            _fill(parts, match, np.array(cells).view(np.int32).reshape(len(cells), -1) - ord("0"))
            break
    return parts


def _fill(parts: np.ndarray, match: re.Match[str], digits: np.ndarray) -> None:
    found = {name: text.lower() for name, text in match.groupdict().items() if text}

    def number(name: str) -> Floats:
        own = digits[:, slice(*match.span(name))] if name in found else digits[:, :0]
        return own @ 10 ** np.arange(own.shape[1])[::-1]

    if "year" in found:
        parts["year"], parts["day"] = number("year"), number("day")
        parts["month"] = _MONTHS.index(found["name"]) + 1 if "name" in found else number("month")
    if "hour" in found:
        hour, minute, second = number("hour"), number("minute"), number("second")
        if "half" in found:
            hour = np.where(hour <= 12, hour % 12 + 12 * (found["half"] == "p"), hour)
        parts["clock"] = 3600 * hour + 60 * minute + second
        parts["form"][(minute > 59) | (second > 60) | (parts["clock"] > 86400)] = Form.UNREADABLE
    if "utc" in found or "sign" in found:
        parts["offset"] = (-60 if found.get("sign") == "-" else 60) * (60 * number("ahead") + number("ahead_min"))
