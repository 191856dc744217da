"""Finds the coordinates in a table without geometry: in two fields, or in one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from ...common.arrays import Bools, Floats
from ...common.layers import Layer
from ...common.monitor import Monitor
from .ids import is_empty
from .numbers import parse_numbers
from .points import Order, point_in
from .text import BATCH_ROWS

_DEGREES = (("longitude", "latitude"), ("lon", "lat"), ("long", "lat"), ("lng", "lat"))
_EITHER = (("x", "y"), ("point_x", "point_y"), ("xcoord", "ycoord"), ("x_coord", "y_coord"))
_GRID = (("easting", "northing"),)
_PLACE_LIKE = re.compile("geo|wkt|loc|coord|koord|point|pos|place|gps|shape|lat|xy", re.IGNORECASE)
_EAST_NAMED_FIRST = re.compile("(lon|lng).*lat|x.?y", re.IGNORECASE)
_NORTH_NAMED_FIRST = re.compile("lat.*(lon|lng)|y.?x", re.IGNORECASE)
_SAMPLE_CELLS = 50


@dataclass(frozen=True, eq=False)
class Coordinates:
    source: str  # such as "fields 'x' and 'y'"
    xy: Floats  # NaN where a cell is empty or cannot be read
    in_degrees: bool | None  # None where only the numbers tell
    doubt: str = ""  # a warning, if these are used


def on_earth(lonlat: Floats) -> Bools:
    return (np.abs(lonlat[:, 0]) <= 360) & (np.abs(lonlat[:, 1]) <= 90)


def look_like_degrees(xy: Floats) -> bool:
    """By most rows, since a few failed geocodes among projected coordinates look like degrees."""
    located = np.isfinite(xy).all(axis=1) & (xy != 0).any(axis=1)
    return bool(2 * on_earth(xy[located]).sum() >= located.sum())


def coordinate_pairs(fields: Sequence[str]) -> Iterator[tuple[str, str, bool | None]]:
    """East and north fields, and whether their names say degrees. Plain names come before such as Easting_m."""
    spelled = {field.strip().casefold(): field for field in fields}
    kinds = [(names, says) for group, says in ((_DEGREES, True), (_EITHER, None), (_GRID, False)) for names in group]
    for (east, north), in_degrees in kinds:
        if east in spelled and north in spelled:
            yield spelled[east], spelled[north], in_degrees
    for (east, north), in_degrees in kinds:
        for name, field in spelled.items():
            twin = re.sub(rf"(?<![a-z]){east}(?![a-z])" if len(east) < 7 else east, north, name)
            if in_degrees is not None and east != name != twin and twin in spelled:
                yield field, spelled[twin], in_degrees


def coordinates_in(layer: Layer, forgiving: bool, monitor: Monitor) -> Iterator[Coordinates]:
    """The likeliest first. With `forgiving`, a cell that is no number costs only its row."""
    for east, north, in_degrees in coordinate_pairs(layer.fields):
        columns = layer.read([east, north])
        for commas_are_decimal in (True, False):  # degrees never reach a thousand, but 510,350 may be metres
            xy = np.column_stack(
                [
                    parse_numbers(
                        _with_decimal_points(column.values) if commas_are_decimal else column.values,
                        f"Layer '{layer.name}', field '{column.name}'",
                        counts=not commas_are_decimal,
                        forgiving=forgiving,
                    )
                    for column in columns
                ]
            )
            if in_degrees is not False and look_like_degrees(xy):
                break
        yield Coordinates(f"fields '{east}' and '{north}'", xy, in_degrees)
    for column in sorted(layer.read(layer.fields), key=lambda column: not _PLACE_LIKE.search(column.name)):
        if column.kind not in (int, float) and _holds_points(column.name, column.values):
            yield _from_one_field(layer.name, column.name, column.values, monitor)


def _with_decimal_points(cells: Any) -> Any:
    if isinstance(cells, np.ndarray) and cells.dtype.kind not in "OU":
        return cells
    return [cell.replace(",", ".") if isinstance(cell, str) and "." not in cell else cell for cell in cells]


def _holds_points(name: str, cells: Any) -> bool:
    """Two whole numbers, such as 12,5 or 3/4, are a place only in a field that is named like one."""
    sample = np.array([point_in(cell)[:2] for cell in islice((c for c in cells if not is_empty(c)), _SAMPLE_CELLS)])
    points = sample[np.isfinite(sample).all(axis=1)] if len(sample) else sample
    if _PLACE_LIKE.search(name):
        return bool(len(points)) and bool((points % 1).any() or 2 * len(points) > len(sample))
    return 2 * len(points) > len(sample) and bool((points % 1).any(axis=0).all())


def _from_one_field(layer_name: str, name: str, cells: Any, monitor: Monitor) -> Coordinates:
    batches, point = [], lru_cache(BATCH_ROWS)(point_in)  # each vehicle's row repeats its incident's place
    for start in range(0, len(cells), BATCH_ROWS):
        monitor.check()
        batches.append(np.array([point(str(cell)) for cell in cells[start : start + BATCH_ROWS]], dtype=float))
    points = np.concatenate(batches)
    xy, order = points[:, :2], points[:, 2]
    bare = order != Order.EAST_FIRST
    as_written, swapped = look_like_degrees(xy[bare]), look_like_degrees(xy[bare, ::-1])
    north_first, doubt = swapped, ""
    if as_written and swapped and bare.any():
        north_first = bool(_NORTH_NAMED_FIRST.search(name))
        if not north_first and not _EAST_NAMED_FIRST.search(name):
            north_first = bool((order == Order.LIKELY_NORTH_FIRST).any())
            first, other = ("latitude", "lon_lat") if north_first else ("longitude", "lat_lon")
            doubt = (
                f"Layer '{layer_name}', field '{name}' is read with the {first} first, which its numbers do not "
                f"prove. If that is wrong, rename the field to {other}."
            )
    if north_first:
        xy[bare] = xy[bare, ::-1]
    return Coordinates(
        f"the places in field '{name}'", xy, True if bare.any() and (as_written or swapped) else None, doubt
    )
