"""A job's parameters and outputs as Processing declares them."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ..mgk_core.common.layers import Shape
from ..mgk_core.jobs.job import Job, TableOutput
from ..mgk_core.jobs.request import Kind, Parameter
from .resources import tr

REPORT = "REPORT"
_SOURCE_TYPES = {
    Shape.NONE: QgsProcessing.SourceType.TypeVector,
    Shape.POINT: QgsProcessing.SourceType.TypeVectorPoint,
    Shape.LINE: QgsProcessing.SourceType.TypeVectorLine,
    Shape.POLYGON: QgsProcessing.SourceType.TypeVectorPolygon,
    None: QgsProcessing.SourceType.TypeVectorAnyGeometry,
}


def definitions(job: Job) -> list[Any]:
    found = [_input(parameter) for parameter in job.parameters]
    found += [_sink(table, skippable=len(job.tables) > 1 or job.has_report) for table in job.tables]
    if job.has_report:
        report = QgsProcessingParameterFileDestination(REPORT, tr("Report"), "HTML files (*.html)", optional=True)
        report.setHelp(tr("One page with the answer, a map, charts and every assumption. It opens offline."))
        found.append(report)
    return found


def _input(parameter: Parameter) -> Any:
    definition = _by_kind(parameter)
    definition.setHelp(tr(parameter.help))
    if parameter.advanced:
        definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return definition


def _by_kind(parameter: Parameter) -> Any:
    named = (parameter.name, tr(parameter.label))
    usual = {"defaultValue": parameter.default, "optional": not parameter.required and parameter.default is None}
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
        return QgsProcessingParameterBoolean(*named, defaultValue=bool(parameter.default))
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
