"""Result columns, defined once for every door. Their names fit a shapefile."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.layers import Column, Drawn, Layer, Shape, Table
from ..inputs.travel.choose import snap_table
from ..model.plan import UNASSIGNED
from ..model.problem import Problem
from ..model.queueing import erlang_c
from ..model.study import Study
from ..model.times import TravelTimes
from .columns import id_column, pick, points_if_placed, with_attributes

COVERED, NO_CAPACITY, NO_STATION, OUT_OF_RANGE, INVALID = STATUSES = (
    "covered",
    "no_capacity",
    "no_station",
    "out_of_range",
    "invalid",
)


@dataclass(frozen=True, eq=False)
class Allocation:
    """Who serves whom, whichever model chose it."""

    vehicles: Ints  # one entry a site
    station: Ints  # one entry a point, or UNASSIGNED
    drive: Floats  # NaN without a station
    status: Any  # an array of STATUSES

    @classmethod
    def of(cls, in_range: TravelTimes, vehicles: Ints, station: Ints) -> Allocation:
        status = np.full(in_range.n_points, OUT_OF_RANGE, dtype=object)
        status[in_range.point] = NO_STATION
        status[in_range.point[vehicles[in_range.site] > 0]] = NO_CAPACITY
        status[station != UNASSIGNED] = COVERED
        return cls(vehicles, station, at_positions(in_range.minutes, in_range.pair_index(station)), status)

    def by_station(self, values: Floats) -> Floats:
        """Each site's total of a figure over its own points."""
        served = self.station != UNASSIGNED
        return np.bincount(self.station[served], values[served], len(self.vehicles)).astype(float)


def at_positions(values: Floats, positions: Ints) -> Floats:
    """`values[positions]`, with NaN at the position -1."""
    return np.append(values, np.nan)[positions]


def queue_columns(problem: Problem, allocation: Allocation) -> list[Column]:
    """What the queue model says of each site. A station that cannot keep up has no wait to give."""
    vehicles, sums = allocation.vehicles, problem.station_sums(allocation.station)
    load, _ = problem.standard.queue_terms(*sums)
    wait = problem.standard.wait(vehicles, *sums)
    staffed = np.where(vehicles > 0, 1.0, np.nan)
    return [
        Column("busy", float, staffed * load / np.maximum(vehicles, 1), "Share of time a vehicle is busy"),
        Column("wait_min", float, staffed * np.where(np.isfinite(wait), wait, np.nan), "Mean wait (min)"),
        Column("wait_prob", float, staffed * erlang_c(vehicles, load), "Chance that a call waits"),
    ]


def stations_table(study: Study, allocation: Allocation, extra: Sequence[Column] = ()) -> Table:
    """Open stations, and today's that close. `extra` has a cell for each site, and replaces a column of its name."""
    sites, demand, vehicles = study.sites, study.demand, allocation.vehicles
    points, population = allocation.by_station(np.ones(len(demand))), allocation.by_station(demand.population)
    with np.errstate(invalid="ignore"):
        weighted_drive = allocation.by_station(demand.population * allocation.drive) / population
        drive = np.where(population > 0, weighted_drive, allocation.by_station(allocation.drive) / points)
    columns = [
        id_column("site_id", sites.places.ids, "Site"),
        Column("vehicles", int, vehicles, "Vehicles"),
        Column("points", int, points.astype(int), "Demand points served"),
        Column("population", float, population, f"Served ({study.points.unit})"),
        Column("calls_hour", float, 60 * allocation.by_station(demand.rate), "Calls an hour"),
        Column("travel_min", float, drive, "Mean drive (min)"),
    ]
    if sites.existing.any():
        change = np.where(vehicles == 0, "closed", np.where(sites.existing, "kept", "new"))
        columns += [Column("change", str, change, "Change"), Column("veh_today", int, sites.today, "Vehicles today")]
    listed = np.flatnonzero((vehicles > 0) | (sites.today > 0))
    listed = listed[np.lexsort([rows[listed] % (layer.count + 1) for layer, rows in reversed(sites.sources)])]
    results = [pick(column, listed) for column in _merged(columns, [*extra, name_column(study)])]
    columns = with_attributes(results, [(layer, rows[listed]) for layer, rows in sites.sources])
    return Table("Stations", columns, points_if_placed(sites.places.lonlat[listed], sites.places.lonlat))


def assignments_table(study: Study, allocation: Allocation, extra: Sequence[Column] = ()) -> Table:
    """Every demand feature, in its layer's order. `extra` has a cell for each usable point."""
    points, layer = study.points, study.points.layer
    point_of_row = np.full(layer.count, -1)
    point_of_row[points.rows] = np.arange(len(points.rows))
    _, *columns = (pick(column, point_of_row) for column in _point_columns(study, allocation, extra))
    columns = [
        replace(column, values=[value or INVALID for value in column.values]) if column.name == "status" else column
        for column in columns
    ]
    results = [id_column("demand_id", points.row_ids, "Demand point"), *columns]
    geometry: Layer | Drawn | None = layer
    if layer.shape == Shape.NONE:
        lonlat = np.vstack([points.places.lonlat, [np.nan, np.nan]])[point_of_row]
        geometry = points_if_placed(lonlat, lonlat)
    return Table("Assignments", with_attributes(results, [(layer, np.arange(layer.count))]), geometry)


def lines_table(study: Study, allocation: Allocation, extra: Sequence[Column] = ()) -> Table:
    served = np.flatnonzero(allocation.station != UNASSIGNED)
    served = served[np.argsort(study.points.rows[served], kind="stable")]
    ends = np.stack([study.sites.places.lonlat[allocation.station[served]], study.points.places.lonlat[served]], axis=1)
    population = Column("population", float, study.demand.population, f"Served ({study.points.unit})")
    columns = [column for column in _point_columns(study, allocation, [*extra, population]) if column.name != "status"]
    lines = Drawn(Shape.LINE, [pair if np.isfinite(pair).all() else None for pair in ends])
    return Table("Lines", [pick(column, served) for column in columns], lines)


def plan_tables(
    study: Study,
    allocation: Allocation,
    wants: Callable[[str], bool],
    queue: Sequence[Column],
    by_site: Sequence[Column] = (),
    by_point: Sequence[Column] = (),
) -> dict[str, Table]:
    """Every layer of a plan that was asked for. `queue` is from `queue_columns`, and the rest are further columns."""
    _, station_wait, _ = queue
    wait = replace(station_wait, values=at_positions(station_wait.values, allocation.station))
    lines = {"LINES": lines_table(study, allocation, [wait])} if wants("LINES") else {}
    return {
        "STATIONS": stations_table(study, allocation, [*queue, *by_site]),
        "ASSIGNMENTS": assignments_table(study, allocation, [wait, *by_point]),
        **lines,
        **snap_tables(study, wants),
    }


def snap_tables(study: Study, wants: Callable[[str], bool]) -> dict[str, Table]:
    """The SNAPS layer, if it was asked for and travel is by road."""
    snaps = snap_table(study.router) if wants("SNAPS") else None
    return {} if snaps is None else {"SNAPS": snaps}


def name_column(study: Study) -> Column:
    """One cell a site."""
    return Column("site_name", str, study.site_names, "Station's name")


def summary_table(figures: Iterable[tuple[str, type, Any, str]]) -> Table:
    """One row, from each figure's name, type, value and label."""
    return Table("Summary", [Column(name, kind, [value], label) for name, kind, value, label in figures])


def _point_columns(study: Study, allocation: Allocation, extra: Sequence[Column]) -> list[Column]:
    columns = [
        id_column("demand_id", study.points.places.ids, "Demand point"),
        pick(id_column("site_id", study.sites.places.ids, "Station"), allocation.station),
        Column("status", str, allocation.status, "Status"),
        Column("travel_min", float, allocation.drive, "Drive (min)"),
    ]
    return _merged(columns, [*extra, pick(name_column(study), allocation.station)])


def _merged(columns: Sequence[Column], extra: Sequence[Column]) -> list[Column]:
    return list({column.name: column for column in (*columns, *extra)}.values())
