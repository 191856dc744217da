"""A run's report: the job's own page, and everything needed to repeat the run."""

from __future__ import annotations

import platform
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ...common.layers import Layer, Shape
from ...common.monitor import Monitor, Notice
from ...common.version import __version__
from ...common.words import counted, some_of
from ...model.study import Study
from ...results.report.grid import Grid
from ...results.report.page import Page, fill, require_report_libraries
from ..describe import plain_value
from ..job import Job, Outcome
from ..request import Kind, Parameter, Request

_MOST_IDS = 5_000


def render(
    job: Job, request: Request, outcome: Outcome, notices: Sequence[Notice], monitor: Monitor | None = None
) -> str:
    """The job's own page, or else that of its findings. `monitor` lets the user cancel between pictures."""
    require_report_libraries()
    from ...results.report.plan_page import plan_context

    page, findings = outcome.page, outcome.findings
    if findings and not page:
        page = Page("plan.html", partial(plan_context, findings), findings.study)
    if page is None:
        raise ValueError(f"The job '{job.id}' gave nothing to report.")
    used = [parameter for name, parameter in request.parameters.items() if request[name] is not None]
    seed = "" if request.get("SEED") is None else f", random seed {request['SEED']}"
    record = {
        "given": _grid([parameter for parameter in used if not request.is_default(parameter.name)], request),
        "defaults": _grid([parameter for parameter in used if request.is_default(parameter.name)], request),
        "unset": [name for name in request.parameters if request[name] is None],
        "left_out": page.study and _left_out(page.study),
        "software": f"MGK Planner {__version__}{seed}, Python {platform.python_version()}, NumPy {np.__version__}",
        "assumptions": [notice.text for notice in notices if not notice.warning and notice.text not in outcome.answer],
        "log": outcome.answer,
    }
    body, warnings = page.context(monitor or Monitor()), [notice.text for notice in notices if notice.warning]
    return fill(
        page.template, {"job": job, "own_title": request.get("TITLE"), "record": record, "warnings": warnings, **body}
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
