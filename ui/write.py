"""A run's results into Processing's sinks and into files."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingException,
)

from ..mgk_core.common.layers import Column, Table
from ..mgk_core.common.monitor import Monitor
from ..mgk_core.common.spreadsheet import as_plain_text
from ..mgk_core.jobs.job import Outcome
from ..mgk_core.results.saving.drafts import Drafts, require_rows
from .compat import make_field
from .destinations import Destination
from .geometries import geometries_of
from .values import to_qt

_CHUNK_ROWS = 5_000
_SHAPEFILE_TEXT = 254
_TEXT_FILES = (".csv", ".tsv")


def write_results(
    outcome: Outcome, texts: dict[str, str], wanted: dict[str, Destination], monitor: Monitor
) -> dict[str, str]:
    """Writes every wanted result or, if that fails or is cancelled, changes no file. Returns where each one is."""
    crs, written = _result_crs(outcome), {}
    # A database has no draft, so it waits until every file's is whole.
    names = sorted((name for name in outcome.tables if name in wanted), key=lambda name: wanted[name].target is None)
    with Drafts() as drafts:
        for name, destination in wanted.items():
            if name in texts and destination.target:
                drafts.write_text(destination.target, texts[name])
                written[name] = destination.text
        for position, name in enumerate(names):
            table, destination = outcome.tables[name], wanted[name]
            step = monitor.span(position / len(names), (position + 1) / len(names))
            if destination.target is None:
                written[name] = _write(table, destination, crs, None, step)
                continue
            with drafts.writing(destination.target, QgsProcessingException, RuntimeError) as draft:
                _write(table, destination, crs, draft, step)
                if table.count and draft.suffix.lower() not in (".sql", ".pdf"):  # which GDAL cannot read back
                    require_rows(_rows_in(draft, destination.target.table), table.count)
        monitor.check()
        drafts.publish()
    return {**written, **{name: wanted[name].published() for name in names if wanted[name].target}}


def _write(table: Table, destination: Destination, crs: Any, draft: Path | None, monitor: Monitor) -> str:
    suffix, fields = draft.suffix.lower() if draft else "", QgsFields()
    for column in table.columns:
        fields.append(_field(column, suffix))
    wkb_type, geometries = geometries_of(table.geometry, crs, destination.context)
    sink, source = destination.sink(fields, wkb_type, crs, draft)
    try:
        if sink is None or not _fill(sink, table, geometries, suffix, monitor):
            raise QgsProcessingException(f"{destination.name} failed: {sink.lastError() if sink else 'no sink'}")
    finally:
        del sink  # closes the file, so that it can be read back and the next table may go into it
    return source


def _rows_in(path: Path, table: str | None) -> int:
    written = gdal.OpenEx(str(path if path.exists() else path.parent), gdal.OF_VECTOR)  # a table's .shp is a .dbf
    if written is None:
        return 0
    named = written.GetLayerByName(table) if table else None
    layers = [named] if named else [written.GetLayer(number) for number in range(written.GetLayerCount())]
    for layer in layers:
        layer.SetAttributeFilter("1 = 1")  # or the count is taken from the file's header
    return sum(layer.GetFeatureCount() for layer in layers)


def _result_crs(outcome: Outcome) -> QgsCoordinateReferenceSystem:
    own = None if outcome.crs_layer is None else outcome.crs_layer.crs
    return own if own is not None else QgsCoordinateReferenceSystem(f"EPSG:{outcome.epsg}")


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
    return sink.flushBuffer()


def _field(column: Column, suffix: str) -> QgsField:
    name = as_plain_text(column.name) if suffix in _TEXT_FILES else column.name
    if column.kind is object and isinstance(column.native, QgsField):
        field = QgsField(column.native)
        field.setName(name)
        return field
    is_long = column.kind is int and any(value is not None and abs(value) >= 10**9 for value in column.values)
    field = make_field(name, "long" if is_long else column.kind)
    if column.kind is str and suffix == ".shp":
        field.setLength(_SHAPEFILE_TEXT)
    return field


def _cells(column: Column, rows: slice, suffix: str) -> list[Any]:
    cells = to_qt(column.values[rows])
    if suffix in _TEXT_FILES and column.kind in (str, object):
        return [as_plain_text(cell) for cell in cells]
    return cells
