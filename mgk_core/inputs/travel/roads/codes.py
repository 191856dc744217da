"""Road speeds and one-way codes as people type them, and the names of the fields that hold them."""

from __future__ import annotations

import math
import re
from collections import Counter
from typing import Any

import numpy as np

from ....common.geodesy import KM_PER_MILE
from ....common.layers import Column
from ....common.words import counted, some_of
from ...parsing.text import NOTHING

# The likeliest first. A field that someone has worked out goes before OpenStreetMap's own.
OWN_SPEED_NAMES = ("speed_kmh", "speed", "speed_mph", "kmh", "kph", "mph", "avg_speed", "speed_limit", "spd_limit")
OSM_SPEED_NAMES = ("speed_kph", "maxspeed")
DIRECTION_NAMES = ("direction", "oneway", "dir_travel", "travel_dir", "traf_dir")

BOTH, FORWARD, BACKWARD, CLOSED = (True, True), (True, False), (False, True), (False, False)
DIRECTIONS = {
    **dict.fromkeys(("", "both", "b", "no", "false", "0", "two-way", "twoway", "alternating"), BOTH),
    **dict.fromkeys(("forward", "f", "ft", "yes", "y", "true", "1"), FORWARD),
    **dict.fromkeys(("backward", "t", "tf", "-1", "reverse"), BACKWARD),
}

_UNITS_KMH = {
    **dict.fromkeys(("km/h", "kmh", "kph", "kmph", "km/hr", "km/u", "km/t"), 1.0),
    **dict.fromkeys(("mph", "mi/h"), KM_PER_MILE),
    **dict.fromkeys(("knots", "kn"), 1.852),
    "m/s": 3.6,
}
_SPEED = re.compile(r"(?:[a-z]{2}:zone:?)?(\d+(?:[.,]\d*)?)([a-z/]*)")  # OpenStreetMap has DE:zone30
_SEVERAL = re.compile(r"[;|]|',")  # OpenStreetMap's 50;70 and 50|70, and OSMnx's ['50', '70']


def field_named(fields: list[str], names: tuple[str, ...]) -> str | None:
    """The first of the names that a field has, whatever its case and punctuation."""
    spelled = {_letters(field): field for field in reversed(fields)}
    return next((spelled[name] for name in map(_letters, names) if name in spelled), None)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def several(text: str) -> list[str]:
    """The values in a cell that may list more than one."""
    return [re.sub(r"[\s\[\]']", "", part) for part in _SEVERAL.split(text)]


def parse_speed(text: str, unit: float) -> float:
    """In km/h, the lowest where several are listed, and NaN for text that is no speed. `unit` is a bare 1 in km/h."""
    speeds = []
    for part in several(text.casefold()):
        found = _SPEED.fullmatch(part)
        if not found or (found[2] and found[2] not in _UNITS_KMH):
            return math.nan
        speeds.append(float(found[1].replace(",", ".")) * _UNITS_KMH.get(found[2], unit))
    return min(speeds)


def texts_of(column: Column) -> list[str]:
    """Every cell as trimmed text, with "" for each spelling of nothing but "none", OpenStreetMap's "no limit"."""
    cells: list[Any] = column.values.tolist() if isinstance(column.values, np.ndarray) else column.values
    texts = ["" if cell is None else str(cell).strip() for cell in cells]
    nothing = {text for text in set(texts) if text.casefold() in NOTHING and text != "none"}
    return ["" if text in nothing else text for text in texts]


def tally(roads_with: Counter[str], texts: list[str] | None = None, noun: str = "road") -> str:
    """Such as "12 roads ('signals' × 9, 'walk' × 3)", of some of the texts or all."""
    commonest = sorted(roads_with if texts is None else texts, key=lambda text: (-roads_with[text], text))
    shown = some_of(f"'{text[:30]}' × {roads_with[text]:,}" for text in commonest)
    return f"{counted(sum(roads_with[text] for text in commonest), noun)} ({shown})"
