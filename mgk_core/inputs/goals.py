"""The table of goals, with their targets, weights and priorities."""

from __future__ import annotations

from typing import Any

from ..common.errors import InputError
from ..common.layers import Layer
from ..common.monitor import Monitor
from ..model.goals import Goal, Measure
from .service.rows import Row, rows_of

MOST_GOALS = 20
_WORDS = {measure.word: measure for measure in Measure} | {
    "coverage": Measure.COVER,
    "worst district": Measure.DISTRICT,
}


def read_goals(layer: Layer, monitor: Monitor) -> list[Goal]:
    """With neither weights nor priorities, the rows are in order of priority."""
    rows = rows_of(layer, ["goal"], ["target", "weight", "priority"], monitor)
    if len(rows) > MOST_GOALS:
        raise InputError(f"Layer '{layer.name}' has {len(rows):,} goals, and the most is {MOST_GOALS}. Remove some.")
    if any("priority" in row.cells for row in rows):
        return [_goal(row, row.count("priority", most=1000)) for row in rows]
    in_order = not any("weight" in row.cells for row in rows)
    if in_order and len(rows) > 1:
        monitor.info(f"Layer '{layer.name}' gives no 'priority' or 'weight', so the goals count in their rows' order.")
    return [_goal(row, number if in_order else 1) for number, row in enumerate(rows, 1)]


def _goal(row: Row, priority: int) -> Goal:
    measure = row.read("goal", _measure, f"one of {', '.join(each.word for each in Measure)}")
    target = row.amount("target", None)
    if measure.sign > 0 and target is not None:
        target = round(100 * target, 9) if row.text("target").endswith("%") else target
        if target > 100:
            raise row.fault(f"'target' is {target:g}. Give a percentage, such as 90.")
        if 0 < target <= 1 and not row.text("target").endswith("%"):  # as a spreadsheet stores a percentage
            raise row.fault(f"'target' is {target:g}. Give a percentage as a plain number, such as {100 * target:g}.")
    return Goal(measure, target, row.positive("weight", 1.0), priority)


def _measure(cell: Any) -> Measure:
    word = " ".join(str(cell).casefold().replace("_", " ").split())
    if word not in _WORDS:
        raise ValueError(cell)
    return _WORDS[word]
