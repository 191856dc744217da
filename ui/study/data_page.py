"""The first step: the layers, their fields as proposed, and a few figures."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsProviderRegistry
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QFormLayout,
    QFrame,
    QGroupBox,
    QHBoxLayout,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ...mgk_core.common.errors import InputError
from ...mgk_core.jobs.guided.questions import FIELDS, LAYERS, SETTINGS, fields_of, proposed_fields
from ...mgk_core.jobs.guided.saved import LayerChoice
from ...mgk_core.jobs.request import Parameter
from ..resources import tr
from .layers import choice_of, open_layer
from .session import Session
from .widgets import Setting, button, combo, described, offer, offer_layers


class DataPage(QScrollArea):
    goal = None

    def __init__(self, session: Session) -> None:
        super().__init__(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        self._session = session
        self._boxes = {each.name: described(combo(""), each) for each in (*LAYERS, *FIELDS)}
        self._fields: dict[str, QWidget] = {}
        self._settings = [Setting(each, partial(self._set, each.name)) for each in SETTINGS]
        settings = QGroupBox(tr("The study"))
        form = QFormLayout(settings)
        for each in self._settings:
            form.addRow(tr(each.parameter.label), each.widget)
        log, stations, *others = map(self._layer_group, LAYERS)
        self.setWidget(QWidget())
        columns = QHBoxLayout(self.widget())
        for groups in ((log, stations), (*others, settings)):
            column = QVBoxLayout()
            for group in groups:
                column.addWidget(group)
            column.addStretch()
            columns.addLayout(column, 1)

    def refresh(self) -> None:
        study = self._session.study
        for each in LAYERS:
            chosen = study.layers.get(each.name)
            offer_layers(self._boxes[each.name], each.shapes, chosen)
            self._fields[each.name].setVisible(chosen is not None and bool(fields_of(each.name)))
            for field in fields_of(each.name):
                value = study.values.get(field.name)
                names = dict.fromkeys([*_field_names(chosen), *filter(None, [value])])
                offer(self._boxes[field.name], [(name, name) for name in names], value)
        for setting in self._settings:
            setting.show(study.values)

    def _layer_group(self, layer: Parameter) -> QGroupBox:
        group = QGroupBox(tr(layer.label) if layer.required else tr("{} (optional)").format(tr(layer.label)))
        box, row, fields = self._boxes[layer.name], QHBoxLayout(), QWidget()
        box.activated.connect(lambda _: self._choose(layer.name, box.currentData()))
        row.addWidget(box, 1)
        row.addWidget(button(tr("File…"), f"{layer.name}_FILE", lambda: self._open(layer)))
        form = QFormLayout(fields)
        form.setContentsMargins(0, 0, 0, 0)
        for field in fields_of(layer.name):
            form.addRow(tr(field.label), self._boxes[field.name])
            self._boxes[field.name].activated.connect(partial(self._set_field, field.name))
        self._fields[layer.name], whole = fields, QVBoxLayout(group)
        whole.addLayout(row)
        whole.addWidget(fields)
        return group

    def _open(self, layer: Parameter) -> None:
        filters = QgsProviderRegistry.instance().fileVectorFilters()
        path, _ = QFileDialog.getOpenFileName(self, tr(layer.label), QgsProject.instance().homePath(), filters)
        if not path:
            return
        try:
            opened = open_layer(path, Path(path).stem)
            if len(opened.dataProvider().subLayers()) > 1:
                several = tr("'{}' has several layers. Add the right one to the project, and choose it from the list.")
                raise InputError(several.format(Path(path).name))
        except InputError as fault:
            self._session.keep(str(fault))
        else:
            self._choose(layer.name, choice_of(QgsProject.instance().addMapLayer(opened)))

    def _choose(self, name: str, choice: LayerChoice | None) -> None:
        study = self._session.study
        if choice is None:
            study.layers.pop(name, None)
        elif choice != study.layers.get(name):
            study.layers[name] = choice
            study.values.update(proposed_fields(name, _field_names(choice), study.values))
        self._session.keep()

    def _set_field(self, name: str, _: int) -> None:
        self._set(name, self._boxes[name].currentData())

    def _set(self, name: str, value: Any) -> None:
        self._session.study.values[name] = value
        self._session.keep()


def _field_names(choice: LayerChoice | None) -> list[str]:
    layer = QgsProject.instance().mapLayer(choice.id) if choice else None
    return [] if layer is None else layer.fields().names()
