"""A GDAL layer with the cells that QGIS would see. pyogrio alone drops or changes three kinds of column."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio
import shapely

# An older shapely cannot close an open ring. The feature then has no geometry, which the job reports.
_BROKEN_RINGS = "ignore" if shapely.__version__.startswith("2.0.") else "fix"
_SKIPPED_TIME = re.compile(r"Skipping field (.*): unsupported OGR type: 10", re.DOTALL)
_EXACT_AS_FLOAT = 2**53


def read_exactly(path: Path, layer: str) -> pd.DataFrame:
    """The rows, indexed by feature id."""
    with skipped_times() as times_of_day:
        frame = pyogrio.read_dataframe(path, layer=layer, fid_as_index=True, on_invalid=_BROKEN_RINGS)
        info = pyogrio.read_info(path, layer=layer)
        for name, declared in zip(info["fields"], info["dtypes"]):
            cells = frame[name]
            if declared.startswith(("int", "bool")) and cells.dtype.kind == "f":  # made floats by an empty cell
                exact: Any = _as_text(path, layer, name) if cells.abs().max() >= _EXACT_AS_FLOAT else cells
                whole = [None if pd.isna(cell) else int(cell) for cell in exact]
                frame[name] = pd.array(whole, dtype="boolean" if declared == "bool" else "Int64")
            elif str(getattr(cells.dtype, "tz", "")) == "UTC":  # perhaps made so from several offsets
                texts = pyogrio.raw.read(path, layer, columns=[name], read_geometry=False, datetime_as_string=True)[3][
                    0
                ]
                if not all(text.endswith("Z") for text in texts if text):
                    frame[name] = pd.Series([text and pd.Timestamp(text) for text in texts], frame.index, object)
        for name in list(times_of_day):
            frame[name] = [text and pd.Timestamp(f"2000-01-01 {text}").time() for text in _as_text(path, layer, name)]
    return frame.rename_axis(info["fid_column"] or None)


def _as_text(path: Path, layer: str, field: str) -> list[str | None]:
    field, layer = (name.replace("\\", "\\\\").replace('"', '\\"') for name in (field, layer))
    query = f'SELECT CAST("{field}" AS character(64)) FROM "{layer}"'  # nosec
    return pyogrio.raw.read(path, sql=query, sql_dialect="OGRSQL", read_geometry=False)[3][0].tolist()


@contextmanager
def skipped_times() -> Iterator[dict[str, None]]:
    """pyogrio names the fields with a time of day only in its log, where they would alarm the user."""
    names: dict[str, None] = {}

    def note(record: logging.LogRecord) -> bool:
        found = _SKIPPED_TIME.fullmatch(record.getMessage())
        names.update({found[1]: None} if found else {})
        return not found

    log = logging.getLogger("pyogrio._io")
    level = log.level
    log.setLevel(logging.WARNING)
    log.addFilter(note)
    try:
        yield names
    finally:
        log.removeFilter(note)
        log.setLevel(level)
