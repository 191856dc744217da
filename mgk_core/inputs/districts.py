"""Each demand point's own station, read from a field."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..common.arrays import Ints
from ..common.errors import InputError
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from ..model.plan import UNASSIGNED
from ..model.study import Study
from .parsing.ids import IdIndex, is_empty


def read_districts(study: Study, field: str | None, monitor: Monitor) -> Ints:
    """One site a point, or UNASSIGNED for its nearest station: a plan's uncovered points still ring."""
    points, sites = study.points, study.sites
    if field is None:
        monitor.info("No assigned station field is given, so each point belongs to its nearest station.")
        return np.full(len(points.rows), UNASSIGNED)
    values, index = points.layer.values(field), IdIndex(sites.places.ids)
    cells: list[Any] = [values[row] for row in points.rows]
    assigned = np.array([index.find(cell) for cell in cells])
    empty = np.array([is_empty(cell) for cell in cells])
    where = f"Layer '{points.layer.name}', field '{field}'"

    def named(wrong: Ints) -> str:
        return some_of(f"feature {points.places.ids[point]} has '{cells[point]}'" for point in wrong)

    unknown = np.flatnonzero(~empty & (assigned == UNASSIGNED))
    if len(unknown):
        raise InputError(
            f"{where} names a station that does not exist: {named(unknown)}. The stations in layer "
            f"'{sites.places.layer_name}' are {some_of(sites.places.ids)}. Correct the field, or choose the stations' "
            "id field (SITE_ID)."
        )
    unstaffed = np.flatnonzero(~empty & (sites.vehicles[assigned] == 0))
    if len(unstaffed):
        raise InputError(
            f"{where} names a station that has no vehicles: {named(unstaffed)}. Give it a vehicle, or empty those "
            "cells to use the nearest station."
        )
    if empty.any():
        monitor.warn(
            f"{where} is empty for {counted(empty.sum(), 'point')}: "
            f"{some_of(points.places.ids[point] for point in np.flatnonzero(empty))}. Their calls still ring, so each "
            "belongs to its nearest station."
        )
    return assigned
