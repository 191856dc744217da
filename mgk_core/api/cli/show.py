"""A result on standard output, for a person or as JSON."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import pandas as pd

from ..frames.result import Result
from .terminal import one_line

_MOST_ROWS = 60
_MOST_JSON_ROWS = 10_000
_AT_A_GLANCE = ("site_id", "name", "change", "vehicles", "population", "calls_hour", "busy", "wait_min", "travel_min")


def as_text(result: Result, written: list[Path]) -> str:
    lines = [*_table_lines(result), *result.answer]
    lines += [f"Wrote {path}" for path in written] or ["Nothing was saved. To keep the tables, add -o FILE."]
    return "\n".join(map(one_line, lines))


def as_json(result: Result, written: list[Path]) -> str:
    """The short table comes along, but a long one such as a travel matrix belongs in a file."""
    name, frame = _headline_table(result)
    report: dict[str, Any] = {
        "summary": result.summary,
        "answer": result.answer,
        "warnings": result.warnings,
        "notes": [notice.text for notice in result.notices if not notice.warning],
        "rows": {name: len(frame) for name, frame in result.tables.items()},
        "files": [str(path) for path in written],
    }
    if len(frame) <= _MOST_JSON_ROWS:
        report[name] = frame.astype(object).where(frame.notna(), None).to_dict("records")
    loose = json.dumps(report, default=lambda value: value.item() if hasattr(value, "item") else str(value))
    return json.dumps(json.loads(loose, parse_constant=lambda _: None), indent=2)  # JSON has no NaN or infinity


def _headline_table(result: Result) -> tuple[str, pd.DataFrame]:
    name = next(iter(result.tables))
    return name, pd.DataFrame(result[name]).drop(columns="geometry", errors="ignore")


def _table_lines(result: Result) -> list[str]:
    name, frame = _headline_table(result)
    if name == "stations":
        spelled = {column.casefold(): column for column in frame.columns}
        frame = frame[[spelled[column] for column in _AT_A_GLANCE if column in spelled]]
    if frame.empty:
        return []
    shown = frame if len(frame) <= _MOST_ROWS else frame.head(5)
    shown = shown.astype(object)
    lines = shown.apply(lambda cells: cells.map(_cell)).to_string(index=False).splitlines()
    return [*lines, *([f"... and {len(frame) - len(shown):,} more rows"] if len(shown) < len(frame) else []), ""]


def _cell(value: Any) -> str:
    if pd.isna(value) is True:
        return ""
    return (
        f"{value:,.{0 if abs(value) >= 1000 or not value else 2}f}"
        if isinstance(value, float)
        else one_line(str(value))
    )
