"""The report: one HTML page that holds its own styles and pictures, and so opens anywhere, offline."""

from __future__ import annotations

import datetime
import importlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from ...common.errors import InputError
from ...common.monitor import Monitor
from ...model.study import Study

_ASSETS = Path(__file__).with_name("assets")
_LIBRARIES = {"matplotlib.figure": "matplotlib", "PIL.Image": "Pillow", "jinja2": "Jinja2"}


@dataclass(frozen=True)
class Page:
    """A job's own report. `context` runs only if the report is wanted, so it is the place to import matplotlib."""

    template: str  # a file in assets/ that extends base.html
    context: Callable[[Monitor], dict[str, Any]]  # `title`, `sentences`, `tiles`, and what the template adds
    study: Study | None = None  # for the list of rows that were left out


def require_report_libraries() -> None:
    """Front ends call this before a search, so that a report that cannot be made does not cost a run."""
    for module, package in _LIBRARIES.items():
        try:
            importlib.import_module(module)
        except ImportError as error:
            raise InputError(
                f"The report needs the Python package {package}, which cannot be loaded ({error}). Install it, or "
                "leave the report out."
            ) from error


def fill(template: str, context: dict[str, Any]) -> str:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(str(_ASSETS)),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(today=datetime.date.today().isoformat(), **context)
