"""The study's layers in the project: finding them, loading results, and the options as one table."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDefaultValue,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
)

from ...mgk_core.common.errors import InputError
from ...mgk_core.inputs.names import SITE_NAME_FIELDS
from ...mgk_core.inputs.service.roster import ROSTER_COLUMNS
from ...mgk_core.jobs.guided.runs import Fleets
from ...mgk_core.jobs.guided.saved import LayerChoice
from ..resources import tr
from ..values import from_qt

# Each column of the table of scenarios, and the fields that may fill it.
_SOURCES = {"site_id": ("site_id",), "site_name": SITE_NAME_FIELDS, **{name: (name,) for name in ROSTER_COLUMNS}}


def choice_of(layer: Any) -> LayerChoice:
    return LayerChoice(layer.id(), layer.name())


def layer_of(choice: LayerChoice, whose: str = "") -> Any:
    layer = QgsProject.instance().mapLayer(choice.id)
    if layer is None:
        remedy = tr("Remove the option '{}', or add it again.").format(whose) if whose else tr("Choose it again.")
        raise InputError(tr("Layer '{}' is no longer in the project.").format(choice.name) + f" {remedy}")
    if not layer.isValid():
        raise InputError(tr("Layer '{}' cannot be opened. Repair its data source.").format(layer.name()))
    return layer


def open_layer(path: str | Path, name: str) -> QgsVectorLayer:
    layer = QgsVectorLayer(str(path), name, "ogr")
    if not layer.isValid():
        raise InputError(tr("'{}' cannot be opened as a layer.").format(path))
    return layer


def show_stations(path: Path, name: str) -> QgsVectorLayer:
    """At the top of the study's group, with the earlier options hidden, as they would cover each other."""
    project, layer = QgsProject.instance(), open_layer(path, name)
    root = project.layerTreeRoot()
    group = root.findGroup(tr("Study options")) or root.insertGroup(0, tr("Study options"))
    for node in group.children():
        node.setItemVisibilityChecked(False)
    group.insertLayer(0, project.addMapLayer(layer, False))
    return layer


def ready_for_moving(layer: QgsVectorLayer, today: Path) -> None:
    styled = open_layer(today, "")
    layer.setRenderer(styled.renderer().clone())
    if styled.labeling():
        layer.setLabeling(styled.labeling().clone())
        layer.setLabelsEnabled(True)
    layer.setDefaultValueDefinition(layer.fields().lookupField("vehicles"), QgsDefaultValue("1"))
    layer.startEditing()


def stamp(value: LayerChoice | Fleets) -> object:
    """Changes when a layer is swapped, filtered or grows, and when any station of an option is edited."""
    if isinstance(value, Fleets):
        return repr([(cells, place and place.asWkt(7)) for cells, place in _rows(value)])
    layer = layer_of(value)
    return value.id, layer.subsetString(), layer.featureCount(), layer.crs().authid()


def scenario_layer(fleets: Fleets) -> QgsVectorLayer:
    """Edits that are not saved yet count too."""
    fields = "&".join(f"field={name}:string" for name in ("scenario", "growth", *_SOURCES))
    table, features = QgsVectorLayer(f"Point?crs=EPSG:4326&{fields}", tr("Options"), "memory"), []
    for cells, place in _rows(fleets):
        features.append(QgsFeature(table.fields()))
        features[-1].setAttributes(cells)
        features[-1].setGeometry(place or QgsGeometry())
    table.dataProvider().addFeatures(features)
    return table


def _rows(fleets: Fleets) -> list[tuple[list[str | None], QgsGeometry | None]]:
    named = [("Today", 0.0, open_layer(fleets.today, ""))]
    named += [(each.name, each.growth, layer_of(each.layer, each.name)) for each in fleets.options if each.layer]
    wgs84, rows = QgsCoordinateReferenceSystem("EPSG:4326"), []
    request = QgsFeatureRequest().setDestinationCrs(wgs84, QgsProject.instance().transformContext())
    for name, growth, layer in named:
        if layer.isSpatial() and not layer.crs().isValid():
            raise InputError(tr("Layer '{}' has no CRS. Set the one that its coordinates are in.").format(layer.name()))
        features, own = list(layer.getFeatures(request)), [field.casefold() for field in layer.fields().names()]
        if not features:
            raise InputError(tr("Option '{}' has no stations. Give it one, or remove it.").format(name))
        positions = [next((own.index(field) for field in fields if field in own), -1) for fields in _SOURCES.values()]
        for feature in features:
            values = [*from_qt(feature.attributes()), None]
            cells = [None if values[at] is None else str(values[at]) for at in positions]
            place = feature.geometry().centroid() if feature.hasGeometry() else None
            rows.append(([name, f"{growth:g}", *cells], place))
    return rows
