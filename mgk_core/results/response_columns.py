"""An evaluation as result columns and layers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ..common.arrays import Floats
from ..common.layers import Column, Table
from ..common.monitor import Monitor
from ..model.plan import UNASSIGNED
from ..model.study import Study
from ..model.times import Range
from ..simulation.breakdown import Figures
from ..simulation.result import Evaluation
from .tables import Allocation, assignments_table, snap_tables, stations_table


def station_columns(plan: Evaluation, busy_name: str) -> list[Column]:
    staffed = np.where(plan.vehicles > 0, 1.0, np.nan)
    return [
        Column(busy_name, float, staffed * plan.site_busy, "Share of time a vehicle is busy, simulated"),
        Column("outside", float, staffed * plan.site_outside, "Share of answers outside its district"),
    ]


def point_columns(plan: Evaluation | None, today: Evaluation | None) -> list[Column]:
    columns = []
    if plan:
        columns += [
            Column("on_time", float, 100 * plan.point_on_time, "Reached in time (%)"),
            Column("resp_min", float, plan.point_response, "Mean response (min)"),
        ]
    if today:
        columns += [
            Column("ontime_was", float, 100 * today.point_on_time, "Reached in time today (%)"),
            Column("resp_was", float, today.point_response, "Mean response today (min)"),
        ]
    if plan and today:
        columns.append(Column("gain_min", float, today.point_response - plan.point_response, "Time gained (min)"))
    return columns


def breakdown_table(rows: Sequence[Figures], calls_label: str, stages: Mapping[str, str] | None = None) -> Table:
    """`stages` are the labels of the further 90th percentiles that a record has, by their field."""

    def figures(name: str, label: str, values: list[float]) -> Column:
        return Column(name, float, np.where(np.isfinite(values), values, np.nan), label)

    labels = {
        "calls": calls_label,
        "on_time": "Reached in time (%)",
        "mean_min": "Mean response (min)",
        "p90_min": "Nine in ten within (min)",
        "full_p90": "Full response: nine in ten within (min)",
        "busy": "Share of time a vehicle is busy",
    }
    columns = [
        Column("by", str, [row.by for row in rows], "Broken down by"),
        Column("key", str, [row.key for row in rows], "Which"),
        *(figures(name, label, [getattr(row, name) for row in rows]) for name, label in labels.items()),
        *(
            figures(name, label, [row.stage_p90.get(name, np.nan) for row in rows])
            for name, label in (stages or {}).items()
        ),
    ]
    return Table("Breakdown", columns)


def breakdown_tables(plan: Evaluation | None, wants: Callable[[str], bool]) -> dict[str, Table]:
    """BREAKDOWN, if it was asked for. It has no rows for a fleet without figures."""
    return {"BREAKDOWN": breakdown_table(plan.breakdown if plan else [], "Calls a year")} if wants("BREAKDOWN") else {}


def response_tables(
    study: Study, plan: Evaluation, today: Evaluation | None, wants: Callable[[str], bool], monitor: Monitor
) -> dict[str, Table]:
    """Every point that can be reached has its station, but is covered only if its median response is in time."""
    in_time = np.where(plan.point_drive <= plan.point_reach, plan.point_station, UNASSIGNED)
    near = study.router.times(monitor, Range(max(float(plan.point_reach.max()), 0.0)))
    allocation = Allocation.of(near.keep(near.minutes <= plan.point_reach[near.point]), plan.vehicles, in_time)
    allocation = replace(allocation, station=plan.point_station, drive=plan.point_drive)

    def district_mean(values: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return allocation.by_station(study.demand.rate * values) / allocation.by_station(study.demand.rate)

    by_station = [
        *station_columns(plan, "busy"),
        Column("on_time", float, district_mean(100 * plan.point_on_time), "District's calls reached in time (%)"),
        Column("resp_min", float, district_mean(plan.point_response), "District's mean response (min)"),
    ]
    return {
        "STATIONS": stations_table(study, allocation, by_station),
        "ASSIGNMENTS": assignments_table(study, allocation, point_columns(plan, today)),
        **breakdown_tables(plan, wants),
        **snap_tables(study, wants),
    }
