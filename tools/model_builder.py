"""Puts a Processing model together from code, as the model builder would."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtCore import QPointF


class ModelBuilder:
    def __init__(self, name: str) -> None:
        self.model = QgsProcessingModelAlgorithm(name, "MGK Planner")
        self._inputs: list[str] = []

    def input(self, name: str, like: str, label: str, default: Any = None, parent: str = "") -> Source:
        """An input of the model that copies a parameter, such as "locate:ROADS". A field names its `parent` input."""
        algorithm, parameter = like.split(":")
        definition = _algorithm(f"mgk:{algorithm}").parameterDefinition(parameter).clone()
        definition.setName(name)
        definition.setDescription(label)
        definition.setDefaultValue(default)
        definition.setFlags(definition.flags() & ~definition.FlagAdvanced)
        if parent:
            definition.setParentLayerParameterName(parent)
        component = QgsProcessingModelParameter(name)
        component.setPosition(QPointF(130, 50 + 62 * len(self._inputs)))
        self.model.addModelParameter(definition, component)
        self._inputs.append(name)
        self.model.setParameterOrder(self._inputs)
        return Source.fromModelParameter(name)

    def step(
        self, name: str, algorithm: str, at: tuple[int, int], values: dict[str, Any], label: str = "", **shown: str
    ) -> None:
        """A value is a source, a list of them, or a constant. `shown` are the labels of the outputs that users get."""
        step, position = QgsProcessingModelChildAlgorithm(algorithm), QPointF(*at)
        step.setChildId(name)
        step.setDescription(label or _algorithm(algorithm).displayName())
        step.setPosition(position)
        definitions = _algorithm(algorithm).parameterDefinitions()
        defaults = {each.name(): each.defaultValue() for each in definitions if each.defaultValue() is not None}
        for parameter, value in {**defaults, **values}.items():
            sources = value if isinstance(value, list) and isinstance(value[0], Source) else [value]
            step.addParameterSources(
                parameter, [each if isinstance(each, Source) else Source.fromStaticValue(each) for each in sources]
            )
        outputs = {}
        for row, (output, title) in enumerate(shown.items()):
            outputs[title] = QgsProcessingModelOutput(title, title)
            outputs[title].setChildId(name)
            outputs[title].setChildOutputName(output)
            outputs[title].setPosition(position + QPointF(260, 70 + 50 * row))
        step.setModelOutputs(outputs)
        self.model.addChildAlgorithm(step)
        self.model.updateDestinationParameters()


def _algorithm(name: str) -> Any:
    return QgsApplication.processingRegistry().algorithmById(name)
