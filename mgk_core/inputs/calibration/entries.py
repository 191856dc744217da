"""Checked access to parsed JSON, which names the entry that is wrong."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from ...common.arrays import Floats


class BadEntry(Exception):
    """The end of a sentence about the file."""


@dataclass(frozen=True)
class Entry:
    value: Any
    where: str = ""

    def __getitem__(self, key: str) -> Entry:
        if not isinstance(self.value, dict):
            self.refuse("a group of entries")
        where = f"{self.where}.{key}".lstrip(".")
        if key not in self.value:
            raise BadEntry(f"'{where}' is missing")
        return Entry(self.value[key], where)

    def __bool__(self) -> bool:
        return self.value is not None

    def refuse(self, wanted: str) -> NoReturn:
        raise BadEntry(f"'{self.where}' should be {wanted}")

    def items(self, least: int = 1) -> list[Entry]:
        if not isinstance(self.value, list) or len(self.value) < least:
            self.refuse("a list that is not empty" if least else "a list")
        return [Entry(each, f"{self.where}[{position}]") for position, each in enumerate(self.value)]

    def text(self) -> str:
        if not isinstance(self.value, str):
            self.refuse("text")
        return self.value

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            self.refuse("true or false")
        return self.value

    def number(self, least: float, most: float) -> float:
        return float(self._array(0, least, most, "a number"))

    def whole(self, least: int, most: int) -> int:
        number = self._array(0, least, most, "a whole number")
        if number % 1:
            self.refuse("a whole number")
        return int(number)

    def numbers(self, least: float, most: float, *lengths: int) -> Floats:
        values = self._array(1, least, most, "a list of numbers")
        if lengths and len(values) not in lengths:
            self.refuse(f"a list of {' or '.join(map(str, lengths))} numbers")
        return values

    def rows(self, least: float, most: float) -> Floats:
        return self._array(2, least, most, "rows of one length, with numbers")

    def _array(self, dimensions: int, least: float, most: float, wanted: str) -> Floats:
        wanted = f"{wanted} from {least:g} to {most:g}"
        try:
            values = np.array(self.value)
        except ValueError:
            self.refuse(wanted)
        if values.dtype.kind not in "if" or values.ndim != dimensions or not values.size:
            self.refuse(wanted)
        if not ((values >= least) & (values <= most)).all():
            self.refuse(wanted)
        return values.astype(float)
