"""A table that a person wrote, read cell by cell, so that every fault names its table, row and column."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Callable, TypeVar

import numpy as np

from ...common.errors import InputError
from ...common.layers import Layer
from ...common.monitor import Monitor
from ...common.words import some_of
from ..parsing.ids import is_empty
from ..places import refuse_if_larger

MOST_ROWS = 50_000
Value = TypeVar("Value")
_NEEDED: Any = object()
_HOUSEKEEPING = {"fid", "id", "objectid", "ogc_fid", "name", "note", "notes", "comment", "comments", "description"}
# Other usual names of a column.
_ALIASES = {
    "site_id": ("site", "station_id", "station"),
    "scenario": ("option", "layer"),  # the last is what QGIS calls it when it merges layers
    "type": ("types", "vehicle_type", "unit_type"),
    "start": ("start_time", "start_hour"),
    "end": ("end_time", "end_hour"),
    "days": ("day", "weekday", "weekdays"),
    "target_min": ("target",),
    "service_min": ("service", "svc_min"),
}


@dataclass(frozen=True)
class Row:
    index: int  # in its layer
    where: str  # starts a message
    cells: dict[str, Any]  # those that are not empty

    def fault(self, problem: str) -> InputError:
        return InputError(f"{self.where}: {problem}")

    def read(self, column: str, parse: Callable[[Any], Value], wanted: str, otherwise: Value = _NEEDED) -> Value:
        """`parse` raises ValueError for a cell that is not what is `wanted`."""
        if column not in self.cells:
            if otherwise is _NEEDED:
                raise self.fault(f"'{column}' is empty. Give {wanted}.")
            return otherwise
        try:
            return parse(self.cells[column])
        except ValueError:
            raise self.fault(f"'{column}' is '{str(self.cells[column])[:60]}'. Give {wanted}.") from None

    def amount(self, column: str, otherwise: Any = _NEEDED) -> Any:
        return self.read(column, _amount, "a number, 0 or more", otherwise)

    def positive(self, column: str, otherwise: Any = _NEEDED, parse: Callable[[Any], float] | None = None) -> Any:
        value = self.read(column, parse or _amount, "a number above 0", otherwise)
        if value is not None and not value > 0:
            raise self.fault(f"'{column}' is {value:g}. Give a number above 0.")
        return value

    def count(self, column: str, otherwise: Any = _NEEDED, least: int = 0, most: int = 100_000) -> int:
        def whole(cell: Any) -> int:
            if _amount(cell) % 1 or not least <= _amount(cell) <= most:
                raise ValueError(cell)
            return int(_amount(cell))

        return self.read(column, whole, f"a whole number from {least} to {most:,}", otherwise)

    def text(self, column: str) -> str:
        cell = self.cells.get(column, "")
        text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
        return " ".join(unicodedata.normalize("NFC", text).split())


def rows_of(layer: Layer, needed: Sequence[str], optional: Sequence[str], monitor: Monitor | None = None) -> list[Row]:
    """Those that are not blank. `monitor` hears of columns that are not used, as one may be a misspelling."""
    refuse_if_larger(layer, MOST_ROWS, "Check that it is the right table.")
    spelled = {re.sub(r"\W+", "_", field.casefold()).strip("_"): field for field in reversed(layer.fields)}
    fields = {column: field for column in (*needed, *optional) for field in _fields_for(column, spelled)}
    missing = [column for column in needed if column not in fields]
    if missing:
        raise InputError(
            f"Layer '{layer.name}' has no column '{missing[0]}'. It has {some_of(layer.fields, 12)}, and needs "
            f"{', '.join(needed)}{'; it may have ' * bool(optional)}{', '.join(optional)}."
        )
    unused = [field for name, field in spelled.items() if field not in fields.values() and name not in _HOUSEKEEPING]
    if unused and monitor:
        monitor.warn(
            f"Layer '{layer.name}': column {some_of(reversed(unused))} is not used. Those that are read are named "
            f"{', '.join((*needed, *optional))}."
        )
    columns = [layer.values(field) for field in fields.values()]
    records = zip(*(values.tolist() if isinstance(values, np.ndarray) else values for values in columns))
    filled = ({name: cell for name, cell in zip(fields, record) if not is_empty(cell)} for record in records)
    rows = [Row(at, f"Layer '{layer.name}', row {at + 1}", cells) for at, cells in enumerate(filled) if cells]
    if not rows:
        raise InputError(f"Layer '{layer.name}' has only empty rows. Fill it in, or leave it out.")
    return rows


def _fields_for(column: str, spelled: dict[str, str]) -> Iterator[str]:
    """The best last. A shapefile cuts names to ten letters."""
    names = (column, column[:10], *_ALIASES.get(column, ()))
    return (spelled[name] for name in reversed(names) if name in spelled)


def _amount(cell: Any) -> float:
    # Numbers in these tables are small, so a comma is a decimal mark.
    text = str(cell).strip().replace(",", ".")
    number = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    if not 0 <= number < math.inf:
        raise ValueError(cell)
    return number
