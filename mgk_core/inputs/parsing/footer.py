"""Tells a table's last rows of totals and notes from its data."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...common.errors import InputError
from ...common.monitor import Monitor
from .coordinates import coordinate_pairs
from .numbers import parse_numbers
from .points import NO_POINT, point_in
from .text import JOINT, TextColumn

TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|totale|totaal|totalt|sum|summe|summa|suma|somme|gesamt|insgesamt)( général| general)?"
    r"\s*(:|\(.*\))?",
    re.IGNORECASE,
)
_ROUNDING = 0.005  # of a sum


def is_data(row: Sequence[str], header: list[str], above: Sequence[TextColumn], name: str, monitor: Monitor) -> bool:
    """Whether a row that starts like a total is none, as the département of the Somme is not.

    It is data if it has a place of its own, or if it is complete and adds nothing up.
    """
    cells = [cell.strip() for cell in row] + [""] * (len(header) - len(row))
    label = next(filter(None, cells), "")
    if not TOTAL.fullmatch(label) or any(cells[len(header) :]):
        return False
    sums = [_is_sum(cell, column, monitor) for cell, column in zip(cells, above)]
    pairs = [(header.index(east), header.index(north)) for east, north, _ in coordinate_pairs(header)]
    has_place = any(all(_is_number(cells[at]) for at in pair) and not all(sums[at] for at in pair) for pair in pairs)
    has_place = has_place or any(point_in(cell) is not NO_POINT and not _is_number(cell) for cell in cells)
    is_complete = all(cell not in ("", "-", "–") for cell, column in zip(cells, above) if column.used)
    if not has_place and (any(sums) or not is_complete or not any(column.used for column in above)):
        return False
    why = "it has a place of its own" if has_place else "it is complete and adds nothing up"
    say = monitor.info if has_place and not any(sums) else monitor.warn
    say(f"Layer '{name}': the row '{label}' is read as data, since {why}. If it is a total, delete it.")
    return True


def _numbers(cells: list[str], counts: bool = False) -> np.ndarray:
    try:
        return parse_numbers(cells, "", counts=counts, forgiving=True)
    except InputError:
        return np.full(len(cells), np.nan)


def _is_number(cell: str) -> bool:
    return bool(np.isfinite(_numbers([cell], counts=True)[0]))


def _is_sum(cell: str, column: TextColumn, monitor: Monitor) -> bool:
    if not _is_number(cell):
        return False
    cells = [*(own for batch in column.batches(monitor) for own in batch.split(JOINT)), cell]
    readings = (_numbers(cells, counts) for counts in (False, True))
    return any(abs(np.nansum(numbers[:-1]) - numbers[-1]) <= _ROUNDING * abs(numbers[-1]) for numbers in readings)
