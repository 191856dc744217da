"""Processing's own dialog, with headings over its inputs and obvious fields filled in."""

from __future__ import annotations

import html
from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.ParametersPanel import ParametersPanel
from qgis.gui import QgsFieldComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QLabel

from ..mgk_core.jobs.layout import arranged, section_of
from ..mgk_core.jobs.request import Parameter
from .resources import tr
from .values import from_qt


class JobDialog(AlgorithmDialog):
    def getParametersPanel(self, algorithm: Any, parent: Any) -> Any:
        return _Panel(parent, algorithm)


class _Panel(ParametersPanel):
    def __init__(self, parent: Any, algorithm: Any) -> None:
        # These come first, as the base class builds the widgets when it starts.
        self._inputs = {each.name: each for each in arranged(algorithm.job)}
        firsts = {(each.advanced, section_of(each)): each.name for each in reversed(self._inputs.values())}
        self._headings = {name: heading for (_, heading), name in firsts.items()}
        self._proposals: dict[str, str] = {}
        super().__init__(parent, algorithm)
        for name in {name for each in self._proposing() for name in (each.parent, *each.replaced_by)}:
            if name in self.wrappers:
                self.wrappers[name].widgetValueHasChanged.connect(self._changed)
        self._propose(None)

    def addParameterLabel(self, definition: Any, label: Any) -> None:
        self._add_heading(definition)
        super().addParameterLabel(definition, label)

    def addParameterWidget(self, definition: Any, *widget_and_stretch: Any) -> None:
        self._add_heading(definition)  # a check box has no label before it
        super().addParameterWidget(definition, *widget_and_stretch)

    def _add_heading(self, definition: Any) -> None:
        if heading := self._headings.pop(definition.name(), None):
            label = QLabel(f"<b>{html.escape(tr(heading))}</b>")
            label.setContentsMargins(0, 6, 0, 0)
            super().addParameterLabel(definition, label)

    def _proposing(self) -> list[Parameter]:
        return [each for each in self._inputs.values() if each.proposed]

    def _changed(self, wrapper: Any) -> None:
        self._propose(wrapper.parameterDefinition().name())

    def _propose(self, changed: str | None) -> None:
        """A field that the user has chosen stays. One that they have emptied stays empty until its layer changes."""
        for parameter in self._proposing():
            current = self._value(parameter.name) or ""
            if current == self._proposals.get(parameter.name, "") or (not current and changed == parameter.parent):
                self._proposals[parameter.name] = self._proposal(parameter) or ""
                if self._proposals[parameter.name] != current:
                    self.wrappers[parameter.name].setParameterValue(
                        self._proposals[parameter.name], self.processing_context
                    )

    def _proposal(self, parameter: Parameter) -> str | None:
        replacers = [self._inputs[name] for name in {*self._inputs} & {*parameter.replaced_by} - {parameter.parent}]
        if any(self._value(each.name) not in (None, "", each.default) for each in replacers):
            return None
        others = [each for each in self._inputs.values() if each.parent == parameter.parent and each != parameter]
        used = [self._value(each.name) for each in others]
        offered = sip.cast(self.wrappers[parameter.name].wrappedWidget(), QgsFieldComboBox).fields().names()
        return parameter.proposal(field for field in offered if field not in used)

    def _value(self, name: str) -> Any:
        (value,) = from_qt([self.wrappers[name].parameterValue()])
        return value
