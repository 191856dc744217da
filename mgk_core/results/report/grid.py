"""A table on the page, and how figures are written in it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ...common.words import NOTHING as NOTHING
from ...common.words import percent as percent
from ...common.words import share_of as share_of

MOST_ROWS = 300


@dataclass(frozen=True)
class Grid:
    """Columns of text by their headings. The first `text_columns` are aligned left, and the figures right."""

    columns: dict[str, list[str]]
    text_columns: int = 1
    note: str = ""

    @classmethod
    def of_rows(cls, headings: Iterable[str], rows: Iterable[Iterable[str]], text_columns: int = 1) -> Grid:
        cells = [list(row) for row in rows]
        return cls({heading: [row[at] for row in cells] for at, heading in enumerate(headings)}, text_columns)

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*self.columns.values()))

    def first_rows(self, noun: str) -> Grid:
        """At most what anyone would read on a page."""
        count = len(next(iter(self.columns.values())))
        if count <= MOST_ROWS:
            return self
        note = f"The first {MOST_ROWS} of {count:,} {noun}. The rest can be had from the result layers."
        return Grid({heading: cells[:MOST_ROWS] for heading, cells in self.columns.items()}, self.text_columns, note)


def figure(value: float | None, decimals: int = 0, unit: str = "") -> str:
    return NOTHING if value is None or not math.isfinite(value) else f"{value:,.{decimals}f}{unit}"


def figures(values: Iterable[float], decimals: int = 0, unit: str = "") -> list[str]:
    return [figure(value, decimals, unit) for value in values]


def signed(value: float, decimals: int = 0, unit: str = "") -> str:
    if not math.isfinite(value):
        return NOTHING
    sign = "" if round(value, decimals) == 0 else "+" if value > 0 else "−"
    return sign + figure(abs(value), decimals, unit)


def decimals_for(total: float) -> int:
    """People are whole, but a few calls an hour are not."""
    return 0 if total >= 100 else 2 if total >= 1 else 4
