"""The study window's small parts. Whatever a user has named is shown as plain text."""

from __future__ import annotations

import html
from typing import Any, Callable

from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QLabel, QLineEdit, QPushButton, QWidget

from ...mgk_core.common.layers import Shape
from ...mgk_core.jobs.guided.saved import LayerChoice
from ...mgk_core.jobs.request import Kind, Parameter
from ..resources import tr
from .layers import choice_of

_SHAPES = {
    QgsWkbTypes.GeometryType.PointGeometry: Shape.POINT,
    QgsWkbTypes.GeometryType.LineGeometry: Shape.LINE,
    QgsWkbTypes.GeometryType.PolygonGeometry: Shape.POLYGON,
    QgsWkbTypes.GeometryType.NullGeometry: Shape.NONE,
}


def plain_label(text: str = "") -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def button(text: str, name: str, clicked: Callable[[], Any]) -> QPushButton:
    made = QPushButton(text)
    made.setObjectName(name)
    made.setAutoDefault(False)
    made.clicked.connect(lambda: clicked())
    return made


def combo(name: str) -> QComboBox:
    made = QComboBox()
    made.setObjectName(name)
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    made.setMinimumContentsLength(12)
    return made


def offer(box: QComboBox, items: list[tuple[str, Any]], chosen: Any) -> None:
    box.clear()
    for text, value in [("", None), *items]:
        box.addItem(text, value)
        if value == chosen:
            box.setCurrentIndex(box.count() - 1)


def offer_layers(box: QComboBox, shapes: tuple[Shape, ...], chosen: LayerChoice | None) -> None:
    """QGIS's own box would quietly choose another layer when this one leaves the project."""
    items = []
    for layer in sorted(QgsProject.instance().mapLayers().values(), key=lambda layer: layer.name().casefold()):
        is_chosen = chosen is not None and layer.id() == chosen.id
        if isinstance(layer, QgsVectorLayer) and (is_chosen or _SHAPES.get(layer.geometryType(), shapes[0]) in shapes):
            items.append((layer.name(), chosen if is_chosen else choice_of(layer)))
    if chosen is not None and QgsProject.instance().mapLayer(chosen.id) is None:
        items.append((tr("{} (no longer in the project)").format(chosen.name), chosen))
    offer(box, items, chosen)


class Setting:
    """The widget for one of a job's plain parameters. `edited` hears of the user's changes alone."""

    def __init__(self, parameter: Parameter, edited: Callable[[Any], None]) -> None:
        self.parameter = parameter
        self._show: Callable[[Any], None]
        widget: Any
        if parameter.kind == Kind.CHOICE:
            widget = combo("")
            widget.addItems([tr(label) for _, label in parameter.choices])
            widget.activated.connect(edited)
            self._show = widget.setCurrentIndex
        elif parameter.kind == Kind.FLAG:
            widget = QCheckBox(tr(parameter.label))
            widget.clicked.connect(edited)
            self._show = widget.setChecked
        elif parameter.kind == Kind.NUMBER:
            widget = QDoubleSpinBox(minimum=0.01, maximum=10_000, keyboardTracking=False)
            widget.valueChanged.connect(edited)
            self._show = widget.setValue
        else:
            widget = QLineEdit()
            widget.textEdited.connect(edited)
            self._show = lambda text: widget.text() == (text or "") or widget.setText(text or "")
        self.widget: QWidget = described(widget, parameter)

    def show(self, values: dict[str, Any]) -> None:
        self.widget.blockSignals(True)
        self._show(values.get(self.parameter.name, self.parameter.default))
        self.widget.blockSignals(False)


def described(widget: Any, parameter: Parameter) -> Any:
    widget.setObjectName(parameter.name)
    widget.setToolTip(f"<p>{html.escape(tr(parameter.help))}</p>")
    return widget
