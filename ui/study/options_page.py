"""The options: plans that are searched for, stations moved by hand, and layers that are there already."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import (
    QDoubleSpinBox,
    QFormLayout,
    QGroupBox,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from ...mgk_core.common.errors import InputError
from ...mgk_core.common.layers import Shape
from ...mgk_core.jobs.guided.saved import BY_HAND, GIVEN, LOCATE, ONTIME, ROSTER, Option
from ..resources import tr
from .result_page import Answer, has_page, open_page
from .session import Session
from .widgets import button, combo, offer_layers


class OptionsPage(QWidget):
    goal = None

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._list, self._answer = (
            session,
            QListWidget(objectName="options"),
            Answer(objectName="option"),
        )
        self._list.currentRowChanged.connect(self._show_chosen)
        self._open = button(tr("Open its page"), "option_page", lambda: open_page(session, self._chosen_key))
        self._remove = button(tr("Remove"), "remove_option", self._remove_chosen)
        left, right, buttons, whole = QVBoxLayout(), QVBoxLayout(), QHBoxLayout(), QHBoxLayout(self)
        left.addWidget(self._new_option())
        left.addWidget(self._list)
        buttons.addWidget(self._open)
        buttons.addWidget(self._remove)
        buttons.addStretch()
        right.addWidget(self._answer)
        right.addLayout(buttons)
        whole.addLayout(left, 1)
        whole.addLayout(right, 1)

    def _new_option(self) -> QGroupBox:
        self._kind, self._layer, self._name = combo("kind"), combo("layer"), QLineEdit(objectName="name")
        for kind, label in (
            (ONTIME, tr("A plan for the most calls in time")),
            (LOCATE, tr("A plan that covers the most")),
            (ROSTER, tr("A roster of shifts")),
            (BY_HAND, tr("Today's stations, to move by hand")),
            (GIVEN, tr("The stations of a layer")),
        ):
            self._kind.addItem(label, kind)
        self._add = QSpinBox(objectName="add", maximum=500, value=1)
        self._move = QSpinBox(objectName="move", maximum=500)
        self._vehicles = QSpinBox(
            objectName="vehicles", maximum=500, specialValueText=tr("Today's, plus one for each added")
        )
        self._growth = QDoubleSpinBox(objectName="growth", minimum=-90, maximum=1000, decimals=1, suffix="%")
        group = QGroupBox(tr("A new option"))
        form = QFormLayout(group)
        form.addRow(tr("Kind"), self._kind)
        form.addRow(tr("Stations to add"), self._add)
        form.addRow(tr("Stations that may move"), self._move)
        form.addRow(tr("Vehicles in all"), self._vehicles)
        form.addRow(tr("Layer of stations, or table of shifts"), self._layer)
        form.addRow(tr("Growth in calls"), self._growth)
        form.addRow(tr("Name"), self._name)
        form.addRow(button(tr("Add option"), "add_option", self._add_option))
        self._kind.currentIndexChanged.connect(self._fit_form)
        self._layer.activated.connect(self._fit_form)
        for box in (self._add, self._move, self._vehicles, self._growth):
            box.valueChanged.connect(self._fit_form)
        return group

    @property
    def _chosen(self) -> Option | None:
        row, options = self._list.currentRow(), self._session.study.options
        return options[row] if 0 <= row < len(options) else None

    @property
    def _chosen_key(self) -> str | None:
        return self._chosen.key if self._chosen else None

    def refresh(self) -> None:
        names, row = [each.name for each in self._session.study.options], self._list.currentRow()
        row = row if len(names) == self._list.count() else len(names) - 1
        self._list.clear()
        self._list.addItems(names)
        self._list.setCurrentRow(row)
        self._fit_form()
        self._show_chosen()

    def _fit_form(self, *_: object) -> None:
        kind, study = self._kind.currentData(), self._session.study
        for box in (self._add, self._move, self._vehicles):
            box.setEnabled(kind not in (BY_HAND, GIVEN))
        self._layer.setEnabled(kind in (ROSTER, GIVEN))
        offer_layers(
            self._layer, (Shape.NONE,) if kind == ROSTER else (Shape.POINT, Shape.NONE), self._layer.currentData()
        )
        self._name.setPlaceholderText(study.free_name(self._described()))

    def _described(self) -> Option:
        kind, layer = self._kind.currentData(), self._layer.currentData()
        option = Option(self._name.text(), kind, growth=self._growth.value())
        if kind not in (BY_HAND, GIVEN):
            option.add, option.move, option.vehicles = self._add.value(), self._move.value(), self._vehicles.value()
        option.shifts, option.layer = (layer if kind == each else None for each in (ROSTER, GIVEN))
        return option

    def _show_chosen(self, *_: object) -> None:
        option, hint = self._chosen, tr("Add any number of options. The next step compares them with today.")
        if option is not None and option.layer is not None:
            hint = tr(
                "Its stations are in layer '{}'. Move, add or delete them on the map, or change their vehicles. The "
                "next step takes the layer as it then is."
            ).format(option.layer.name)
        elif option is not None:
            hint = tr("It has no stations yet.")
        self._answer.show_result(self._session, self._chosen_key, self._chosen_key, hint)
        self._open.setEnabled(has_page(self._session, self._chosen_key))
        self._remove.setEnabled(option is not None)

    def _add_option(self) -> None:
        option = self._described()
        try:
            self._session.study.add(option)
        except InputError as fault:
            self._session.keep(str(fault))
        else:
            self._name.clear()
            self._session.bring_up_to_date(option.key)

    def _remove_chosen(self) -> None:
        """Its layer stays in the project, as it may hold the user's own work."""
        if option := self._chosen:
            self._session.study.options.remove(option)
            self._session.study.results.pop(option.key, None)
            self._session.keep()
