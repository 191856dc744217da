"""A log's own response times, as numbers or as 5:30 and 0:05:30."""

from __future__ import annotations

import re

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import counted, some_of
from ..parsing.ids import id_key
from ..parsing.numbers import parse_numbers
from ..parsing.text import NOTHING
from .options import DurationUnit, LogOptions

# A spreadsheet's time cell may come with its day zero, and pandas writes "0 days".
_CLOCK = re.compile(r"(?:1899.12.3[01][ T]|0 days )?(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)")
_LIKELY_MINUTES = (0.5, 60)  # for the median response


def read_durations(options: LogOptions, monitor: Monitor) -> Floats:
    """Minutes for each row, NaN where there are none."""
    where = f"Layer '{options.layer.name}', field '{options.response_field}'"
    cells = options.layer.values(options.response_field or "")
    in_seconds = options.response_unit == DurationUnit.SECONDS
    minutes = parse_numbers(cells, where, counts=in_seconds, monitor=monitor, forgiving=True) / (
        60 if in_seconds else 1
    )
    unread = []
    for row in np.flatnonzero(np.isnan(minutes)).tolist():
        if clock := _CLOCK.fullmatch(str(cells[row]).strip()):
            minutes[row] = (3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3])) / 60
        elif (id_key(cells[row]) or "") not in NOTHING:
            unread.append(f"'{str(cells[row])[:40]}'")
    known, shown = minutes[np.isfinite(minutes)], some_of(sorted(set(unread)), 3)
    if len(unread) > len(known):
        raise InputError(
            f"{where} does not hold durations: it has {shown}. Choose another field, or give a time of arrival as "
            "ARRIVAL_FIELD."
        )
    if unread:
        monitor.warn(f"{where}: no duration can be read in {counted(len(unread), 'row')}: {shown}.")
    if len(known) and not _LIKELY_MINUTES[0] <= np.median(known) <= _LIKELY_MINUTES[1]:
        monitor.warn(
            f"{where} is read as {options.response_unit.name.lower()}, which makes the median response "
            f"{np.median(known):.3g} minutes. Check RESPONSE_UNIT: 0 for minutes, 1 for seconds."
        )
    return minutes
