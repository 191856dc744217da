"""A log's columns of names: its incidents, classes, districts, stations and vehicles."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...common.arrays import Ints
from ...common.monitor import Monitor
from ...common.words import counted, some_of
from ...model.dispatch_log import Labels
from ..parsing.ids import IdIndex, id_key
from ..parsing.text import BATCH_ROWS, NOTHING


def numbered(values: Any, monitor: Monitor) -> Ints:
    """A number for each cell, the same for equal ids, and -1 for an empty one."""
    numbers: dict[str | None, int] = dict.fromkeys([None, *NOTHING], -1)
    parts = []
    for start in range(0, len(values), BATCH_ROWS):
        monitor.check()
        cells = values[start : start + BATCH_ROWS]
        cells = cells.tolist() if isinstance(cells, np.ndarray) else cells
        known = {cell: numbers.setdefault(id_key(cell), len(numbers)) for cell in dict.fromkeys(cells)}
        parts.append(np.array([known[cell] for cell in cells]))
    return np.concatenate(parts)


def read_labels(values: Any, monitor: Monitor) -> Labels:
    """Names that differ only in case or in leading zeros are one. They come in natural order: E2 before E10."""
    numbers, examples, codes = np.unique(numbered(values, monitor), return_index=True, return_inverse=True)
    names = {at: _spelled(values[row]) for at, row in enumerate(examples.tolist()) if numbers[at] >= 0}
    order = sorted(names, key=lambda at: re.sub(r"\d+", lambda digits: digits[0].zfill(20), names[at].casefold()))
    position = np.full(len(numbers), -1)
    position[order] = np.arange(len(order))
    return Labels([names[at] for at in order], position[codes])


def positions_among(labels: Labels, ids: Sequence[Any], what: str, monitor: Monitor) -> Ints:
    """Each entry's position among `ids`, or -1. A warning says that the log names `what`."""
    index = IdIndex(list(ids))
    found = np.array([*map(index.find, labels.names), -1])
    unknown = (found[labels.codes] < 0) & (labels.codes >= 0)
    if unknown.any():
        names = some_of(labels.names[code] for code in np.unique(labels.codes[unknown]))
        monitor.warn(f"The log names {what} ({counted(unknown.sum(), 'time')}): {names}.")
    return found[labels.codes]


def commonest(labels: Labels, group: Ints, n_groups: int) -> list[str | None]:
    """Each group's most frequent name, and in a tie the first. The group -1 is none."""
    known = (group >= 0) & (labels.codes >= 0)
    pairs, counts = np.unique(group[known] * len(labels.names) + labels.codes[known], return_counts=True)
    names: list[str | None] = [None] * n_groups
    for pair in pairs[np.lexsort((-pairs, counts))].tolist():
        names[pair // len(labels.names)] = labels.names[pair % len(labels.names)]
    return names


def _spelled(value: Any) -> str:
    """A whole number that an empty cell made a float is still whole."""
    return (id_key(value) or "") if isinstance(value, float) else str(value).strip()
