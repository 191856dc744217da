"""A table on the page, and how figures are written in it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

NOTHING = "–"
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


def percent(share: float) -> str:
    """A percentage that says 0% and 100% only of none and all."""
    if 99.95 <= share < 100 - 1e-9:
        return "over 99.9%"
    return "under 0.1%" if 1e-9 < share < 0.05 else figure(share, 1, "%").replace("100.0%", "100%")


def percent_down(share: float) -> str:
    """Rounded down, as the log gives a plan's cover."""
    return percent(math.floor(10 * share + 1e-9) / 10 if share >= 0.1 else share)


def percent_up(share: float) -> str:
    """Rounded up, so that a sentence about an upper bound stays true."""
    return percent(math.ceil(10 * share - 1e-6) / 10 if share > 0 else share)


def decimals_for(total: float) -> int:
    """People are whole, but a few calls an hour are not."""
    return 0 if total >= 100 else 2 if total >= 1 else 4


def share_of(part: float, whole: float) -> float:
    return 100 * part / whole if whole > 0 else math.nan
