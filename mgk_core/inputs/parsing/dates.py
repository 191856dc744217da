"""A field of dates and times as seconds, whether it is typed, text or a spreadsheet's serial numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.errors import InputError
from ...common.monitor import Monitor
from .ids import is_empty
from .stamps import days_of, take_apart

DAY = 86400.0

_SERIAL_OF_1970 = 25569
# Databases write "no date" as 0001, 1753, 1899, 1900 or 9999.
_FIRST_DAY, _LAST_DAY = np.array(["1904", "2200"], "M8[D]").astype(float)


class DateOrder(IntEnum):
    FROM_DATA = 0
    DAY_FIRST = 1
    MONTH_FIRST = 2
    YEAR_FIRST = 3

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


_SLIPS = 0.01  # of the rows that show the order of day and month
_ORDERS = list(DateOrder)[1:]


@dataclass(frozen=True, eq=False)
class Moments:
    """Times as the log's own clock shows them. A part that a row lacks is NaN."""

    day: Floats  # since 1970
    clock: Floats  # seconds after midnight
    offset: Floats  # seconds ahead of UTC
    unreadable: Bools

    @property
    def has_days(self) -> bool:
        return bool(np.isfinite(self.day).any())

    @property
    def has_clocks(self) -> bool:
        """Midnight throughout is how a date alone is often exported."""
        return bool((self.clock > 0).any())

    @property
    def seconds(self) -> Floats:
        return self.day * DAY + np.nan_to_num(self.clock)

    def at(self, rows: Ints) -> Moments:
        return Moments(self.day[rows], self.clock[rows], self.offset[rows], self.unreadable[rows])

    def on_days_of(self, dates: Moments) -> Moments:
        day = np.where(np.isnan(self.clock), np.nan, dates.day)
        return Moments(day, self.clock, self.offset, self.unreadable | dates.unreadable)


class TimeField:
    """A field taken apart, waiting to be told whether day or month comes first."""

    def __init__(self, where: str, values: Any, monitor: Monitor) -> None:
        self.where = where
        self.texts = [value if isinstance(value, str) else "" if is_empty(value) else str(value) for value in values]
        self._parts = take_apart(self.texts, monitor)
        days = self._parts["days"]
        # Only a date such as 01/02/2024 has readings that differ.
        self.in_doubt = np.flatnonzero(
            (days != days[:, :1]).any(axis=1) & ~self._parts["unreadable"] & np.isfinite(days).any(axis=1)
        )
        self.readings = days[self.in_doubt]

    def moments(self, order: DateOrder, clock_alone: bool = False) -> Moments:
        """With `clock_alone`, the field is known to be a time of day, so that 1430 is half past two."""
        parts = self._parts
        day, clock, offset = (
            part.astype(float) for part in (parts["days"][:, order - 1], parts["clock"], parts["offset"])
        )
        rows = np.flatnonzero(~np.isnan(parts["number"]))
        day[rows], clock[rows], offset[rows] = _from_numbers(np.minimum(parts["number"][rows], 1e15), clock_alone)
        unreadable = parts["unreadable"].copy()
        unreadable[self.in_doubt] = np.isnan(day[self.in_doubt])
        unreadable[rows] = np.isnan(day[rows]) & np.isnan(clock[rows])
        day[unreadable | (day <= _FIRST_DAY) | (day > _LAST_DAY) | (day == 0)] = np.nan
        clock[unreadable] = np.nan
        return Moments(day, clock, offset, unreadable)


def settle_order(fields: Sequence[TimeField], given: DateOrder, monitor: Monitor) -> DateOrder:
    """The one order that reads every date such as 01/02/2024. It is never guessed."""
    fields = [field for field in fields if len(field.in_doubt)]
    if not fields:
        return DateOrder.DAY_FIRST
    days = dict(zip(_ORDERS, np.concatenate([field.readings for field in fields]).T))
    dates = np.isfinite(days[DateOrder.DAY_FIRST]) | np.isfinite(days[DateOrder.MONTH_FIRST])

    def example(marked: Bools) -> str:
        field, row = [(field, row) for field in fields for row in field.in_doubt][int(marked.argmax())]
        return f"{field.where} has '{field.texts[row]}'"

    misfits = {order: dates & np.isnan(own) for order, own in days.items()}
    rows = np.concatenate([field.in_doubt for field in fields])
    against = {order: int(np.count_nonzero(np.bincount(rows[marked]))) for order, marked in misfits.items()}

    def are_slips(order: DateOrder, others: int) -> bool:
        """Whether the rows against an order are so few that they are mistyped, and cost only themselves."""
        return against[order] < others and against[order] <= max(1, _SLIPS * others)

    if given != DateOrder.FROM_DATA:
        if against[given] and not are_slips(given, against[_ORDERS[given == DateOrder.DAY_FIRST]]):
            raise InputError(f"{example(misfits[given])}, which cannot be {given.words}. Change DATE_ORDER.")
        return given
    fitting = [order for order in _ORDERS if not against[order]]
    if against[DateOrder.DAY_FIRST] and against[DateOrder.MONTH_FIRST] and not fitting:
        fitting = [order for order, other in (_ORDERS[:2], _ORDERS[1::-1]) if are_slips(order, against[other])]
    if not {DateOrder.DAY_FIRST, DateOrder.MONTH_FIRST} & set(fitting):
        raise InputError(
            f"{example(misfits[DateOrder.MONTH_FIRST])}, which is day first. {example(misfits[DateOrder.DAY_FIRST])}, "
            "which is month first. Export the log again with dates of one kind, best as 2024-01-31."
        )
    chosen, *rivals = fitting
    for rival in rivals:
        differ = dates & (days[rival] != days[chosen])
        # Few write 24/01/31, so that reading is a rival only when it packs the log into fewer days.
        if differ.any() and (rival != DateOrder.YEAR_FIRST or np.ptp(days[rival][dates]) < np.ptp(days[chosen][dates])):
            raise InputError(
                f"{example(differ)}, which could be {chosen.words} or {rival.words}, and no other date tells which. "
                f"Set the order of dates (DATE_ORDER, under Advanced): {chosen.value} for {chosen.words}, "
                f"{rival.value} for {rival.words}."
            )
    monitor.info(f"Dates are read {chosen.words}, as the log itself shows.")
    return chosen


def day_text(day: float) -> str:
    return str(np.datetime64(int(day), "D"))


def _from_numbers(numbers: Floats, clock_alone: bool) -> tuple[Floats, Floats, Floats]:
    """Day, clock and offset. Each kind of number has a range of its own for dates from 1927 to 2100."""
    if clock_alone and (numbers % 1 == 0).all():
        largest = numbers.max(initial=0)
        nothing = np.full(len(numbers), np.nan)
        hhmmss = numbers * (1e4 if largest <= 24 else 100 if largest <= 2400 else 1)
        return nothing, _run_together_clock(hhmmss), nothing
    digits = np.select([numbers < 1e8, numbers < 1e12], [numbers * 1e6, numbers * 100], numbers)
    is_run_together = (digits >= 1.9e13) & (digits < 2.1e13)
    dates, alike = np.unique(np.where(is_run_together, digits // 1e6, 0), return_inverse=True)
    run_together = DAY * np.array([days_of(f"{date:.0f}")[0] for date in dates.tolist()])[alike]
    kinds: tuple[tuple[Any, Floats, float], ...] = (
        ((numbers < 1) | ((numbers >= 1e4) & (numbers < 73e3)), (numbers - _SERIAL_OF_1970) * DAY, np.nan),
        ((numbers >= 3e8) & (numbers < 4.1e9), numbers, 0.0),  # Unix time
        ((numbers >= 3e11) & (numbers < 4.1e12), numbers / 1000, 0.0),  # the same in milliseconds
        (is_run_together, run_together + _run_together_clock(digits % 1e6), np.nan),
    )
    is_kind, seconds, offset = zip(*kinds)
    day, clock = np.divmod(np.round(np.select(is_kind, seconds, np.nan)), DAY)
    return day, clock, np.select(is_kind, offset, np.nan)


def _run_together_clock(hhmmss: Floats) -> Floats:
    hour, minute, second = hhmmss // 1e4, hhmmss // 100 % 100, hhmmss % 100
    return np.where((hhmmss <= 240000) & (minute < 60) & (second < 60), 3600 * hour + 60 * minute + second, np.nan)
