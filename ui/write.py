"""A result table into a Processing sink."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import repeat
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
    QgsPolygon,
    QgsWkbTypes,
)

from ..mgk_core.common.errors import InputError
from ..mgk_core.common.layers import Column, Drawn, Shape, Table
from ..mgk_core.common.monitor import Monitor
from ..mgk_core.jobs.job import Outcome
from ..mgk_core.results.spreadsheet import as_plain_text
from .compat import make_field
from .destinations import Target, discard, file_of
from .read import WGS84, QgisLayer
from .values import to_qt

_WKB_TYPES = {
    Shape.NONE: QgsWkbTypes.Type.NoGeometry,
    Shape.POINT: QgsWkbTypes.Type.Point,
    Shape.LINE: QgsWkbTypes.Type.LineString,
    Shape.POLYGON: QgsWkbTypes.Type.Polygon,
}
_CHUNK_ROWS = 5_000
_SHAPEFILE_TEXT = 254


def write_tables(
    algorithm: Any, parameters: dict[str, Any], context: Any, outcome: Outcome, names: list[str], monitor: Monitor
) -> dict[str, str]:
    """Writes every named table or, if that fails or is cancelled, none. Returns each one's destination."""
    crs, written, touched = _result_crs(outcome), {}, set()
    try:
        for position, name in enumerate(names):
            table, target = outcome.tables[name], file_of(parameters[name])
            suffix = target.path.suffix.lower() if target else ""
            fields = QgsFields()
            for column in table.columns:
                fields.append(_field(column, suffix))
            if target and not target.path.exists():
                touched.add(Target(target.path))  # a format that refuses the fields leaves a stub
            sink, written[name] = algorithm.parameterAsSink(parameters, name, context, fields, _wkb_type(table), crs)
            touched.update([target] if target else [])
            try:
                step = monitor.span(position / len(names), (position + 1) / len(names))
                if sink is None or not _fill(sink, table, _geometries(table, crs, context), suffix, step):
                    raise InputError(f"{name} could not be written. Try a GeoPackage, or another folder.")
            finally:
                del sink  # closes the file, so that the next table may go into the same GeoPackage
    except Exception:
        for target in touched:
            discard(target)
        raise
    return written


def _result_crs(outcome: Outcome) -> QgsCoordinateReferenceSystem:
    layer = outcome.crs_layer
    if isinstance(layer, QgisLayer) and layer.shape != Shape.NONE:
        return layer.crs
    return QgsCoordinateReferenceSystem(f"EPSG:{outcome.epsg}")


def _wkb_type(table: Table) -> Any:
    return table.geometry.source.wkbType() if isinstance(table.geometry, QgisLayer) else _WKB_TYPES[table.shape]


def _fill(sink: Any, table: Table, geometries: Iterator[QgsGeometry | None], suffix: str, monitor: Monitor) -> bool:
    for first in range(0, table.count, _CHUNK_ROWS):
        monitor.progress(first / table.count)
        cells = [_cells(column, slice(first, first + _CHUNK_ROWS), suffix) for column in table.columns]
        features = []
        for row, geometry in zip(zip(*cells), geometries):
            feature = QgsFeature()
            feature.setAttributes(list(row))
            if geometry is not None:
                feature.setGeometry(geometry)
            features.append(feature)
        if not sink.addFeatures(features, QgsFeatureSink.Flag.FastInsert):
            return False
    sink.flushBuffer()
    return True


def _field(column: Column, suffix: str) -> QgsField:
    if column.kind is object and isinstance(column.native, QgsField):
        field = QgsField(column.native)
        field.setName(column.name)
        return field
    is_long = column.kind is int and any(value is not None and abs(value) >= 10**9 for value in column.values)
    field = make_field(column.name, "long" if is_long else column.kind)
    if column.kind is str and suffix == ".shp":
        field.setLength(_SHAPEFILE_TEXT)
    return field


def _cells(column: Column, rows: slice, suffix: str) -> list[Any]:
    cells = to_qt(column.values[rows])
    if suffix in (".csv", ".tsv") and column.kind is str:
        return [as_plain_text(cell) for cell in cells]
    return cells


def _geometries(table: Table, crs: Any, context: Any) -> Iterator[QgsGeometry | None]:
    source = table.geometry
    if isinstance(source, QgisLayer) and source.shape != Shape.NONE:
        own_crs, geometries = source.crs, source.geometries()
    elif isinstance(source, Drawn):
        own_crs, geometries = QgsCoordinateReferenceSystem(WGS84), [_drawn(source.shape, v) for v in source.lonlat]
    else:
        return repeat(None)
    if own_crs != crs:
        transform = QgsCoordinateTransform(own_crs, crs, context.transformContext())
        for geometry in geometries:
            geometry.transform(transform)
    return iter(geometries)


def _drawn(shape: Shape, lonlat: Any) -> QgsGeometry:
    if lonlat is None:
        return QgsGeometry()
    if shape == Shape.POINT:
        return QgsGeometry(QgsPoint(*lonlat[0].tolist()))
    line = QgsLineString(*lonlat.T.tolist())
    return QgsGeometry(line if shape == Shape.LINE else QgsPolygon(line))
