"""A job's parameters and outputs as Processing declares them."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ..mgk_core.common.layers import Shape
from ..mgk_core.jobs.job import FileOutput, Job, TableOutput
from ..mgk_core.jobs.layout import arranged
from ..mgk_core.jobs.request import Kind, Parameter
from .resources import tr

_SOURCE_TYPES = {
    Shape.NONE: QgsProcessing.SourceType.TypeVector,
    Shape.POINT: QgsProcessing.SourceType.TypeVectorPoint,
    Shape.LINE: QgsProcessing.SourceType.TypeVectorLine,
    Shape.POLYGON: QgsProcessing.SourceType.TypeVectorPolygon,
    None: QgsProcessing.SourceType.TypeVectorAnyGeometry,
}


def definitions(job: Job) -> list[Any]:
    found = [_input(parameter) for parameter in arranged(job)]
    found += [_sink(table, skippable=len(job.tables) + len(job.texts) > 1) for table in job.tables]
    return found + [_file_destination(text) for text in job.texts]


def _input(parameter: Parameter) -> Any:
    definition = _by_kind(parameter)
    definition.setHelp(tr(parameter.help))
    if parameter.dialog_default is not None:
        definition.setGuiDefaultValueOverride(parameter.dialog_default)
    if parameter.advanced:
        definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return definition


def _by_kind(parameter: Parameter) -> Any:
    named = (parameter.name, tr(parameter.label))
    # Optional even with a default, or the model builder calls a model invalid that was saved before the parameter came.
    usual = {"defaultValue": parameter.default, "optional": not parameter.required}
    if parameter.kind == Kind.LAYER:
        types = [_SOURCE_TYPES[shape] for shape in parameter.shapes or (Shape.NONE,)]
        return QgsProcessingParameterFeatureSource(*named, types, **usual)
    if parameter.kind == Kind.FIELD:
        return QgsProcessingParameterField(*named, parentLayerParameterName=parameter.parent, **usual)
    if parameter.kind == Kind.EXPRESSION:
        return QgsProcessingParameterExpression(*named, parentLayerParameterName=parameter.parent, **usual)
    if parameter.kind == Kind.CHOICE:
        return QgsProcessingParameterEnum(*named, [tr(label) for _, label in parameter.choices], **usual)
    if parameter.kind == Kind.FLAG:
        return QgsProcessingParameterBoolean(*named, defaultValue=bool(parameter.default), optional=True)
    if parameter.kind == Kind.FILE:
        return QgsProcessingParameterFile(*named, fileFilter=_file_filter(parameter.suffix), **usual)
    if parameter.kind == Kind.CRS:
        return QgsProcessingParameterCrs(*named, **usual)
    if parameter.kind == Kind.TEXT:
        return QgsProcessingParameterString(*named, **usual)
    types = QgsProcessingParameterNumber.Type
    number = QgsProcessingParameterNumber(
        *named, types.Integer if parameter.kind == Kind.INTEGER else types.Double, **usual
    )
    least = parameter.above if parameter.minimum is None else parameter.minimum
    if least is not None:
        number.setMinimum(least)
    if parameter.maximum is not None:
        number.setMaximum(parameter.maximum)
    return number


def _sink(table: TableOutput, skippable: bool) -> Any:
    sink = QgsProcessingParameterFeatureSink(
        table.name,
        tr(table.label),
        _SOURCE_TYPES[table.shape],
        optional=skippable or table.optional,
        createByDefault=not table.optional,
    )
    sink.setHelp(tr(table.help))
    return sink


def _file_destination(text: FileOutput) -> Any:
    file = QgsProcessingParameterFileDestination(text.name, tr(text.label), _file_filter(text.suffix), optional=True)
    file.setHelp(tr(text.help))
    return file


def _file_filter(suffix: str) -> str:
    return f"{suffix.upper()} files (*.{suffix})"
