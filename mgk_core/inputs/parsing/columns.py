"""Gives a text file's columns their types, where there is no doubt. The rest stay text, and nothing is lost."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...common.layers import Column
from ...common.monitor import Monitor
from ...common.spreadsheet import from_plain_text
from .spellings import Spellings
from .text import JOINT, TextColumn

_CODE = re.compile(r"-?0[09].*|[09]+[eE][09]+|-?[09]{16,}")  # 007, 12E3, and what a float would round
_KEPT_AS_TEXT = re.compile(f'(?<![^{JOINT}])="([^"{JOINT}]*)"(?![^{JOINT}])')  # ="007" makes Excel keep the zeros


def typed_columns(named: Sequence[tuple[str, TextColumn]], monitor: Monitor) -> list[Column]:
    spelled = [_as_numbers(text, monitor) for _, text in named]
    shown = {mark for spellings in spelled if spellings for mark in spellings.shown_marks()}
    return [
        (spellings and _number_column(name, spellings, shown)) or _text_column(name, text, monitor)
        for (name, text), spellings in zip(named, spelled)
    ]


def _as_numbers(text: TextColumn, monitor: Monitor) -> Spellings | None:
    spellings = Spellings(text, monitor)
    if spellings.unreadable or any(map(_CODE.fullmatch, spellings.marks)):
        return None
    return spellings if spellings.marks or spellings.doubtful else None


def _settled(spellings: Spellings, shown_in_file: set[str]) -> dict[str, str] | None:
    """Cells such as 1,234 follow their column's decimal mark, or else the file's. None if doubt remains."""
    own = spellings.shown_marks()
    marks = own or shown_in_file
    if not spellings.doubtful:
        return {}
    if len(marks) != 1:
        return None
    (mark,) = marks
    # 950 beside 1.234 looks like thousands, even in a file whose coordinates have decimal points.
    if not own and spellings.marks and any(mark in pattern for pattern in spellings.doubtful):
        return None
    return dict.fromkeys(spellings.doubtful, mark)


def _number_column(name: str, spellings: Spellings, shown_in_file: set[str]) -> Column | None:
    settled = _settled(spellings, shown_in_file)
    if settled is None:
        return None
    numbers = spellings.numbers(settled)
    fractional = (mark in pattern or "e" in pattern.lower() for pattern, mark in {**spellings.marks, **settled}.items())
    if any(fractional) or (np.abs(numbers) >= 2**53).any():
        return Column(name, float, numbers)
    if np.isnan(numbers).any():
        return Column(name, int, [None if number != number else int(number) for number in numbers.tolist()])
    return Column(name, int, numbers.astype(np.int64))


def _text_column(name: str, text: TextColumn, monitor: Monitor) -> Column:
    shared: dict[str, str | None] = {"": None, "NULL": None}
    values: list[str | None] = []
    for batch in text.batches(monitor):
        cells = (_KEPT_AS_TEXT.sub(r"\1", batch) if '="' in batch else batch).split(JOINT)
        cells = list(map(from_plain_text, cells)) if f"{JOINT}'" in JOINT + batch else cells
        values += map(shared.setdefault, cells, cells)
    return Column(name, str, values)
