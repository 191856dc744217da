"""A result's shapes as QGIS geometries."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import repeat
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsLineString,
    QgsMultiPolygon,
    QgsPoint,
    QgsPolygon,
    QgsWkbTypes,
)

from ..mgk_core.common.layers import Drawn, Layer, Shape
from .read import QgisLayer
from .transforms import WGS84, transform_between

_WKB_TYPES = {
    Shape.NONE: QgsWkbTypes.Type.NoGeometry,
    Shape.POINT: QgsWkbTypes.Type.Point,
    Shape.LINE: QgsWkbTypes.Type.LineString,
    Shape.POLYGON: QgsWkbTypes.Type.Polygon,
}


def geometries_of(source: Drawn | Layer | None, crs: Any, context: Any) -> tuple[Any, Iterator[QgsGeometry | None]]:
    """The type of layer that holds them, and one for each row."""
    if isinstance(source, QgisLayer) and source.shape != Shape.NONE:
        own_crs, wkb_type, geometries = source.crs, source.source.wkbType(), source.geometries()
        if {geometry.type() for geometry in geometries if geometry} - {QgsWkbTypes.geometryType(wkb_type)}:
            return geometries_of(Drawn.points(source.anchors()), crs, context)  # no layer of QGIS takes mixed shapes
    elif isinstance(source, Drawn):
        own_crs, is_multi = QgsCoordinateReferenceSystem(WGS84), source.is_multi
        wkb_type = QgsWkbTypes.Type.MultiPolygon if is_multi else _WKB_TYPES[source.shape]
        geometries = [_polygons(row) if is_multi else _drawn(source.shape, row) for row in source.parts()]
    else:
        return _WKB_TYPES[Shape.NONE], repeat(None)
    if own_crs != crs:
        transform = transform_between(own_crs, crs, context.transformContext())
        for geometry in geometries:
            geometry.transform(transform)
    return wkb_type, iter(geometries)


def _drawn(shape: Shape, parts: list[Any]) -> QgsGeometry:
    if not parts:
        return QgsGeometry()
    if shape == Shape.POINT:
        return QgsGeometry(QgsPoint(*parts[0][0][0].tolist()))
    return QgsGeometry(QgsLineString(*parts[0][0].T.tolist()) if shape == Shape.LINE else _polygon(parts[0]))


def _polygons(parts: list[Any]) -> QgsGeometry:
    polygons = QgsMultiPolygon()
    for rings in parts:
        polygons.addGeometry(_polygon(rings))
    return QgsGeometry(polygons) if parts else QgsGeometry()


def _polygon(rings: list[Any]) -> QgsPolygon:
    polygon = QgsPolygon()
    polygon.setExteriorRing(QgsLineString(*rings[0].T.tolist()))
    for hole in rings[1:]:  # one by one, as QGIS 3.22 crashes on a list of them
        polygon.addInteriorRing(QgsLineString(*hole.T.tolist()))
    return polygon
