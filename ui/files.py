"""Files that QGIS would misread as it opens them: text tables, workbooks and OpenStreetMap extracts."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsMemoryProviderUtils,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRectangle,
    QgsWkbTypes,
)

from ..mgk_core.common.errors import InputError
from ..mgk_core.common.layers import Table
from ..mgk_core.inputs.sources import shapes_field, workbook_for_gdal
from .compat import make_field
from .transforms import WGS84
from .values import to_qt

_DEGREES = QgsRectangle(-360, -90, 360, 90)


def layer_names(path: Path) -> list[str]:
    if path.suffix.lower() in (".geojson", ".json", ".shp", ".fgb"):  # these have one, and may be slow to open again
        return [path.stem]
    listed = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(path))
    return list(dict.fromkeys(each.name() for each in listed if each.name() != "layer_styles")) or [path.stem]


def readable_path(path: Path, layer: str) -> str:
    """The file itself, or a temporary copy that QGIS reads rightly."""
    if path.suffix.lower() in (".osm", ".pbf"):
        # QGIS parses the whole file for each pass, and stops without a word at the first 100,000 of its other features.
        copy = QgsProcessingUtils.generateTempFilename("extract.gpkg")
        try:
            if gdal.VectorTranslate(copy, str(path), layers=[layer], layerCreationOptions=["SPATIAL_INDEX=NO"]):
                return copy
        except RuntimeError:
            pass  # GDAL raises or gives nothing, as the last plugin to choose has set it
        raise InputError(f"'{path}' cannot be read: {gdal.GetLastErrorMsg()}. Download it again.")
    if mended := workbook_for_gdal(path):
        copy = QgsProcessingUtils.generateTempFilename(path.name)
        Path(copy).write_bytes(mended)
        return copy
    return str(path)


def with_shapes(table: Table, crs: Any) -> Any:
    """A memory layer of a table that has lines or polygons as WKT, or None. Points are the core's to read."""
    field = shapes_field(table)
    if field is None:
        return None
    shapes = [QgsGeometry.fromWkt(cell or "") for cell in table.values(field)]
    kinds = Counter(QgsWkbTypes.multiType(shape.wkbType()) for shape in shapes if shape)
    if not kinds:
        return None
    kind = max(kinds, key=kinds.__getitem__)
    fields = QgsFields()
    for column in table.columns:
        fields.append(make_field(column.name, "long" if column.kind is int else column.kind))
    features = [QgsFeature() for _ in shapes]
    for feature, shape, row in zip(features, shapes, zip(*(to_qt(column.values) for column in table.columns))):
        feature.setAttributes(list(row))
        if shape.type() == QgsWkbTypes.geometryType(kind) and shape.convertToMultiType():
            feature.setGeometry(shape)
    layer = QgsMemoryProviderUtils.createMemoryLayer(table.name, fields, kind, crs)
    layer.dataProvider().addFeatures(features)
    if not crs.isValid() and _DEGREES.contains(layer.dataProvider().extent()):
        layer.setCrs(QgsCoordinateReferenceSystem(WGS84))
    return layer
