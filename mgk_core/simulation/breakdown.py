"""Calls, real or simulated, to the figures of each class, district, hour, weekday, station and unit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..common.arrays import Floats, Ints
from ..model.week import DAY, HOURS_A_DAY, WEEKDAYS

ALL, CLASS, DISTRICT, HOUR, WEEKDAY, STATION, UNIT = BY = (
    "all",
    "class",
    "district",
    "hour",
    "weekday",
    "station",
    "unit",
)


@dataclass(frozen=True, eq=False)
class Grouping:
    keys: Sequence[str]
    of_call: Ints  # a position among the keys, or -1
    busy: Floats | None = None  # one entry a key: the share of their time on duty that its vehicles are busy


@dataclass(frozen=True, eq=False)
class Responses:
    """One entry a call. Times are minutes: NaN where a record does not say, and infinite where no vehicle can go."""

    response: Floats  # to the first arrival. A call without one is counted, but is in no other figure
    in_time: Floats  # 0 or 1 in a record, and the call's chance in a simulation
    full: Floats  # to the last arrival
    groupings: Mapping[str, Grouping]  # by any of BY
    stages: Mapping[str, Floats] = field(default_factory=dict)  # further times to give the 90th percentile of
    weight: float = 1.0  # the calls that each entry stands for


@dataclass(frozen=True)
class Figures:
    """A row of the breakdown. What cannot be known is NaN."""

    by: str
    key: str
    calls: float
    on_time: float  # percent
    mean_min: float
    p90_min: float
    full_p90: float
    busy: float
    stage_p90: Mapping[str, float]


def by_clock(minutes: Floats, busy: float = np.nan) -> dict[str, Grouping]:
    """Every call together, and by the hour and weekday of its minute on a clock that starts on a Monday."""
    return {
        ALL: Grouping([ALL], np.zeros(len(minutes), dtype=int), np.array([busy])),
        HOUR: Grouping([str(hour) for hour in range(HOURS_A_DAY)], (minutes // 60).astype(int) % HOURS_A_DAY),
        WEEKDAY: Grouping(WEEKDAYS, (minutes // DAY).astype(int) % len(WEEKDAYS)),
    }


def percentile(values: Floats, percent: float = 90.0) -> float:
    """The least value that at least this share do not exceed, leaving out NaN."""
    known = values[~np.isnan(values)]
    if not len(known):
        return np.nan
    position = max(int(np.ceil(round(len(known) * percent / 100, 6))) - 1, 0)
    return float(np.partition(known, position)[position])


def break_down(responses: Responses) -> list[Figures]:
    """In the order of BY. A key without calls is left out, unless it has vehicles."""
    return [row for by in BY if by in responses.groupings for row in _rows(by, responses)]


def _rows(by: str, responses: Responses) -> Iterator[Figures]:
    grouping = responses.groupings[by]
    key_of_call = (grouping.of_call + 1).astype(np.min_scalar_type(len(grouping.keys)))  # small, to sort by radix
    ends = np.cumsum(np.bincount(key_of_call, minlength=len(grouping.keys) + 1))
    _, *members = np.split(np.argsort(key_of_call, kind="stable"), ends[:-1])
    for position, (key, calls) in enumerate(zip(grouping.keys, members)):
        busy = np.nan if grouping.busy is None else float(grouping.busy[position])
        if len(calls) or (by in (STATION, UNIT) and not np.isnan(busy)):
            response = responses.response[calls]
            yield Figures(
                by,
                key,
                len(calls) * responses.weight,
                100 * _mean(responses.in_time[calls[~np.isnan(response)]]),
                _mean(response[np.isfinite(response)]),
                percentile(response),
                percentile(responses.full[calls]),
                busy,
                {name: percentile(times[calls]) for name, times in responses.stages.items()},
            )


def _mean(values: Floats) -> float:
    return float(values.mean(dtype=float)) if len(values) else np.nan
