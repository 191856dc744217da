"""The table of classes of call, and what each needs."""

from __future__ import annotations

import datetime
import re
from typing import Any

from ...common.errors import InputError
from ...common.layers import Layer
from ...common.monitor import Monitor
from ...model.service import CallClass, Need
from .clock import hours_of
from .rows import Row, rows_of

MOST_CLASSES, MOST_NEEDED = 50, 30  # the second is vehicles to one call
_OF_THE_CLASS = ("share", "priority", "target_min", "weight")


def read_classes(layer: Layer, monitor: Monitor, needs_shares: bool = True) -> tuple[CallClass, ...]:
    """A record needs no shares, as it has the calls themselves."""
    by_name: dict[str, list[Row]] = {}
    name = ""
    for row in rows_of(layer, ["class"], [*_OF_THE_CLASS, "type", "count", "service_min"], monitor):
        name = row.text("class").casefold() or name  # a spreadsheet's merged cell names only its first row
        if not name:
            raise row.fault("'class' is empty. Give the class a name.")
        by_name.setdefault(name, []).append(row)
    if len(by_name) > MOST_CLASSES:
        raise InputError(
            f"Layer '{layer.name}' has {len(by_name)} classes, and the most is {MOST_CLASSES}. Merge some."
        )
    classes = tuple(_call_class(rows, needs_shares and len(by_name) > 1, monitor) for rows in by_name.values())
    if needs_shares and not any(each.share for each in classes):
        raise InputError(
            f"Layer '{layer.name}': 'share' is 0 in row 1 and in every other. Give each class its share of the calls."
        )
    return classes


def _call_class(rows: list[Row], needs_share: bool, monitor: Monitor) -> CallClass:
    first, *others = rows
    for row in others:
        for column in _OF_THE_CLASS:
            if column in row.cells and row.text(column) != first.text(column):
                monitor.warn(f"{row.where}: '{column}' is not used, as a class takes it from its first row.")
    if needs_share and "share" not in first.cells:
        raise first.fault(
            f"'share' is empty in the first row of class '{first.text('class')}'. Give its share of the calls."
        )
    needs = tuple(_need(row) for row in rows)
    if sum(need.count for need in needs) > MOST_NEEDED:
        raise first.fault(f"class '{first.text('class')}' needs more than {MOST_NEEDED} vehicles. Lower its 'count'.")
    return CallClass(
        name=first.text("class"),
        share=first.amount("share", 1.0),
        priority=first.count("priority", 1, most=1000),
        target=first.positive("target_min", None, _minutes),
        needs=needs,
        weight=first.amount("weight", 1.0),
    )


def _need(row: Row) -> Need:
    types = frozenset(filter(None, re.split(r"\s*[|,;/]\s*|\s+or\s+", row.text("type").casefold())))
    return Need(
        frozenset() if types & {"any", "*"} else types,
        row.count("count", 1, least=1, most=MOST_NEEDED),
        row.positive("service_min", None, _minutes),
        origin=row.where,
    )


def _minutes(cell: Any) -> float:
    """From 7.5 or 7:30. A spreadsheet stores the second as half past seven, and 0:07:30 as it was meant."""
    is_stored_time = isinstance(cell, (datetime.time, datetime.timedelta)) or str(cell).count(":") == 2
    return hours_of(cell) * (60 if is_stored_time and hours_of(cell) < 2 else 1)
