"""From one CRS to another, also on a machine that is told to download datum grids and cannot."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsDatumTransform,
    QgsPointXY,
)

from ..mgk_core.common.arrays import Floats

WGS84 = "EPSG:4326"
_CUT_OFF: set[str] = set()  # PROJ 9.1 fails only once, and then leaves out the datum shift without a word


def transform_between(source: Any, target: Any, context: Any) -> QgsCoordinateTransform:
    """QGIS's own choice or, if that needs a grid that is out of reach, the best that needs only local ones."""
    if source != target and any(_is_cut_off(crs, context) for crs in (source, target)):
        for operation in QgsDatumTransform.operations(source, target):
            if operation.isAvailable and all(grid.fullName for grid in operation.grids):
                context = QgsCoordinateTransformContext(context)
                context.addCoordinateOperation(source, target, operation.proj)
                break
    return QgsCoordinateTransform(source, target, context)


def lonlat_from(crs: Any, context: Any) -> Callable[[Floats], Floats]:
    def place(transform: Any, x: float, y: float) -> tuple[float, ...]:
        try:
            return tuple(transform.transform(QgsPointXY(x, y))) if np.isfinite(x + y) else (np.nan, np.nan)
        except QgsCsException:
            return np.nan, np.nan

    def places(xy: Floats) -> Floats:
        transform = transform_between(crs, QgsCoordinateReferenceSystem(WGS84), context)
        return np.array([place(transform, x, y) for x, y in xy.tolist()], dtype=float).reshape(-1, 2)

    return places


def _is_cut_off(crs: Any, context: Any) -> bool:
    if not crs.isValid() or crs.bounds().isEmpty():
        return False
    try:
        QgsCoordinateTransform(QgsCoordinateReferenceSystem(WGS84), crs, context).transform(crs.bounds().center())
    except QgsCsException:
        _CUT_OFF.add(crs.toWkt())
    return crs.toWkt() in _CUT_OFF
