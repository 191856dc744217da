"""The values that Processing passes in, as the core takes them."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProperty,
    QgsProviderRegistry,
    QgsWkbTypes,
)

from ..mgk_core.common.errors import InputError
from ..mgk_core.common.layers import Layer, Shape
from ..mgk_core.common.monitor import Monitor
from ..mgk_core.inputs.parsing.delimited import read_delimited, tidy_sheet
from ..mgk_core.inputs.sources import TEXT_FILES, WORKBOOKS, Need, choose_layer
from ..mgk_core.jobs.request import Kind, Parameter
from ..mgk_core.results.saving.targets import Target
from .files import layer_names, readable_path, with_shapes
from .read import QgisLayer
from .transforms import lonlat_from
from .values import from_qt


class Inputs:
    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context

    def raw(self, name: str) -> Any:
        """What was passed, or None. Processing's own readers turn an empty or wrong number into 0."""
        (value,) = from_qt([self._parameters.get(name)])
        if isinstance(value, QgsProperty):
            value = self._algorithm.parameterAsString(self._parameters, name, self._context)
        return None if isinstance(value, str) and not value.strip() else value

    def plain(self, parameter: Parameter) -> Any:
        """The value of a parameter that is not a layer."""
        value = self.raw(parameter.name)
        if value is not None and parameter.kind == Kind.FLAG:
            return self._algorithm.parameterAsBoolean(self._parameters, parameter.name, self._context)
        if value is not None and parameter.kind == Kind.CRS:
            return self.crs().authid() or self.crs().toProj()
        return value

    def crs(self) -> Any:
        """The CRS of inputs that have none. It is invalid if the user named none."""
        value = self.raw("CRS")
        code = f"EPSG:{value}" if str(value).isdecimal() else value  # QGIS would take a bare number for its own id
        crs = self._algorithm.parameterAsCrs({"CRS": code}, "CRS", self._context)
        if isinstance(code, str) and not crs.isValid():
            raise InputError(f"The CRS '{value}' is not known. Give a code such as EPSG:4326 or EPSG:27700.")
        return crs

    def file_read_for(self, parameter: Parameter) -> Target | None:
        if parameter.kind == Kind.FILE and isinstance(self.raw(parameter.name), str):
            return Target(Path(self.raw(parameter.name)))
        origin = self._origin(parameter.name) if parameter.kind == Kind.LAYER else {}
        return Target(Path(origin["path"]), origin.get("layerName")) if origin.get("path") else None

    def layer(self, parameter: Parameter, monitor: Monitor) -> Layer | None:
        if self.raw(parameter.name) is None:
            return None
        layer = self._open(parameter, monitor)
        if layer.shape == Shape.NONE:
            own = self._map_layer(parameter.name)
            crs = own.crs() if own and own.crs().isValid() and not own.crs().isGeographic() else self.crs()
            if crs.isValid():
                layer.offer_crs(crs, lonlat_from(crs, self._context.transformContext()))
        return layer

    def _open(self, parameter: Parameter, monitor: Monitor) -> Layer:
        name = parameter.name
        source = self._algorithm.parameterAsSource(self._parameters, name, self._context)
        path = Path(self._origin(name).get("path") or "")
        is_file = path.is_file() and (source is None or self._is_whole_file(name))
        is_text = path.suffix.lower() in TEXT_FILES
        is_placed = (
            source is not None and source.wkbType() != QgsWkbTypes.Type.NoGeometry and source.sourceCrs().isValid()
        )
        if is_file and is_text and not is_placed:
            # GDAL takes a title for the header and guesses no encoding, so the core reads the file afresh.
            table = read_delimited(path, monitor, self.raw("ENCODING"), self._need(parameter).is_log)
            shapes = with_shapes(table, self.crs())
            if shapes is None:
                return table
            return self._wrap(self._context.temporaryLayerStore().addMapLayer(shapes), table.name, parameter, monitor)
        if source is None:
            raise InputError(f"'{self.raw(name)}' ({name}) cannot be opened as a layer. Check its path and its name.")
        if is_file and not is_text:
            return self._from_file(source, path, parameter, monitor)
        layer = self._wrap(source, self._title(name, source), parameter, monitor)
        layer.is_text = is_text
        return layer

    def _from_file(self, source: Any, path: Path, parameter: Parameter, monitor: Monitor) -> Layer:
        """QGIS opens a file's first layer. If that cannot serve, another is chosen as in every front end."""
        origin, title = self._origin(parameter.name), self._title(parameter.name, source)
        names = [origin["layerName"]] if origin.get("layerName") else layer_names(path)
        opened = origin.get("layerName") or names[min(origin.get("layerId") or 0, len(names) - 1)]

        def open_layer(layer: str, monitor: Monitor) -> Layer:
            readable, other = readable_path(path, layer), source
            if (readable, layer) != (str(path), opened):
                uri = {parameter.name: f"{readable}|layername={layer}"}
                other = self._algorithm.parameterAsSource(uri, parameter.name, self._context)
            if other is None:
                raise InputError(f"Layer '{layer}' of '{path}' cannot be opened. Save it again.")
            found = self._wrap(other, title if layer == opened else layer, parameter, monitor)
            return tidy_sheet(found, monitor) if path.suffix.lower() in WORKBOOKS else found

        if len(names) == 1 or self.raw(parameter.name) != origin["path"]:
            return open_layer(opened, monitor)
        need = self._need(parameter)
        peek = partial(open_layer, monitor=monitor.silent())
        if not need.is_met_by(peek, opened):
            return open_layer(choose_layer(path.name, names, need, peek, monitor), monitor)
        monitor.info(f"The {need.role} layer is '{opened}', the first of {len(names)} in '{path.name}'.")
        return open_layer(opened, monitor)

    def _need(self, parameter: Parameter) -> Need:
        fields = filter(None, (self.raw(each.name) for each in self._algorithm.job.fields_of(parameter)))
        return Need(parameter.name.lower(), parameter.shapes, tuple(fields), "|layername=")

    def _wrap(self, source: Any, title: str, parameter: Parameter, monitor: Monitor) -> QgisLayer:
        layer = QgisLayer(source, title, self._context.transformContext(), monitor, self.crs(), parameter.shapes)
        if layer.shape != Shape.NONE and layer.crs != source.sourceCrs():
            monitor.info(f"Layer '{title}' has no CRS of its own, and is read as {layer.crs.description()}.")
        own = source if isinstance(source, QgsProcessingFeatureSource) else None
        layer.variables = self._algorithm.createExpressionContext(self._parameters, self._context, own)
        layer.units = self._context
        return layer

    def _origin(self, name: str) -> dict[str, Any]:
        """The `path` and `layerName` of an input that is in a file."""
        layer, value = self._map_layer(name), self.raw(name)
        if layer is None:
            return {"path": value} if isinstance(value, str) else {}
        return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())

    def _title(self, name: str, source: Any) -> str:
        """What messages call a layer. Every temporary result in a model or a script is named "output"."""
        if isinstance(self.raw(name), str) and "|layername=" in self.raw(name):
            return self._origin(name).get("layerName") or source.sourceName()
        return name.lower() if source.sourceName() in ("", "output") else source.sourceName()

    def _map_layer(self, name: str) -> Any:
        value = self.raw(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        return None if value is None else self._algorithm.parameterAsVectorLayer({name: value}, name, self._context)

    def _is_whole_file(self, name: str) -> bool:
        """Whether the layer is its file as saved: no selection, filter, join or unsaved edit."""
        value, layer = self.raw(name), self._map_layer(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition) and (
            value.selectedFeaturesOnly or value.featureLimit >= 0 or getattr(value, "filterExpression", "")
        ):
            return False
        return (
            layer is not None
            and layer.providerType() == "ogr"
            and not (layer.subsetString() or layer.isModified())
            and layer.fields().count() == layer.dataProvider().fields().count()
        )
