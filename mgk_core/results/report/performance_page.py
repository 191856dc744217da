"""The report of a record: how did we do?"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...common.layers import Layer
from ...common.monitor import Monitor
from ...common.words import counted, percent
from ...inputs.log.fates import WHY
from ...inputs.log.record import Record
from ...model.dispatch_log import DispatchLog
from ...model.times import Places
from ...simulation.breakdown import CLASS, DISTRICT, HOUR, STATION, UNIT, WEEKDAY, percentile
from ...simulation.performance import HANDLING, TRAVEL, TURNOUT, Performance
from ..performance_wording import FEWEST_CALLS, sentences, target_in_words
from .breakdown_parts import day_chart, worst_hour
from .grid import Grid, figure, figures
from .headline import Tile
from .performance_pictures import late_map, record_curve

_STAGES = {HANDLING: "Call handling", TURNOUT: "Turnout", TRAVEL: "Travel"}
_HEADINGS = {CLASS: "Class", DISTRICT: "District", WEEKDAY: "Weekday", STATION: "Station", UNIT: "Vehicle"}
_MOST_VEHICLES = 40
_MOST_AT_ONCE = 6  # rows in the table of calls in progress


def performance_context(
    found: Performance, record: Record, stations: Places | None, zones: Layer | None, monitor: Monitor
) -> dict[str, Any]:
    picture = late_map(found, stations, zones)
    monitor.check()
    by_hour = HOUR in found.responses.groupings
    reasons = [(why, (record.fate == fate).sum()) for fate, why in WHY.items() if (record.fate == fate).any()]
    return {
        "title": "Response performance",
        "sentences": sentences(found)[:4],
        "tiles": _tiles(found),
        "map": picture,
        "curve": record_curve(found),
        "stages": _stages(found),
        "day": day_chart({"Record": found.rows}) if by_hour else None,
        "worst_hour": worst_hour(found.rows) if by_hour else "",
        "grids": {by: _grid(found, by) for by in _HEADINGS if any(row.by == by for row in found.rows)},
        "at_once": _at_once(found),
        "rows": counted(len(record.fate), "row"),
        "left_out": reasons and Grid.of_rows(("Rows", "Number"), ((why.capitalize(), figure(n)) for why, n in reasons)),
    }


def _tiles(found: Performance) -> list[Tile]:
    overall, nearest = found.overall, found.further["near_first"][0]
    tiles = [
        Tile(percent(overall.on_time), f"within {target_in_words(found)}", counted(found.late.sum(), "late call")),
        Tile(figure(overall.p90_min, 1, " min"), "for nine calls in ten"),
        Tile(figure(overall.mean_min, 1, " min"), "mean response"),
    ]
    if not math.isnan(nearest):
        return [*tiles, Tile(percent(nearest), "nearest station first", "in a straight line")]
    return [*tiles, Tile(figure(overall.calls), "calls with an arrival", f"in {counted(found.log.days, 'day')}")]


def _stages(found: Performance) -> Grid:
    responses = found.responses
    times = {**{label: responses.stages[name] for name, label in _STAGES.items()}, "First response": responses.response}
    if _has_several_vehicles(found):
        times["Full response"] = responses.full
    rows = (
        (label, figure(len(known)), *figures((known.mean(), percentile(known, 50), percentile(known)), 2))
        for label, minutes in times.items()
        if len(known := minutes[~np.isnan(minutes)])
    )
    return Grid.of_rows(("Minutes of", "Calls timed", "Mean", "Half within", "Nine in ten within"), rows)


def _has_several_vehicles(found: Performance) -> bool:
    return bool((found.responses.full > found.responses.response).any())


def _grid(found: Performance, by: str) -> Grid:
    """Districts and stations come worst first, and vehicles busiest first. A column with no figure is left out."""
    at = [at for at, row in enumerate(found.rows) if row.by == by]
    if by in (DISTRICT, STATION):
        at.sort(key=lambda at: (found.rows[at].calls < FEWEST_CALLS, np.nan_to_num(found.rows[at].on_time, nan=101)))
    elif by == UNIT:
        at.sort(key=lambda at: (-np.nan_to_num(found.rows[at].busy), -found.rows[at].calls))
    note = f"The first {_MOST_VEHICLES} of {len(at):,} vehicles. The result table “Breakdown” has them all."
    at, note = (at[:_MOST_VEHICLES], note) if by == UNIT and len(at) > _MOST_VEHICLES else (at, "")
    rows, types = [found.rows[own] for own in at], _types(found.log) if by == UNIT else {}
    columns = {
        _HEADINGS[by]: [row.key for row in rows],
        **({"Type": [types.get(row.key, "") for row in rows]} if types else {}),
        "First at" if by in (STATION, UNIT) else "Calls": figures(row.calls for row in rows),
        "In time": [percent(row.on_time) for row in rows],
        "Mean (min)": figures((row.mean_min for row in rows), 1),
        "Nine in ten (min)": figures((row.p90_min for row in rows), 1),
    }
    if by == CLASS and np.ptp(found.target):
        grouping = found.responses.groupings[CLASS]
        targets = (found.target[grouping.of_call == grouping.keys.index(row.key)][0] for row in rows)
        columns["Target (min)"] = [f"{target:g}" for target in targets]
    shown = {CLASS: _STAGES, DISTRICT: [TRAVEL], STATION: [TURNOUT, TRAVEL], UNIT: [TURNOUT]}.get(by, ())
    minutes = {f"{_STAGES[name]}, 9 in 10": [row.stage_p90[name] for row in rows] for name in shown}
    if by in (CLASS, DISTRICT) and _has_several_vehicles(found):
        minutes["Full response, 9 in 10"] = [row.full_p90 for row in rows]
    shares = {"Busy": 100 * np.array([row.busy for row in rows])}
    if by == DISTRICT:
        shares["During another there"] = found.further["overlap"][at]
    if by in (DISTRICT, STATION):
        shares["Nearest first" if by == DISTRICT else "As the nearest"] = found.further["near_first"][at]
    columns.update({name: figures(own, 1) for name, own in minutes.items() if np.isfinite(own).any()})
    columns.update({name: figures(own, 0, "%") for name, own in shares.items() if np.isfinite(own).any()})
    return Grid(columns, 1 + bool(types), note).first_rows("rows")


def _types(log: DispatchLog) -> dict[str, str]:
    """Each vehicle's latest type."""
    if log.unit is None or log.vehicle_type is None:
        return {}
    known = (log.unit.codes >= 0) & (log.vehicle_type.codes >= 0)
    latest = dict(zip(log.unit.codes[known].tolist(), log.vehicle_type.codes[known].tolist()))
    return {log.unit.names[unit]: log.vehicle_type.names[kind] for unit, kind in latest.items()}


def _at_once(found: Performance) -> Grid | None:
    """Up to six ranges of the number of calls in progress, of which the first is none."""
    others = found.in_progress
    if np.isnan(others).all():
        return None
    step = max(math.ceil(percentile(others, 99) / (_MOST_AT_ONCE - 1)), 1)
    band = np.minimum(np.ceil(others / step), _MOST_AT_ONCE - 1)
    rows = []
    for own in (band == each for each in np.unique(band)):
        in_time = found.responses.in_time[own & ~np.isnan(found.responses.response)]
        span = " to ".join(f"{count:.0f}" for count in sorted({others[own].min(), others[own].max()}))
        share = 100 * in_time.mean() if len(in_time) else math.nan
        rows.append((span, figure(own.sum()), percent(100 * own.mean()), percent(share)))
    return Grid.of_rows(("Other calls in progress", "Calls", "Share of all", "In time"), rows)
