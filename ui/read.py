"""A QGIS feature source as the core's Layer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Callable

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCsException,
    QgsDistanceArea,
    QgsExpression,
    QgsExpressionContext,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsProject,
    QgsWkbTypes,
)

from ..mgk_core.common.arrays import Bools, Floats
from ..mgk_core.common.errors import InputError
from ..mgk_core.common.layers import Column, Layer, Paths, Shape, main_shape
from ..mgk_core.common.monitor import Monitor
from ..mgk_core.common.spreadsheet import from_plain_text
from . import graph
from .compat import kind_of
from .transforms import WGS84, transform_between
from .values import from_qt
from .wkb import vertex_runs

_SHAPES = {
    QgsWkbTypes.GeometryType.PointGeometry: Shape.POINT,
    QgsWkbTypes.GeometryType.LineGeometry: Shape.LINE,
    QgsWkbTypes.GeometryType.PolygonGeometry: Shape.POLYGON,
}
_NOWHERE = (np.nan,) * 4


class QgisLayer(Layer):
    """`other_crs` is for a source without its own, and `shapes` are those wanted of a source that mixes several."""

    graph_search = staticmethod(graph.search)
    is_text = False  # a CSV file, where text that starts like a formula may have been given an apostrophe
    variables: Any = None  # the expression context of the run...
    units: Any = None  # ...and the processing context, whose ellipsoid and units give $length its meaning

    def __init__(
        self,
        source: Any,
        name: str | None = None,
        transform_context: Any = None,
        monitor: Monitor | None = None,
        other_crs: Any = None,
        shapes: Sequence[Shape] = (),
    ) -> None:
        self.source = source
        self.name = name or source.sourceName()
        self.fields = source.fields().names()
        self.crs: Any = source.sourceCrs() if source.sourceCrs().isValid() or other_crs is None else other_crs
        self._monitor = monitor or Monitor()
        self._ids: list[int] | None = None
        self._to_lonlat = transform_between(
            self.crs, QgsCoordinateReferenceSystem(WGS84), transform_context or QgsProject.instance().transformContext()
        )
        self.count = source.featureCount()
        if self.count < 0:
            self.feature_ids()
        self.shape = self._find_shape(shapes)
        self.has_crs = self.shape == Shape.NONE or (self.crs.isValid() and self._to_lonlat.isValid())
        self.crs = None if self.shape == Shape.NONE else self.crs

    def feature_ids(self) -> list[Any]:
        if self._ids is None:
            self._scan(lambda feature: None)
        return list(self._ids or ())

    def read(self, fields: Sequence[str]) -> list[Column]:
        positions = [self.fields.index(name) for name in fields]
        rows = self._scan(lambda feature: feature.attributes(), positions)
        rows = [list(map(from_plain_text, row)) for row in rows] if self.is_text else rows
        native = [self.source.fields().at(position) for position in positions]
        return [
            Column(field.name(), kind_of(field), from_qt(row[position] for row in rows), field.alias(), field)
            for field, position in zip(native, positions)
        ]

    def geometries(self) -> list[QgsGeometry]:
        return self._scan(lambda feature: feature.geometry(), with_geometry=True)

    def anchors(self) -> Floats:
        return self._places[:, :2]

    def at_origin(self) -> Bools:
        return (self._places[:, :2] == 0).all(axis=1) | (self._places[:, 2:] == 0).all(axis=1)

    def paths(self) -> Paths:
        by_row = self._scan(lambda feature: self._runs(feature.geometry()), with_geometry=True)
        runs = [run for row in by_row for run in row]
        lonlat = np.frombuffer(bytearray().join(runs), dtype=float).reshape(-1, 2)
        starts = np.cumsum([0, *map(len, runs)]) // 16
        return Paths(lonlat, starts, np.repeat(np.arange(len(by_row)), [len(row) for row in by_row]))

    def matches(self, expression: str) -> Bools:
        parsed, context = QgsExpression(expression), QgsExpressionContext(self.variables or QgsExpressionContext())
        if self.units is not None:
            ruler = QgsDistanceArea()
            ruler.setSourceCrs(self.crs, self.units.transformContext())
            ruler.setEllipsoid(self.units.ellipsoid())
            parsed.setGeomCalculator(ruler)
            parsed.setDistanceUnits(self.units.distanceUnit())
            parsed.setAreaUnits(self.units.areaUnit())
        context.setFields(self.source.fields())
        parsed.prepare(context)

        def holds(feature: Any) -> bool:
            context.setFeature(feature)
            value = parsed.evaluate(context)
            if parsed.hasParserError() or parsed.hasEvalError():
                fault = (parsed.parserErrorString() or parsed.evalErrorString()).strip()
                raise InputError(f"The expression {expression} fails on layer '{self.name}': {fault}. Correct it.")
            return bool(value)

        return np.array(self._scan(holds, range(len(self.fields)), parsed.needsGeometry()), dtype=bool)

    @cached_property
    def _places(self) -> Floats:
        """Longitude, latitude, and x and y in the layer's own CRS."""
        places = self._scan(lambda feature: self._place(feature.geometry()), with_geometry=True)
        return np.array(places, dtype=float).reshape(-1, 4)

    def _place(self, geometry: QgsGeometry) -> tuple[float, ...]:
        if geometry.isEmpty():
            return _NOWHERE
        centre = geometry.centroid()
        if geometry.type() == QgsWkbTypes.GeometryType.PolygonGeometry and not geometry.contains(centre):
            inside = geometry.pointOnSurface()
            centre = centre if inside.isEmpty() else inside
        # GEOS has no centre for a broken ring, but any of its vertices is close enough.
        own = centre.asPoint() if not centre.isEmpty() else QgsGeometry(geometry.vertexAt(0)).asPoint()
        try:
            lonlat = self._to_lonlat.transform(own)
        except QgsCsException:
            return _NOWHERE
        return lonlat.x(), lonlat.y(), own.x(), own.y()

    def _runs(self, geometry: QgsGeometry) -> list[bytes]:
        if geometry.isNull() or _SHAPES.get(geometry.type(), self.shape) != self.shape:
            return []
        if not 1 < int(geometry.wkbType()) < 7:
            geometry.convertToStraightSegment()
            geometry.get().dropZValue()
            geometry.get().dropMValue()
        try:
            geometry.transform(self._to_lonlat)
        except QgsCsException:
            return []
        return vertex_runs(bytes(geometry.asWkb()))

    def _find_shape(self, wanted: Sequence[Shape]) -> Shape:
        """QGIS gives a layer of mixed shapes that of its first feature, or none."""
        kind = QgsWkbTypes.geometryType(self.source.wkbType())
        if kind == QgsWkbTypes.GeometryType.NullGeometry or _SHAPES.get(kind) in list(wanted or Shape):
            return _SHAPES.get(kind, Shape.NONE)
        kinds = Counter(self._scan(lambda feature: feature.geometry().type(), with_geometry=True))
        return main_shape({shape: kinds[kind] for kind, shape in _SHAPES.items()}, wanted)

    def _features(self, request: QgsFeatureRequest) -> Any:
        if isinstance(self.source, QgsProcessingFeatureSource):
            # A self-crossing census polygon still has people in it.
            return self.source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
        return self.source.getFeatures(request)

    def _scan(self, take: Callable[[Any], Any], fields: Sequence[int] = (), with_geometry: bool = False) -> list[Any]:
        """One value a feature, in order of feature id: a database or a selection need not repeat its own order."""
        request = QgsFeatureRequest().setSubsetOfAttributes(list(fields))
        if not with_geometry:
            request.setFlags(request.flags() | QgsFeatureRequest.Flag.NoGeometry)
        ids: list[int] = []
        values = []
        for feature in self._features(request):
            if not len(ids) % 256:
                self._monitor.check()
            ids.append(feature.id())
            values.append(take(feature))
        if self._ids is None:
            self._ids, self.count = sorted(ids), len(ids)
        if ids == self._ids:
            return values
        if sorted(ids) != self._ids:
            raise InputError(f"Layer '{self.name}' changed while it was read. Save a copy, and run on that.")
        by_id = dict(zip(ids, values))
        return [by_id[feature_id] for feature_id in self._ids]
