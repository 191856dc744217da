"""Result layers arrive styled, named and grouped for their run, and files keep their style."""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsProcessingLayerPostProcessorInterface, QgsProcessingUtils, QgsVectorLayer

from ..mgk_core.common.layers import Shape
from ..mgk_core.common.words import counted
from ..mgk_core.jobs.job import Job, Outcome
from .compat import GROUPS_RESULTS
from .resources import tr
from .styles import apply_styles

_STYLE_OWNER = "MGK Planner"  # the description of every style that is stored
_BOTTOM_TO_TOP = (Shape.NONE, Shape.POLYGON, Shape.LINE, Shape.POINT)


def present_results(job: Job, outcome: Outcome, written: dict[str, str], context: Any) -> None:
    fleet = outcome.numbers.get("VEHICLES_USED")
    run = ", ".join([*([counted(fleet, "vehicle")] if fleet else []), time.strftime("%H:%M:%S")])
    for name, destination in written.items():
        table, will_load = outcome.tables[name], context.willLoadLayerOnCompletion(destination)
        if will_load:
            details = context.layerToLoadOnCompletionDetails(destination)
            details.name, details.forceName = f"{tr(table.name)} ({run})", True
            height = len(_BOTTOM_TO_TOP) if name == "STATIONS" else _BOTTOM_TO_TOP.index(table.shape)
            _put_in_group(details, f"{tr(job.title)} ({run})", height)
        # A file that nobody will load is opened here alone, so that it is not left open.
        in_context = will_load or context.temporaryLayerStore().mapLayer(destination) is not None
        layer = QgsProcessingUtils.mapLayerFromString(destination, context) if in_context else _open(destination)
        if layer is not None and layer.isValid():
            _reopen_if_on_map(layer, context)
            apply_styles(layer, outcome, name)
            _keep_styles(layer)


def _open(destination: str) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    return QgsVectorLayer(destination, "", "ogr", options)


def _reopen_if_on_map(layer: QgsVectorLayer, context: Any) -> None:
    """Processing reuses a layer that an earlier run left on the map, which would show new values in old fields."""
    if context.project() is not None and context.project().mapLayer(layer.id()) is not None:
        layer.setDataSource(layer.source(), layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())


def _keep_styles(layer: QgsVectorLayer) -> None:
    """Stores the styles in a GeoPackage, or the current one beside a shapefile."""
    path = Path(layer.source().split("|")[0])
    if layer.providerType() != "ogr" or not layer.isSpatial():
        return
    if path.suffix.lower() == ".shp":
        layer.saveNamedStyle(str(path.with_suffix(".qml")))
    elif path.suffix.lower() == ".gpkg":
        styles = layer.styleManager()
        default = styles.currentStyle()
        _forget_stored_styles(layer, styles.styles())
        save = getattr(layer, "saveStyleToDatabaseV2", layer.saveStyleToDatabase)
        for name in sorted(styles.styles(), key=lambda name: name == default):
            styles.setCurrentStyle(name)
            save(name, _STYLE_OWNER, name == default, "")


def _forget_stored_styles(layer: QgsVectorLayer, replaced: list[str]) -> None:
    """An earlier run's may name fields that are gone, and QGIS 3.22 stops to ask before it overwrites one."""
    own, ids, names, descriptions, _ = layer.listStylesInDatabase()
    for style, name, description in list(zip(ids, names, descriptions))[: max(own, 0)]:
        if description == _STYLE_OWNER or name in replaced:
            layer.deleteStyleFromDatabase(style)


def _put_in_group(details: Any, group: str, height: int) -> None:
    if GROUPS_RESULTS:
        details.groupName, details.layerSortKey = group, height
    else:
        details.setPostProcessor(_Grouper(group, height))


class _Grouper(QgsProcessingLayerPostProcessorInterface):
    """Groups a loaded layer where QGIS does not."""

    HEIGHT = "mgk/height"
    waiting: list[_Grouper] = []  # QGIS drops a post-processor that Python does not hold

    def __init__(self, group: str, height: int) -> None:
        super().__init__()
        self.group, self.height = group, height
        self.waiting.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self.waiting.remove(self)
        root = context.project().layerTreeRoot()
        node = root.findLayer(layer)
        if node is None:
            return
        group = root.findGroup(self.group) or root.insertGroup(0, self.group)
        above = sum(child.customProperty(self.HEIGHT, 0) > self.height for child in group.children())
        group.insertLayer(above, layer).setCustomProperty(self.HEIGHT, self.height)
        node.parent().removeChildNode(node)
