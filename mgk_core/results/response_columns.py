"""An evaluation as result columns and layers."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

import numpy as np

from ..common.arrays import Floats
from ..common.layers import Column, Table
from ..common.monitor import Monitor
from ..model.plan import UNASSIGNED
from ..model.study import Study
from ..model.times import Range
from ..simulation.deployment import Target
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


def response_tables(
    study: Study, plan: Evaluation, today: Evaluation | None, wants: Callable[[str], bool], monitor: Monitor
) -> dict[str, Table]:
    """STATIONS and ASSIGNMENTS. Every point that can be reached has its station, but is covered only if in time."""
    allowance = Target(plan.target, plan.turnout).allowance
    in_time = np.where(plan.point_drive <= allowance, plan.point_station, UNASSIGNED)
    allocation = Allocation.of(study.router.times(monitor, Range(allowance)), plan.vehicles, in_time)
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
        **snap_tables(study, wants),
    }
