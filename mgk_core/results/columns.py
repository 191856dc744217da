"""Columns of any result: picked by row, carried over from an input, and read back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.layers import Column, Drawn, Layer, Table


def id_column(name: str, ids: Sequence[Any], label: str) -> Column:
    """Whole numbers if every id is one, else text."""
    if all(value is None or (isinstance(value, (int, np.integer)) and not isinstance(value, bool)) for value in ids):
        return Column(name, int, list(ids), label)
    return Column(name, str, [None if value is None else str(value) for value in ids], label)


def pick(column: Column, rows: Iterable[int]) -> Column:
    """A column's cells at these rows; the row -1 gives an empty cell."""
    values = column.values.tolist() if isinstance(column.values, np.ndarray) else column.values
    return replace(column, values=[values[row] if row >= 0 else None for row in rows])


def with_attributes(results: Sequence[Column], sources: Sequence[tuple[Layer, Ints]]) -> list[Column]:
    """Result columns, then the input layers' own at the given rows. A name that is taken gets the suffix `_in`."""
    carried: list[Column] = []
    for layer, rows in sources:
        for column in (pick(whole, rows) for whole in layer.read(layer.fields)):
            twin = next((i for i, other in enumerate(carried) if _fills_gaps(other, column)), None)
            if twin is None:
                carried.append(column)
            else:
                merged = [new if old is None else old for old, new in zip(carried[twin].values, column.values)]
                carried[twin] = replace(carried[twin], values=merged)
    # Formats keep these names for the feature id and the geometry.
    taken = {"fid", "geom", "geometry", *(column.name.casefold() for column in results)}
    originals = {column.name.casefold() for column in carried}
    columns = list(results)
    for column in carried:
        name = column.name
        while name.casefold() in taken or (name != column.name and name.casefold() in originals):
            name += "_in"
        taken.add(name.casefold())
        columns.append(replace(column, name=name))
    return columns


def _fills_gaps(first: Column, second: Column) -> bool:
    """Whether two layers' columns can be one without losing a value."""
    agree = (old is None or new is None or old == new for old, new in zip(first.values, second.values))
    return first.name == second.name and first.kind == second.kind and all(agree)


def points_if_placed(lonlat: Floats, everywhere: Floats) -> Drawn | None:
    """Inputs with no places at all, as a travel table allows, give a plain table."""
    return Drawn.points(lonlat) if np.isfinite(everywhere).any() else None


def numbers(table: Table, field: str) -> Floats:
    """A result column with NaN for its empty cells."""
    return np.array(table.values(field), dtype=float)


def made(table: Table, field: str) -> bool:
    """Whether the job made this column. One of the same name that was carried over from an input has no label."""
    return any(column.name == field and column.native is None and column.label for column in table.columns)
