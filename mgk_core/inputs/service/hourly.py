"""The table of calls and drives by hour of the day or of the week."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.layers import Layer
from ...common.monitor import Monitor
from ...common.words import some_of
from ...model.service import Hourly
from ...model.week import HOURS_A_DAY, HOURS_A_WEEK
from .clock import days_of, hours_of
from .rows import Row, rows_of

SLOWEST = 10.0  # a greater factor is a speed or a percentage


def read_hourly(layer: Layer, monitor: Monitor) -> Hourly:
    rows = rows_of(layer, ["hour"], ["calls", "drive", "days"], monitor)
    has_calls = any("calls" in row.cells for row in rows)
    if not has_calls and not any("drive" in row.cells for row in rows):
        raise InputError(f"Layer '{layer.name}' gives neither 'calls' nor 'drive' for its hours. Add such a column.")
    by_hour: dict[int, Row] = {}
    for row in rows:
        for hour in _hours(row):
            if by_hour.setdefault(hour, row) is not row:
                raise row.fault(f"hour {row.text('hour')} is given twice. Give each hour once.")
    span = HOURS_A_DAY if max(by_hour) <= HOURS_A_DAY else HOURS_A_WEEK
    if span in by_hour:
        raise by_hour[span].fault(f"'hour' is {span}. Hours run from 0, which starts at midnight, to {span - 1}.")
    missing = [hour for hour in range(span) if hour not in by_hour]
    if missing:
        raise InputError(
            f"Layer '{layer.name}' has no row for hour {some_of(missing)}. Give every hour from 0 to 23, or from 0 to "
            "167 for a week that starts on Monday."
        )
    in_order = [by_hour[hour] for hour in range(span)]
    calls = np.array([row.amount("calls") if has_calls else 1.0 for row in in_order])
    if not calls.any():
        raise InputError(f"Layer '{layer.name}': 'calls' is 0 in every row. Give each hour's relative number of calls.")
    hourly = Hourly(calls, np.array([_drive(row) for row in in_order]))
    monitor.info(
        f"Hours, from layer '{layer.name}': calls range from {hourly.calls.min():.2f} to {hourly.calls.max():.2f} "
        f"times their mean, and drives from {hourly.drive.min():g} to {hourly.drive.max():g} times the usual."
    )
    return hourly


def _hours(row: Row) -> list[int]:
    hour = row.read("hour", _whole_hour, "a whole hour from 0 to 23, or to 167 for a week")
    if "days" not in row.cells:
        return [hour]
    days = row.read("days", days_of, "days such as Mon-Fri or Sat, Sun")
    return [day * HOURS_A_DAY + hour % HOURS_A_DAY for day in sorted(days)] if hour != HOURS_A_DAY else [hour]


def _whole_hour(cell: Any) -> int:
    span = re.fullmatch(r"([\d:]+)\s*[-–]\s*([\d:]+)", str(cell).strip())  # such as 07:00-07:59
    hour = hours_of(span[1] if span else cell)
    if abs(hour - round(hour)) > 1e-3 or not 0 <= hour <= HOURS_A_WEEK:
        raise ValueError(cell)
    return round(hour)


def _drive(row: Row) -> float:
    factor = row.positive("drive", 1.0)
    if factor > SLOWEST:
        raise row.fault(f"'drive' is {factor:g}. Give a factor on the drive, such as 1.15 for 15% longer.")
    return factor
