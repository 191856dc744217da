"""Numbers as people store them: typed, or as text such as 1,234 or 1 234,5."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, Callable

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...common.layers import Layer
from ...common.monitor import Monitor
from ...common.words import some_of
from .spellings import PLAIN, Spellings
from .text import TextColumn

_TYPED = (int, float, Decimal, np.number, np.bool_, type(None))


def _decimal_mark(pattern: str, spellings: Spellings, counts: bool) -> tuple[str | None, bool]:
    """How to read a cell such as 1,234, and whether other cells prove it. None when nothing tells."""
    own, other = (".", ",") if "." in pattern else (",", ".")
    shown = spellings.shown_marks()
    if counts and not spellings.has_small_fraction(own):
        return other, shown == {other}
    if len(shown) == 1:
        return shown.pop(), True
    # 1.234 is how every program writes a fraction, whereas 1,234 is as likely one thing as the other.
    return ("." if own == "." and not shown else None), False


def _parse_texts(
    texts: Sequence[str], where: str, label: Callable[[int], str], counts: bool, monitor: Monitor, forgiving: bool
) -> Floats:
    spellings = Spellings(TextColumn(texts), monitor, forgiving)
    if spellings.unreadable and not forgiving:
        row = spellings.first_row(spellings.unreadable)
        raise InputError(
            f"{where} has '{texts[row][:60]}' for {label(row)}, which is not a number. "
            "Correct it, or choose another field."
        )
    settled, assumed = {}, []
    for pattern in spellings.doubtful:
        mark, proven = _decimal_mark(pattern, spellings, counts)
        if mark is None and forgiving and len(spellings.shown_marks()) > 1:
            continue
        if mark is None:
            row = spellings.first_row(pattern)
            readings = " or ".join(f"{float(texts[row].translate(table)):g}" for table in PLAIN.values())
            raise InputError(
                f"{where} has '{texts[row].strip()}' for {label(row)}, which could mean {readings}. "
                "Write the numbers with a decimal point and no thousands separator, or store them in a number field."
            )
        settled[pattern] = mark
        if not proven:
            assumed.append(pattern)
    numbers = spellings.numbers(settled)
    if assumed:
        row = spellings.first_row(assumed[0])
        monitor.warn(
            f"{where} holds numbers as text, and '{texts[row].strip()}' is read as {numbers[row]:g}. "
            "If that is wrong, store them in a number field."
        )
    return numbers


def _parse(
    values: Any, where: str, label: Callable[[int], str], counts: bool, monitor: Monitor | None, forgiving: bool = False
) -> Floats:
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return values.astype(float)
    cells = values.tolist() if isinstance(values, np.ndarray) else values
    kinds = set(map(type, cells))
    if all(issubclass(kind, _TYPED) for kind in kinds):
        return np.array(cells, dtype=float)
    texts = cells if kinds == {str} else ["" if isinstance(cell, _TYPED) else str(cell) for cell in cells]
    numbers = _parse_texts(texts, where, label, counts, monitor or Monitor(), forgiving)
    if kinds <= {str, type(None)}:
        return numbers
    typed = np.array([cell if isinstance(cell, _TYPED) else None for cell in cells], dtype=float)
    return np.where(np.isnan(typed), numbers, typed)


def parse_numbers(
    values: Any, where: str, *, counts: bool = False, monitor: Monitor | None = None, forgiving: bool = False
) -> Floats:
    """Any column as floats, NaN for an empty cell. `where` starts a message: "Layer 'a', field 'b'".

    The decimal mark is settled from all the cells. `counts` says that they count whole things, such as people, so
    that 1,234 and 1.234 are both 1234. `monitor` hears of a reading that the cells do not prove. With
    `forgiving`, a cell that is no number is NaN too.
    """
    return _parse(values, where, lambda row: f"row {row + 1}", counts, monitor, forgiving)


def read_numbers(
    layer: Layer,
    field: str,
    *,
    minimum: float | None = 0.0,
    whole: bool = False,
    allow_empty: bool = True,
    ids: Sequence[Any] | None = None,
    counts: bool = False,
    monitor: Monitor | None = None,
) -> Floats:
    """A field as finite floats, NaN for an empty cell. Messages name features by `ids`, or else by feature id."""
    where = f"Layer '{layer.name}', field '{field}'"

    def features(rows: Any) -> str:
        names = layer.feature_ids() if ids is None else ids
        return f"feature {some_of(names[row] for row in rows)}"

    numbers = _parse(layer.values(field), where, lambda row: features([row]), counts or whole, monitor)
    empty = np.isnan(numbers)
    if not allow_empty and empty.any():
        raise InputError(
            f"{where} is empty for {features(np.flatnonzero(empty))}. Fill it in, or choose another field."
        )
    faults = [(np.isinf(numbers), "a finite number")]
    if minimum is not None:
        faults.append((numbers < minimum, f"{minimum:g} or more"))
    if whole:
        faults.append((~empty & (numbers != np.round(numbers)), "a whole number"))
    for wrong, wanted in faults:
        if wrong.any():
            first, *others = np.flatnonzero(wrong)
            also = f" So must {features(others)}." if others else ""
            raise InputError(f"{where} is {numbers[first]:g} for {features([first])}. It must be {wanted}.{also}")
    return numbers
