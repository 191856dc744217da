"""Filter expressions outside QGIS, by SQLite: OGR's own dialect takes 'Trunk' for 'trunk', and QGIS does not."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from typing import Any, Callable

import numpy as np
import pandas as pd

from ...common.arrays import Bools
from ...common.errors import InputError

_FIELD_OR_TEXT = re.compile(
    r"""(?P<ilike>\bILIKE\s*)?(?P<text>'(?:[^']|'')*')|\b(?:AND|OR|NOT|IS)\b(?!:)"""
    r"""|(?:"(?P<quoted>(?:[^"]|"")+)"|(?<![$@\w])(?P<bare>[\w:]+\b)(?=\s*(?:[<>=!]|(?:NOT|IN|IS|I?LIKE)\b)))"""
    r"""(?=\s*(?:NOT\s+)?(?P<test>[<>=!]+|\w*)[\s(]*(?P<number>[-.\d]|TRUE|FALSE)?)""",
    re.IGNORECASE,
)


def rows_matching(expression: str, count: int, values_of: Callable[[str], Sequence[Any]]) -> Bools:
    """The rows for which the expression holds. A cell that holds a list of tags matches when any of them does."""
    table = pd.DataFrame({"row": range(count)})

    def in_sqlite(part: re.Match[str]) -> str:
        nonlocal table
        if not (part["quoted"] or part["bare"]):
            return f"LIKE {part['text'].casefold()}" if part["ilike"] else part[0]
        cells = pd.Series(values_of(part["bare"] or part["quoted"].replace('""', '"')), dtype=object).explode().dropna()
        if part["number"] or pd.api.types.infer_dtype(cells) in ("boolean", "integer", "floating"):
            # Text that is no number, such as a maxspeed of 'signals', is neither more nor less than one.
            cells = pd.to_numeric(cells, errors="coerce").astype(float).fillna(np.inf * (-1) ** (">" in part["test"]))
        else:
            cells = cells.map(str).map(str.casefold if part["test"].upper() == "ILIKE" else str)
        table = table.join(cells.rename(f"field{part.start()}"), on="row")
        return f" field{part.start()} "

    where = _FIELD_OR_TEXT.sub(in_sqlite, expression)
    with closing(sqlite3.connect(":memory:")) as database:
        table.to_sql("cells", database, dtype=dict.fromkeys(table.select_dtypes(float), "NUMERIC"))
        database.execute("PRAGMA case_sensitive_like = ON")
        try:
            return np.isin(range(count), database.execute(f"SELECT row FROM cells WHERE ({where})").fetchall())  # nosec
        except (sqlite3.Error, sqlite3.Warning) as error:
            raise InputError(
                f"The expression «{expression}» cannot be read. Outside QGIS, compare fields with values by =, <>, <, "
                ">, IN, LIKE, ILIKE or IS NULL, joined by AND, OR and NOT: highway IN ('motorway', 'trunk')."
            ) from error
