"""The report: one HTML page that holds its own styles and pictures, and so opens anywhere, offline."""

from __future__ import annotations

import datetime
import importlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...common.errors import InputError
from ...common.monitor import Monitor, Notice
from ...jobs.job import Job, Outcome
from ...jobs.request import Request
from ..findings import Findings

_ASSETS = Path(__file__).with_name("assets")
_LIBRARIES = {"matplotlib.figure": "matplotlib", "PIL.Image": "Pillow", "jinja2": "Jinja2"}


def require_report_libraries() -> None:
    """Doors call this before a search, so that a report that cannot be made does not cost a run."""
    for module, package in _LIBRARIES.items():
        try:
            importlib.import_module(module)
        except ImportError as error:
            raise InputError(
                f"The report needs the Python package {package}, which cannot be loaded ({error}). Install it, or "
                "leave the report out."
            ) from error


def render(
    job: Job, request: Request, outcome: Outcome, notices: Sequence[Notice], monitor: Monitor | None = None
) -> str:
    """The page for a run. `monitor` lets the user cancel between its pictures."""
    require_report_libraries()
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    from .record import record_of

    if outcome.findings is None:
        raise ValueError(f"The job '{job.id}' gave no findings to report.")
    template, context = _body(request, outcome, outcome.findings, monitor or Monitor())
    environment = Environment(
        loader=FileSystemLoader(str(_ASSETS)),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(
        job=job,
        today=datetime.date.today().isoformat(),
        log=outcome.answer,
        warnings=[notice.text for notice in notices if notice.warning],
        assumptions=[notice.text for notice in notices if not notice.warning and notice.text not in outcome.answer],
        record=record_of(request, outcome.findings.study),
        **context,
    )


def _body(request: Request, outcome: Outcome, findings: Findings, monitor: Monitor) -> tuple[str, dict[str, Any]]:
    from .facts import Facts
    from .plan_page import plan_context
    from .sweep_page import sweep_context

    if "STATIONS" in outcome.tables:
        return "plan.html", plan_context(Facts(request, outcome, findings), monitor)
    return "sweep.html", sweep_context(request, outcome, findings, monitor)
