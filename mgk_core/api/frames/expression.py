"""Filter expressions outside QGIS: the SQL-like forms that people write for NO_SNAP, read without `eval`.

As in SQL, a comparison with an empty cell is neither true nor false. That is 0.5 here, between 0 and 1, so that
AND is the least of its sides, OR the greatest, and NOT one minus.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any, Callable

import numpy as np

from ...common.arrays import Bools, Floats
from ...common.errors import InputError

_UNKNOWN = 0.5
_MOST_NESTING = 50
_NUMBER = r"-?(?:\d+\.?\d*|\.\d+)"
_TOKEN = re.compile(rf"""'(?:[^']|'')*'|"(?:[^"]|"")*"|{_NUMBER}|[\w:]+|<>|[!<>=]=|\S""")
_COMPARISONS = {
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_WILDCARDS = str.maketrans({"%": "*", "_": "?", "*": "[*]", "?": "[?]", "[": "[[]"})


def rows_matching(expression: str, values_of: Callable[[str], Sequence[Any]]) -> Bools:
    """The rows for which the expression holds. A cell that holds a list of tags matches when any of them does."""
    parser = _Parser(expression, values_of)
    truth = parser.any_of()
    parser.expect("")
    return truth == 1


class _Parser:
    def __init__(self, expression: str, values_of: Callable[[str], Sequence[Any]]) -> None:
        self._expression = expression
        self._values_of = values_of
        self._tokens = ["", *reversed(_TOKEN.findall(expression))]  # the next one is last; "" is the end
        self._depth = 0

    def any_of(self) -> Floats:
        truth = self._all_of()
        while self._take("OR"):
            truth = np.maximum(truth, self._all_of())
        return truth

    def expect(self, word: str) -> None:
        if not self._take(word):
            raise self._unreadable()

    def _all_of(self) -> Floats:
        truth = self._term()
        while self._take("AND"):
            truth = np.minimum(truth, self._term())
        return truth

    def _term(self) -> Floats:
        self._depth += 1
        if self._depth > _MOST_NESTING:
            raise self._unreadable()
        if self._take("NOT"):
            truth = 1 - self._term()
        elif self._take("("):
            truth = self.any_of()
            self.expect(")")
        else:
            truth = self._condition()
        self._depth -= 1
        return truth

    def _condition(self) -> Floats:
        cells = self._values_of(self._field())
        if self._take("IS"):
            negated = self._take("NOT")
            self.expect("NULL")
            truth = np.array([cell is None for cell in cells], dtype=float)
        else:
            negated = self._take("NOT")
            holds = self._test()
            truth = np.array([_truth(cell, holds) for cell in cells], dtype=float)
        return 1 - truth if negated else truth

    def _test(self) -> Callable[[Any], bool]:
        if self._take("IN"):
            self.expect("(")
            listed = [self._literal()]
            while self._take(","):
                listed.append(self._literal())
            self.expect(")")
            return lambda cell: any(_compare(operator.eq, cell, literal) for literal in listed)
        for word, fold in (("LIKE", str), ("ILIKE", str.casefold)):
            if self._take(word):
                return _like(str(self._literal()), fold)
        if self._tokens[-1] not in _COMPARISONS:
            raise self._unreadable()
        comparison, literal = _COMPARISONS[self._tokens.pop()], self._literal()
        return lambda cell: _compare(comparison, cell, literal)

    def _field(self) -> str:
        if not re.fullmatch(r'(?s)".+"|[\w:]+', self._tokens[-1]) or self._tokens[-2] == "(":
            raise self._unreadable()
        name = self._tokens.pop()
        return name[1:-1].replace('""', '"') if name.startswith('"') else name

    def _literal(self) -> Any:
        token = self._tokens[-1]
        if len(token) > 1 and token.startswith("'"):
            return self._tokens.pop()[1:-1].replace("''", "'")
        if re.fullmatch(_NUMBER, token):
            return float(self._tokens.pop())
        if token.upper() in ("TRUE", "FALSE"):
            return float(self._tokens.pop().upper() == "TRUE")
        raise self._unreadable()

    def _take(self, word: str) -> bool:
        found = self._tokens[-1].upper() == word
        if found:
            self._tokens.pop()
        return found

    def _unreadable(self) -> InputError:
        where = f"at {self._tokens[-1]}" if self._tokens[-1] else "at its end"
        return InputError(
            f"The expression «{self._expression}» cannot be read {where}. Outside QGIS, compare fields with values by "
            "=, <>, <, >, IN, LIKE, ILIKE or IS NULL, joined by AND, OR and NOT: highway IN ('motorway', 'trunk')."
        )


def _truth(cell: Any, holds: Callable[[Any], bool]) -> float:
    if cell is None:
        return _UNKNOWN
    return any(map(holds, cell)) if isinstance(cell, list) else holds(cell)


def _like(pattern: str, fold: Callable[[str], str]) -> Callable[[Any], bool]:
    wildcards = fold(pattern).translate(_WILDCARDS)
    return lambda cell: fnmatchcase(fold(str(cell)), wildcards)


def _compare(comparison: Callable[[Any, Any], bool], cell: Any, literal: Any) -> bool:
    """As numbers when one side is a number and the other reads as one, and otherwise as text."""
    if not (isinstance(cell, str) and isinstance(literal, str)):
        try:
            return comparison(float(cell), float(literal))
        except (TypeError, ValueError):
            return comparison is operator.ne
    return comparison(cell, literal)
