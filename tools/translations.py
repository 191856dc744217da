"""The Qt Linguist template: every string of the dialogs, the legends and the menu."""

from __future__ import annotations

import ast
import html
from collections.abc import Iterator

from mgk_core.jobs.catalogue import JOBS
from mgk_core.jobs.layout import SECTIONS
from mgk_core.results.report import palette

from .headless import ROOT


def translation_template() -> str:
    messages = "".join(
        f'<message><source>{html.escape(text)}</source><translation type="unfinished"/></message>\n'
        for text in sorted({*_job_strings(), *SECTIONS, *_legend_strings(), *_literal_strings()})
    )
    context = f"<context><name>mgk</name>\n{messages}</context>"
    return f'<?xml version="1.0" encoding="utf-8"?>\n<TS version="2.1">{context}</TS>\n'


def _job_strings() -> Iterator[str]:
    for job in JOBS.values():
        yield from (job.title, job.group.value, job.summary, job.example, *(number.label for number in job.numbers))
        yield from (text for table in job.tables for text in (table.label, table.help))
        yield from (text for file in job.texts for text in (file.label, file.help))
        for parameter in job.parameters:
            yield from (parameter.label, parameter.help, *(label for _, label in parameter.choices))


def _legend_strings() -> Iterator[str]:
    yield from (swatch.label for swatch in (*palette.STATUS.values(), *palette.CHANGE.values()))
    yield from (band.label for band in (*palette.ON_TIME, *palette.GAIN))


def _literal_strings() -> Iterator[str]:
    """The text of `tr("...")`, and the alias of `Column(name, kind, values, "...")`."""
    for path in (ROOT / "plugin.py", *(ROOT / "ui").rglob("*.py"), *(ROOT / "mgk_core").rglob("*.py")):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and isinstance(call.func, ast.Name):
                position = {"tr": 0, "id_column": 2, "Column": 3}.get(call.func.id, len(call.args))
                texts = call.args[position : position + 1]
                yield from (str(text.value) for text in texts if isinstance(text, ast.Constant))
