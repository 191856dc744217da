"""The ways in which a column's numbers are written, and what each shows of its decimal mark."""

from __future__ import annotations

import math
import re
from contextlib import suppress

import numpy as np

from ...common.arrays import Floats
from ...common.monitor import Monitor
from .text import JOINT, NOTHING, TextColumn

_SPACES = " \t\r\n\u00a0\u2009\u202f'’"
_CURRENCY = "$€£¥"
_WIDE_DIGITS = "０１２３４５６７８９．－"  # as East Asian keyboards type them
_DIGITS_TO_NINES = str.maketrans("12345678" + _WIDE_DIGITS, "99999999" + "0999999999.-")
PLAIN = {
    ".": str.maketrans("−－．", "--.", "," + _SPACES + _CURRENCY),
    ",": str.maketrans("−－,", "--.", ".．" + _SPACES + _CURRENCY),
}


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    gap = f"[{thousands}{_SPACES}]"
    whole = f"(?:9[09]{{0,2}}(?:{gap}[09]{{2,3}})*{gap}[09]{{3}}|[09]+)"  # groups of two are India's
    digits = f"(?:{whole}(?:[{decimal}][09]*)?|[{decimal}][09]+)(?:e[+-]?[09]+)?"
    padding = f"[{_SPACES}{_CURRENCY}]*"
    return re.compile(f"{padding}[+−-]?{padding}(?:{digits}|inf|infinity){padding}", re.IGNORECASE | re.ASCII)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


class Spellings:
    """A column of text, sorted by how its cells are written, so that millions of cells need only a few decisions.

    A cell's pattern is its text with every digit but 0 made a 9.
    """

    def __init__(self, text: TextColumn, monitor: Monitor, forgiving: bool = False) -> None:
        self._text, self._monitor = text, monitor
        self.marks: dict[str, str] = {}  # the decimal mark of each pattern that has one reading
        self.doubtful: list[str] = []  # such as 1,234
        self.unreadable: str | None = None  # a pattern that is no number: unless forgiving, the last looked at
        seen: set[str] = set()
        for batch in text.batches(monitor):
            for pattern in dict.fromkeys(_patterns(batch)):
                if pattern not in seen and pattern.casefold() not in NOTHING:
                    seen.add(pattern)
                    self._sort(pattern)
                    if self.unreadable and not forgiving:
                        return

    def _sort(self, pattern: str) -> None:
        fits = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(pattern)]
        if not fits:
            self.unreadable = pattern
        elif len(fits) == 2 and _has_mark(pattern):
            self.doubtful.append(pattern)
        else:
            self.marks[pattern] = fits[0]

    def shown_marks(self) -> set[str]:
        """The decimal marks that some cell proves."""
        return {mark for pattern, mark in self.marks.items() if _has_mark(pattern)}

    def has_small_fraction(self, mark: str) -> bool:
        """Whether some cell is like 12.5, which shows that the column is not of whole things."""
        return any(re.fullmatch(rf"\W*[09]*[{mark}][09]+\s*", pattern) for pattern in self.marks)

    def first_row(self, pattern: str) -> int:
        patterns = (own for batch in self._text.batches(self._monitor) for own in _patterns(batch))
        return next(row for row, own in enumerate(patterns) if own == pattern)

    def numbers(self, settled: dict[str, str]) -> Floats:
        """The column, given a decimal mark for each doubtful pattern. NaN where a cell has no number."""
        marks = {**self.marks, **settled}
        used = {mark for pattern, mark in marks.items() if _has_mark(pattern)} or {"."}
        parts = [np.zeros(0)]
        for batch in self._text.batches(self._monitor):
            plain = {mark: batch.translate(PLAIN[mark]).split(JOINT) for mark in used}
            usual = plain[min(used)]
            if len(used) == 1 and not self.unreadable and len(settled) == len(self.doubtful):
                with suppress(ValueError):  # an empty cell sends its batch the slower way
                    parts.append(np.fromiter(map(float, usual), float, len(usual)))
                    continue
            cell_marks = enumerate(map(marks.get, _patterns(batch)))
            parts.append(
                np.array([float(plain.get(mark, usual)[row]) if mark else math.nan for row, mark in cell_marks])
            )
        return np.concatenate(parts)


def _patterns(batch: str) -> list[str]:
    return batch.translate(_DIGITS_TO_NINES).split(JOINT)


def _has_mark(pattern: str) -> bool:
    return "." in pattern or "," in pattern
