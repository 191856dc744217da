"""Everything needed to repeat a run: its inputs, its defaults, and the rows that it left out."""

from __future__ import annotations

import platform
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.layers import Layer, Shape
from ...common.version import __version__
from ...common.words import counted, some_of
from ...jobs.describe import plain_value
from ...jobs.request import Kind, Parameter, Request
from ...model.study import Study
from .grid import Grid

_MOST_IDS = 5_000


@dataclass(frozen=True)
class Record:
    given: Grid
    defaults: Grid
    unset: list[str]
    left_out: list[str]
    software: str


def record_of(request: Request, study: Study) -> Record:
    used = [parameter for name, parameter in request.parameters.items() if request[name] is not None]
    seed = "" if request.get("SEED") is None else f", random seed {request['SEED']}"
    return Record(
        given=_grid([parameter for parameter in used if not request.is_default(parameter.name)], request),
        defaults=_grid([parameter for parameter in used if request.is_default(parameter.name)], request),
        unset=[name for name in request.parameters if request[name] is None],
        left_out=_left_out(study),
        software=f"MGK Planner {__version__}{seed}, Python {platform.python_version()}, NumPy {np.__version__}",
    )


def _grid(parameters: Sequence[Parameter], request: Request) -> Grid:
    rows = ((each.label, _value(each, request[each.name]), each.name) for each in parameters)
    return Grid.of_rows(("Input", "Value", "Name in scripts"), rows, text_columns=3)


def _value(parameter: Parameter, value: Any) -> str:
    if parameter.kind == Kind.LAYER:
        return f"{value.name} ({counted(value.count, 'row' if value.shape == Shape.NONE else value.shape.value)})"
    if parameter.kind == Kind.CHOICE:
        return f"{parameter.choices[value][1]} ({value})"
    if parameter.kind == Kind.FLAG:
        return "yes" if value else "no"
    return str(plain_value(parameter, value))


def _left_out(study: Study) -> list[str]:
    points = study.points
    lines = [_missing(points.layer, points.row_ids, points.rows, "id")]
    layer, rows = study.sites.sources[0]
    if layer is not points.layer:
        lines.append(_missing(layer, layer.feature_ids(), rows, "feature id"))
    return [line for line in lines if line]


def _missing(layer: Layer, ids: list[Any], used: np.ndarray, kind_of_id: str) -> str:
    rows = np.setdiff1d(np.arange(len(ids)), used)
    listed = some_of((ids[row] for row in rows), _MOST_IDS)
    return f"Layer '{layer.name}', {counted(len(rows), 'row')}, by {kind_of_id}: {listed}." if len(rows) else ""
