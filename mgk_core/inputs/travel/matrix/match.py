"""Matches a travel table's ids to the sites and the demand points, and says what is left over on either side."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....common.arrays import Ints
from ....common.errors import InputError
from ....common.layers import Column
from ....common.monitor import Monitor
from ....common.words import counted, some_of
from ....model.times import Places
from ...parsing.ids import IdIndex, is_empty

_ROWS_PER_STEP = 500_000


def match_ids(table_name: str, column: Column, places: Places, id_parameter: str, monitor: Monitor) -> Ints:
    """Each row's position among the places, or -1."""
    index = IdIndex(places.ids)
    position_of: dict[Any, int] = {}
    positions = np.empty(len(column.values), dtype=np.int32)
    for first in range(0, len(positions), _ROWS_PER_STEP):
        monitor.check()
        cells = column.values[first : first + _ROWS_PER_STEP]
        cells = cells.tolist() if isinstance(cells, np.ndarray) else cells
        position_of.update({cell: index.find(cell) for cell in dict.fromkeys(cells) if cell not in position_of})
        positions[first : first + len(cells)] = np.fromiter(map(position_of.__getitem__, cells), np.int32, len(cells))

    where = f"Table '{table_name}', field '{column.name}'"
    unknown = some_of(
        dict.fromkeys("(empty)" if is_empty(cell) else cell for cell, at in position_of.items() if at < 0)
    )
    if (positions < 0).all():
        raise InputError(
            f"{where} matches no id of layer '{places.layer_name}'. The table has {unknown}; the layer has "
            f"{some_of(places.ids)}. Set {id_parameter} to the field that the table was made with (unset, feature ids "
            "are used), and check that MATRIX_SITE and MATRIX_DEMAND are not swapped."
        )
    if unknown:
        monitor.warn(
            f"{where} has ids that layer '{places.layer_name}' does not ({unknown}), so "
            f"{counted((positions < 0).sum(), 'row')} went unused. If that is a surprise, check {id_parameter}."
        )
    absent = np.flatnonzero(np.bincount(positions[positions >= 0], minlength=len(places)) == 0)
    if len(absent):
        monitor.warn(
            f"{where} has no row for {counted(len(absent), 'feature')} of layer '{places.layer_name}' "
            f"({some_of(places.ids[place] for place in absent)}). A pair without a row is unreachable."
        )
    return positions
