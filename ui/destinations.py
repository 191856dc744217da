"""Where Processing is asked to put each result."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorFileWriter,
)

from ..mgk_core.results.saving.targets import Target
from .values import from_qt

_OTHER_PROVIDER = re.compile(r"\w{2,}:|/vsi")


def destinations(algorithm: Any, parameters: dict[str, Any], context: Any) -> dict[str, Destination]:
    """Those of the outputs that are not left blank."""
    every = [Destination(algorithm, each, parameters, context) for each in algorithm.destinationParameterDefinitions()]
    return {each.name: each for each in every if each.text}


class Destination:
    """`target` is the file, and None for a temporary layer or a database, which Processing writes itself."""

    def __init__(self, algorithm: Any, definition: Any, parameters: dict[str, Any], context: Any) -> None:
        self.name, self.context = definition.name(), context
        self._algorithm, self._label = algorithm, definition.description()
        (value,) = from_qt([parameters.get(self.name)])
        if not isinstance(value, QgsProcessingOutputLayerDefinition):
            value = QgsProcessingOutputLayerDefinition(value if isinstance(value, QgsProperty) else str(value or ""))
        self._value = value
        self.text = value.sink.valueAsString(context.expressionContext())[0].strip()
        self.target: Target | None = None
        if self.text and definition.type() != "sink":
            self.text = algorithm.parameterAsFileOutput(parameters, self.name, context)
            self.target = Target(Path(self.text))
        elif self.text and not value.useRemapping():  # appending replaces nothing
            self.target = _file_of(self.text)

    def sink(self, fields: Any, wkb_type: Any, crs: Any, draft: Path | None = None) -> tuple[Any, str]:
        """A sink, and the source of the layer that it makes."""
        value = self._value
        if draft is not None:
            uri = QgsDataSourceUri(self.text[4:])
            uri.setDatabase(str(draft))
            value = QgsProcessingOutputLayerDefinition(f"ogr:{uri.uri()}" if self._table else str(draft))
            value.createOptions = self._value.createOptions
        return self._algorithm.parameterAsSink({self.name: value}, self.name, self.context, fields, wkb_type, crs)

    def published(self) -> str:
        """The source of a file's layer, which is loaded at the end if that was asked for."""
        source = _path_in(self.text) + (f"|layername={self._table}" if self._table else "")
        if self._value.destinationProject is not None:
            name, hint = self._value.destinationName or self._label, QgsProcessingUtils.LayerHint.Vector
            details = QgsProcessingContext.LayerDetails(name, self._value.destinationProject, self.name, hint)
            self.context.addLayerToLoadOnCompletion(source, details)
        return source

    @property
    def _table(self) -> str | None:
        return self.target and self.target.table


def _file_of(text: str) -> Target | None:
    if text.startswith("ogr:"):
        path = _path_in(text)
        return None if _OTHER_PROVIDER.match(path) else Target(Path(path), QgsDataSourceUri(text[4:]).table() or None)
    is_file = text != QgsProcessing.TEMPORARY_OUTPUT and not _OTHER_PROVIDER.match(text)
    return Target(Path(_path_in(text))) if is_file else None


def _path_in(text: str) -> str:
    if text.startswith("ogr:"):
        return QgsDataSourceUri(text[4:]).database() or text[4:]
    return text if QgsVectorFileWriter.driverForExtension(Path(text).suffix[1:]) else f"{text}.gpkg"
