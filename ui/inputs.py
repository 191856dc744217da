"""The values that Processing passes in, as the core takes them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsProviderRegistry,
)

from ..mgk_core.common.errors import InputError
from ..mgk_core.common.layers import Layer, Shape
from ..mgk_core.common.monitor import Monitor
from ..mgk_core.inputs.parsing.delimited import read_delimited, tidy_sheet
from ..mgk_core.jobs.request import Kind, Parameter
from .read import QgisLayer
from .values import from_qt

TEXT_FILES = (".csv", ".tsv", ".txt")
SHEETS = (".xlsx", ".xls", ".ods")


class Inputs:
    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context

    def raw(self, name: str) -> Any:
        """What was passed, or None. Processing's own readers turn an empty or wrong number into 0."""
        (value,) = from_qt([self._parameters.get(name)])
        if isinstance(value, QgsProperty):
            value = self._algorithm.parameterAsString(self._parameters, name, self._context)
        if isinstance(value, QgsProcessingOutputLayerDefinition) and value.sink.staticValue() == "":
            return None  # how batch mode passes an output that is left blank
        return None if isinstance(value, str) and not value.strip() else value

    def plain(self, parameter: Parameter) -> Any:
        """The value of a parameter that is not a layer."""
        value = self.raw(parameter.name)
        if value is not None and parameter.kind == Kind.FLAG:
            return self._algorithm.parameterAsBoolean(self._parameters, parameter.name, self._context)
        return value

    def file_output(self, name: str) -> str:
        """The path as Processing completes it."""
        return self._algorithm.parameterAsFileOutput(self._parameters, name, self._context)

    def layer(self, name: str, monitor: Monitor) -> Layer | None:
        if self.raw(name) is None:
            return None
        source = self._algorithm.parameterAsSource(self._parameters, name, self._context)
        if source is None:
            if self.is_text_file(name):
                return read_delimited(self.raw(name), monitor)
            raise InputError(f"'{self.raw(name)}' ({name}) cannot be opened as a layer. Check its path and its name.")
        origin = self.origin(name)
        layer = QgisLayer(source, self._title(name, source), self._context.transformContext(), monitor)
        if layer.shape != Shape.NONE or not self._is_whole_file(name):
            return layer
        suffix = Path(origin["path"]).suffix.lower()
        if suffix in TEXT_FILES and Path(origin["path"]).is_file():
            # GDAL takes a title for the header and guesses no encoding, so the core reads the file afresh.
            return read_delimited(origin["path"], monitor)
        return tidy_sheet(layer, monitor) if suffix in SHEETS else layer

    def is_text_file(self, name: str) -> bool:
        value = self.raw(name)
        return isinstance(value, str) and value.lower().endswith(TEXT_FILES) and Path(value).is_file()

    def origin(self, name: str) -> dict[str, Any]:
        """The `path` and `layerName` of an input that is in a file."""
        layer = self._map_layer(name)
        if layer is None:
            return {"path": self.raw(name)} if self.is_text_file(name) else {}
        return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())

    def _title(self, name: str, source: Any) -> str:
        """What messages call a layer. Every temporary result in a model or a script is named "output"."""
        if isinstance(self.raw(name), str) and "|layername=" in self.raw(name):
            return self.origin(name).get("layerName") or source.sourceName()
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
