"""Ids as they arrive: 7, 7.0, "7" and "07" are one id."""

from __future__ import annotations

import re
import unicodedata
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.layers import Layer
from ...common.spreadsheet import from_plain_text
from ...common.words import some_of

_PLAIN_NUMBER = re.compile(r"(-?)(\d+)(?:[.,](\d*))?")


def is_empty(value: Any) -> bool:
    return value is None or value != value or (isinstance(value, str) and not value.strip())


def id_key(value: Any) -> str | None:
    """A spelling under which equal ids match whatever read them; None for an empty one."""
    if is_empty(value):
        return None
    text = np.format_float_positional(value, trim="-") if isinstance(value, float) else str(value).strip()
    number = _PLAIN_NUMBER.fullmatch(text)
    if not number:
        # A Mac stores an accent apart from its letter, and a web page has spaces that do not break.
        return (text if text.isascii() else unicodedata.normalize("NFC", text).replace("\u00a0", " ")).casefold()
    sign, whole, fraction = number.groups("")
    return f"{sign}{whole.lstrip('0') or '0'}.{fraction}".rstrip("0").rstrip(".")


class IdIndex:
    """Finds ids by their exact text first, so that "01" and "1" stay apart in a layer that has both."""

    def __init__(self, ids: list[Any]) -> None:
        self._exact = {str(value).strip(): position for position, value in enumerate(ids)}
        self._loose: dict[str | None, int] = {}
        for position, value in enumerate(ids):
            key = id_key(value)
            self._loose[key] = -1 if key in self._loose else position

    def find(self, value: Any) -> int:
        """The id's position, or -1 when it is unknown or could be either of two."""
        if is_empty(value):
            return -1
        text = str(value).strip()
        exact = self._exact.get(text, self._exact.get(from_plain_text(text)))
        return self._loose.get(id_key(value), -1) if exact is None else exact


def read_ids(layer: Layer, field: str | None, allow_empty: bool = False) -> list[Any]:
    """Every row's id, from the field or else the feature id. Each must be there, and be there once."""
    if field is None:
        return layer.feature_ids()
    values = layer.values(field)
    ids = values.tolist() if isinstance(values, np.ndarray) else list(values)
    remedy = "Give every feature its own id, or leave the id field unset to use feature ids."
    empty = [feature for feature, value in zip(layer.feature_ids(), ids) if is_empty(value)]
    if empty and not allow_empty:
        raise InputError(f"Layer '{layer.name}', field '{field}' is empty for feature {some_of(empty)}. {remedy}")
    seen: set[str] = set()
    for value in ids:
        if str(value).strip() in seen and not is_empty(value):
            raise InputError(f"Layer '{layer.name}', field '{field}' has the id '{value}' more than once. {remedy}")
        seen.add(str(value).strip())
    return [int(value) for value in ids] if all(isinstance(v, float) and v.is_integer() for v in ids) else ids
