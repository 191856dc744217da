"""The tables of periods, of states and of phases: each row is the same study with some things changed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..common.layers import Column, Layer, Table
from ..common.monitor import Monitor
from ..model.roster import Shift
from ..model.service import Hourly
from ..model.study import DemandPoints
from ..model.week import WEEK, WEEKDAYS, hour_of_week
from .limits import MOST_VEHICLES
from .parsing.numbers import read_numbers
from .service.hourly import SLOWEST
from .service.roster import SHIFT_COLUMNS, read_shift
from .service.rows import Row, rows_of

MOST_ROWS = 24
_CHANGES = ("drive", "demand", "travel")
_MINUTES = np.arange(WEEK) + 0.5


@dataclass(frozen=True)
class Situation:
    """What is None is the study's own."""

    row: Row
    name: str
    share: float = 1.0  # of all the calls; the shares of one table add up to 1
    count: int | None = None  # of vehicles, or of stations in a phase
    demand: str | None = None  # a field of the demand layer
    travel: str | None = None  # a field of the roads' speeds, or of the travel table's costs
    drive: float = 1.0  # a factor
    calls: float = 1.0  # a factor on the rate
    shift: Shift = Shift()

    def population(self, points: DemandPoints, monitor: Monitor) -> Floats:
        if self.demand is None:
            return points.demand.population
        try:
            field = points.layer.field(self.demand)
        except InputError as error:
            raise self.row.fault(f"'demand' must name a field. {error}") from None
        people = read_numbers(points.layer, field, ids=points.row_ids, counts=True, monitor=monitor)[points.rows]
        if np.isnan(people).any():
            monitor.warn(
                f"Layer '{points.layer.name}': {np.isnan(people).sum():,} empty cells of '{field}' count as 0."
            )
        if not np.nansum(people):
            raise self.row.fault(f"field '{field}' is zero everywhere. Name another, or remove the row.")
        return np.nan_to_num(people)


def read_periods(layer: Layer | None, hourly: Hourly | None, monitor: Monitor) -> list[Situation]:
    """Without a table, three of eight hours. `hourly` gives the calls and drives that the table leaves out."""
    if layer is None:
        monitor.info("No periods are given (PERIODS), so the day is cut into three of 8 hours, from midnight.")
        layer = Table("three periods", [Column("start", int, [0, 8, 16]), Column("hours", int, [8] * 3)])
    rows = _rows(layer, ["start"], ["period", *SHIFT_COLUMNS[1:], "vehicles", "calls", *_CHANGES], monitor)
    shifts, hour = [read_shift(row) for row in rows], hour_of_week(_MINUTES)
    during = np.array([shift.on_duty(_MINUTES) for shift in shifts])
    _check_cover(rows, during, monitor)
    has_calls = any("calls" in row.cells for row in rows)
    if hourly and has_calls:
        monitor.warn("The periods give their own 'calls', so those of HOURLY are not used.")
    hourly, periods = hourly or Hourly(), []
    for row, shift, minutes in zip(rows, shifts, during):
        calls, drives = hourly.calls[hour[minutes]], hourly.drive[hour[minutes]]
        drive = float(np.average(drives, weights=calls if calls.any() else None))
        level = row.amount("calls") if has_calls else float(calls.mean())
        period = _situation(row, row.text("period") or str(shift) or "all day", "vehicles", drive)
        periods.append(replace(period, share=level * shift.weekly_hours, calls=level, shift=shift))
    periods = _with_whole_shares(periods, "calls")
    mean = np.average([each.calls for each in periods], weights=during.sum(axis=1)) if has_calls else 1.0
    return [replace(each, calls=each.calls / float(mean)) for each in periods]


def read_states(layer: Layer, monitor: Monitor) -> list[Situation]:
    rows = _rows(layer, [], ["state", "share", *_CHANGES], monitor)
    has_shares = any("share" in row.cells for row in rows)
    states = [
        replace(_situation(row, row.text("state") or str(number)), share=row.amount("share") if has_shares else 1.0)
        for number, row in enumerate(rows, 1)
    ]
    return _with_whole_shares(states, "share")


def read_phases(layer: Layer, monitor: Monitor) -> list[Situation]:
    rows = _rows(layer, ["stations"], ["phase", *_CHANGES], monitor)
    counts = [row.count("stations", least=1, most=MOST_VEHICLES) for row in rows]
    for row, before, count in zip(rows[1:], counts, counts[1:]):
        if count < before:
            raise row.fault(
                f"'stations' falls from {before} to {count}, but a station once open stays open. Give all that may be "
                "open by then, with the phases in order."
            )
    phases = [_situation(row, row.text("phase") or str(number), "stations") for number, row in enumerate(rows, 1)]
    return _with_whole_shares(phases, "share")


def _rows(layer: Layer, needed: Sequence[str], optional: Sequence[str], monitor: Monitor) -> list[Row]:
    rows = rows_of(layer, needed, optional, monitor)
    if len(rows) > MOST_ROWS:
        raise InputError(f"Layer '{layer.name}' has {len(rows):,} rows, and the most is {MOST_ROWS}. Merge some.")
    return rows


def _situation(row: Row, name: str, count: str = "", drive: float = 1.0) -> Situation:
    drive = row.positive("drive", drive)
    if drive > SLOWEST:
        raise row.fault(f"'drive' is {drive:g}. Give a factor on the drive, such as 1.15 for 15% longer.")
    fields = row.text("demand") or None, row.text("travel") or None
    return Situation(row, name, 1.0, row.count(count, None, least=1, most=MOST_VEHICLES), *fields, drive)


def _with_whole_shares(situations: list[Situation], column: str) -> list[Situation]:
    for each in situations:
        if not each.share:
            raise each.row.fault(f"'{column}' is 0, so it would count for nothing. Raise it, or remove the row.")
    total = sum(each.share for each in situations)
    return [replace(each, share=each.share / total) for each in situations]


def _check_cover(rows: Sequence[Row], during: Floats, monitor: Monitor) -> None:
    def clock(minute: int) -> str:
        return f"{WEEKDAYS[minute // 1440]} {minute % 1440 // 60:02}:{minute % 60:02}"

    periods = during.sum(axis=0)
    if periods.max() > 1:
        first, second = np.flatnonzero(during[:, periods.argmax()])[:2]
        raise rows[second].fault(
            f"it overlaps {rows[first].where.rpartition(', ')[2]} on {clock(int(periods.argmax()))}. Periods may not "
            "overlap: give each its 'start' and 'hours', and all the vehicles that are on duty then."
        )
    if not periods.all():
        monitor.warn(
            f"{(periods == 0).sum() / 60:.3g} hours a week are in no period, from {clock(int(periods.argmin()))}. "
            "Their calls are not counted, and the roster has no vehicle then."
        )
