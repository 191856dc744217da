"""Which way to read a travel table's ids, where its names allow several, or it was made from demand to sites."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.errors import InputError
from ....common.layers import Column
from ....common.monitor import Monitor
from ....model.times import Places
from ...parsing.ids import IdIndex, id_key
from .geometry import Fit, like_no_route, sample, straight_km
from .layout import Layout

_ROWS_FOR_RANKS = 2000


class _Reading(NamedTuple):
    fields: tuple[str, str]
    positions: Ints  # 2 × sampled rows: the site's and the point's, or -1
    known: float  # the share of those rows that have both
    fit: Fit

    def beats(self, other: _Reading) -> bool:
        explains_more = other.known < self.known == 1 and self.fit.correlation > max(0.7, other.fit.correlation - 0.05)
        return explains_more or (self.known >= 0.9 * other.known and self.fit.beats(other.fit))


def choose_id_fields(
    layout: Layout, columns: dict[str, Column], cost: Floats, sites: Places, points: Places, monitor: Monitor
) -> tuple[str, str]:
    """The site's field and the demand point's."""
    rows = sample(len(cost))
    drives = np.where(like_no_route(cost[rows], layout.minutes_each), np.inf, cost[rows])
    indexes = IdIndex(sites.ids), IdIndex(points.ids)

    def read(fields: tuple[str, str]) -> _Reading:
        positions = np.array([_positions(columns[field], rows, index) for field, index in zip(fields, indexes)])
        known = (positions >= 0).all(axis=0)
        km = straight_km(sites, points, *positions[:, known])
        return _Reading(fields, positions, known.mean(), Fit.of(drives[known], km))

    offered = layout.id_fields
    if len(offered) > 1:
        offered = [pair for pair in offered if not _is_rank(columns[pair[0]], columns[pair[1]], cost)] or offered
    readings = [read(fields) for fields in offered]
    best = readings[0]
    for reading in readings[1:]:
        if reading.beats(best) or (reading.known > best.known and not best.beats(reading)):
            best = reading
    for rival in readings:
        if rival.known == best.known and (rival.positions != best.positions).any() and not best.beats(rival):
            monitor.warn(
                f"Table '{layout.table}' has ids in {_both(best)}, which are used, and others in {_both(rival)}. "
                "To choose, set MATRIX_SITE and MATRIX_DEMAND."
            )
    backwards = read(best.fields[::-1]) if layout.is_checked else best
    return _turned(layout, backwards, monitor) if backwards.beats(best) else best.fields


def _turned(layout: Layout, backwards: _Reading, monitor: Monitor) -> tuple[str, str]:
    site, demand = backwards.fields
    finding = (
        f"The id columns of table '{layout.table}' look swapped: its costs follow the map only if '{site}' is the "
        f"site and '{demand}' the demand point."
    )
    if layout.ids_are_chosen:
        raise InputError(f"{finding} Swap MATRIX_SITE and MATRIX_DEMAND or, if they are right, turn MATRIX_CHECK off.")
    monitor.warn(f"{finding} It is read so. On one-way streets the drive from a site may differ from the drive to it.")
    return site, demand


def _both(reading: _Reading) -> str:
    return "'{}' and '{}'".format(*reading.fields)


def _positions(column: Column, rows: Ints, index: IdIndex) -> list[int]:
    values = column.values
    cells = values[rows].tolist() if isinstance(values, np.ndarray) else [values[row] for row in rows.tolist()]
    position_of = {cell: index.find(cell) for cell in set(cells)}
    return [position_of[cell] for cell in cells]


def _is_rank(origins: Column, column: Column, cost: Floats) -> bool:
    """Whether a column only counts each origin's rows from the nearest, as ArcGIS's DestinationRank does."""
    by_origin: dict[str | None, list[tuple[int, float]]] = {}
    for origin, cell, own_cost in zip(origins.values, column.values, cost[:_ROWS_FOR_RANKS].tolist()):
        key = id_key(cell) or ""
        if not key.isdecimal():
            return False
        by_origin.setdefault(id_key(origin), []).append((int(key), own_cost))
    costs_by_rank = ([own_cost for _, own_cost in sorted(rows)] for rows in by_origin.values())
    return any(len(rows) > 1 for rows in by_origin.values()) and all(own == sorted(own) for own in costs_by_rank)
