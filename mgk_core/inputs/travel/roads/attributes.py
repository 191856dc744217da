"""Road speeds and one-way codes as people type them."""

from __future__ import annotations

import math
import re
from collections import Counter
from typing import Any

import numpy as np

from ....common.arrays import Bools, Floats
from ....common.geodesy import KM_PER_MILE
from ....common.layers import Column, Layer
from ....common.monitor import Monitor
from ....common.words import counted, some_of
from ...parsing.ids import id_key
from ...parsing.text import NOTHING
from ..options import TravelOptions

PLAUSIBLE_KMH = (3.0, 200.0)

_UNITS_KMH = {
    **dict.fromkeys(("km/h", "kmh", "kph", "kmph", "km/hr", "km/u", "km/t"), 1.0),
    **dict.fromkeys(("mph", "mi/h"), KM_PER_MILE),
    **dict.fromkeys(("knots", "kn"), 1.852),
    "m/s": 3.6,
}
_SPEED = re.compile(r"(?:[a-z]{2}:zone:?)?(\d+(?:[.,]\d*)?)([a-z/]*)")  # OpenStreetMap has DE:zone30
_SEVERAL = re.compile(r"[;|]|',")  # OpenStreetMap's 50;70 and 50|70, and OSMnx's ['50', '70']

_BOTH, _FORWARD, _BACKWARD, _CLOSED = (True, True), (True, False), (False, True), (False, False)
_DIRECTIONS = {
    **dict.fromkeys(("", "both", "b", "no", "false", "0", "two-way", "twoway"), _BOTH),
    **dict.fromkeys(("forward", "f", "ft", "yes", "y", "true", "1"), _FORWARD),
    **dict.fromkeys(("backward", "t", "tf", "-1", "reverse"), _BACKWARD),
}


def read_paces(roads: Layer, options: TravelOptions, monitor: Monitor) -> Floats:
    """Each row's minutes a km, the way it was drawn and against it; infinite where that is forbidden."""
    fields = [field for field in dict.fromkeys((options.speed_field, options.direction_field)) if field]
    columns = dict(zip(fields, roads.read(fields))) if fields else {}
    speeds, allowed = np.full(roads.count, options.speed_kmh), np.ones((roads.count, 2), dtype=bool)
    if options.speed_field:
        speeds = _read_speeds(roads.name, columns[options.speed_field], options.speed_kmh, options.unit_kmh, monitor)
    if options.direction_field:
        allowed = _read_directions(roads.name, columns[options.direction_field], monitor)
    return np.where(allowed, 60 / speeds[:, None], np.inf)


def parse_speed(text: str, unit: float) -> float:
    """In km/h, the lowest where several are listed, and NaN for text that is no speed. `unit` is a bare 1 in km/h."""
    speeds = []
    for part in _SEVERAL.split(text.casefold()):
        found = _SPEED.fullmatch(re.sub(r"[\s\[\]']", "", part))
        if not found or (found[2] and found[2] not in _UNITS_KMH):
            return math.nan
        speeds.append(float(found[1].replace(",", ".")) * _UNITS_KMH.get(found[2], unit))
    return min(speeds)


def _read_speeds(layer_name: str, column: Column, speed_kmh: float, unit: float, monitor: Monitor) -> Floats:
    where = f"Layer '{layer_name}', field '{column.name}'"
    texts = _texts(column)
    roads_with = Counter(texts)
    speed_of = {text: parse_speed(text, unit) if text else 0.0 for text in roads_with}
    without = sum(roads_with[text] for text, speed in speed_of.items() if speed == 0)
    unreadable = [text for text, speed in speed_of.items() if math.isnan(speed)]
    slowest, fastest = PLAUSIBLE_KMH
    odd = [text for text, speed in speed_of.items() if 0 < speed < slowest or speed > fastest]
    default = f"the default speed of {speed_kmh:.4g} km/h (SPEED)"
    if without:
        monitor.warn(f"{where} is empty or 0 for {counted(without, 'road')}, driven at {default}.")
    if unreadable:
        monitor.warn(f"{where} is not a speed for {_tally(unreadable, roads_with)}, driven at {default}.")
    if odd:
        monitor.warn(
            f"{where} is under {slowest:g} or over {fastest:g} km/h for {_tally(odd, roads_with)}. These speeds are "
            "used as they are: check them, and their unit (SPEED_UNIT)."
        )
    speeds = np.array([speed_of[text] for text in texts])
    return np.where(speeds > 0, speeds, speed_kmh)


def _read_directions(layer_name: str, column: Column, monitor: Monitor) -> Bools:
    where = f"Layer '{layer_name}', field '{column.name}'"
    texts = _texts(column)
    roads_with = Counter(texts)
    code_of = {text: id_key(text) or "" for text in roads_with}
    codes = set(code_of.values())
    # Beside FT and TF, N is ArcGIS's "neither way". Anywhere else it is "no".
    meanings = {**_DIRECTIONS, "n": _CLOSED if codes & {"ft", "tf"} else _BOTH}
    unknown = [text for text, code in code_of.items() if code not in meanings]
    closed = [text for text, code in code_of.items() if meanings.get(code) == _CLOSED]
    if unknown:
        monitor.warn(
            f"{where} has an unknown direction for {_tally(unknown, roads_with)}, driven both ways. "
            "Known values are both/forward/backward, no/yes/-1, B/F/T and FT/TF."
        )
    if closed:
        monitor.warn(f"{where} closes {_tally(closed, roads_with)}: beside FT and TF, N means neither way.")
    if codes == {"f", "t"}:
        monitor.warn(
            f"{where} holds only F and T, so every road is one-way: F as drawn and T against it. If they stand for "
            "false and true, write no and yes."
        )
    return np.array([meanings.get(code_of[text], _BOTH) for text in texts])


def _texts(column: Column) -> list[str]:
    """Every cell as trimmed text, with "" for each spelling of nothing but "none", OpenStreetMap's "no limit"."""
    cells: list[Any] = column.values.tolist() if isinstance(column.values, np.ndarray) else column.values
    texts = ["" if cell is None else str(cell).strip() for cell in cells]
    nothing = {text for text in set(texts) if text.casefold() in NOTHING and text != "none"}
    return ["" if text in nothing else text for text in texts]


def _tally(texts: list[str], roads_with: Counter[str]) -> str:
    """Such as "12 roads ('signals' × 9, 'walk' × 3)"."""
    commonest = sorted(texts, key=lambda text: (-roads_with[text], text))
    shown = some_of(f"'{text[:30]}' × {roads_with[text]:,}" for text in commonest)
    return f"{counted(sum(roads_with[text] for text in texts), 'road')} ({shown})"
