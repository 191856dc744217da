"""How fast each road is driven, and which way: by the fields that the user chose, or else by OpenStreetMap's tags."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from ....common.arrays import Bools, Floats
from ....common.layers import Layer
from ....common.monitor import Monitor
from ....common.words import counted
from ...parsing.ids import id_key
from ..options import TravelOptions
from .codes import (
    BOTH,
    CLOSED,
    DIRECTION_NAMES,
    DIRECTIONS,
    OSM_SPEED_NAMES,
    OWN_SPEED_NAMES,
    field_named,
    parse_speed,
    tally,
    texts_of,
)
from .osm.tags import class_fields, read_tags
from .osm.ways import read_ways

PLAUSIBLE_KMH = (3.0, 200.0)


def read_paces(roads: Layer, options: TravelOptions, monitor: Monitor) -> Floats:
    """Each row's minutes a km, the way it was drawn and against it; infinite where that is forbidden."""
    speed_field, direction_field = options.speed_field, options.direction_field
    fields = [field for field in dict.fromkeys((speed_field, direction_field, *class_fields(roads, options))) if field]
    texts = dict(zip(fields, map(texts_of, roads.read(fields)))) if fields else {}
    tags = read_tags(roads, texts, options, monitor)
    if tags is None:
        speeds, allowed = np.full((roads.count, 2), options.speed_kmh), np.ones((roads.count, 2), dtype=bool)
        _report_unset_fields(roads, options, monitor)
    else:
        speeds, allowed = read_ways(roads.name, tags, options, monitor)
    # A chosen field overrules the tags wherever it has a value, unless it is one of them.
    is_road = allowed.any(axis=1)
    for field, is_speed in ((speed_field, True), (direction_field, False)):
        if field is None or (tags is not None and field in tags.fields):
            continue
        rows = np.flatnonzero(is_road if tags is None else is_road & np.array(list(map(bool, texts[field]))))
        own = texts[field] if len(rows) == roads.count else [texts[field][row] for row in rows.tolist()]
        where = f"Layer '{roads.name}', field '{field}'"
        if is_speed:
            _check_unit(where, field, options, monitor)
            given = _read_speeds(where, own, options, tags is not None, monitor)[:, None]
            speeds[rows] = np.where(given > 0, given, speeds[rows])
        else:
            allowed[rows] = _read_directions(where, own, monitor)
    return np.where(allowed, 60 / speeds, np.inf)


def _report_unset_fields(roads: Layer, options: TravelOptions, monitor: Monitor) -> None:
    unset: list[tuple[str, str, str, tuple[str, ...]]] = []
    if options.speed_field is None and options.needs_speeds:
        speed_names = OWN_SPEED_NAMES + OSM_SPEED_NAMES
        unset.append(("road speed field", "SPEED_FIELD", f"at {options.speed_kmh:.4g} km/h", speed_names))
    if options.direction_field is None:
        unset.append(("one-way field", "DIRECTION_FIELD", "both ways", DIRECTION_NAMES))
    for label, parameter, how, names in unset:
        assumed = f"No {label} is set ({parameter}), so every road is driven {how}."
        if obvious := field_named(roads.fields, names):
            monitor.warn(f"{assumed} Layer '{roads.name}' has a field '{obvious}': to use it, set {parameter} to it.")
        else:
            monitor.info(assumed)


def _check_unit(where: str, field: str, options: TravelOptions, monitor: Monitor) -> None:
    used, others = (("km/h", ("mph",)), ("mph", ("kmh", "kph")))[options.speed_unit]
    if field.casefold().endswith(others):
        monitor.warn(f"{where} is read in {used}, as SPEED_UNIT says, though its name means another unit.")


def _read_speeds(where: str, texts: list[str], options: TravelOptions, has_tags: bool, monitor: Monitor) -> Floats:
    """0 or NaN for a road that has none."""
    roads_with = Counter(texts)
    speed_of = {text: parse_speed(text, options.unit_kmh) if text else 0.0 for text in roads_with}
    without = sum(roads_with[text] for text, speed in speed_of.items() if speed == 0)
    unreadable = [text for text, speed in speed_of.items() if math.isnan(speed)]
    slowest, fastest = PLAUSIBLE_KMH
    odd = [text for text, speed in speed_of.items() if 0 < speed < slowest or speed > fastest]
    default = (
        "their tag's or class's speed" if has_tags else f"the default speed of {options.speed_kmh:.4g} km/h (SPEED)"
    )
    if without:
        monitor.warn(f"{where} is empty or 0 for {counted(without, 'road')}, driven at {default}.")
    if unreadable:
        monitor.warn(f"{where} is not a speed for {tally(roads_with, unreadable)}, driven at {default}.")
    if odd:
        monitor.warn(
            f"{where} is under {slowest:g} or over {fastest:g} km/h for {tally(roads_with, odd)}. These speeds are "
            "used as they are: check them, and their unit (SPEED_UNIT)."
        )
    return np.array([speed_of[text] for text in texts])


def _read_directions(where: str, texts: list[str], monitor: Monitor) -> Bools:
    roads_with = Counter(texts)
    code_of = {text: id_key(text) or "" for text in roads_with}
    codes = set(code_of.values())
    # Beside ArcGIS's FT and TF, or HERE's B, F and T, N is "neither way". Anywhere else it is "no".
    has_neither = bool(codes & {"ft", "tf"} or (codes & {"b", "f", "t"} and "y" not in codes))
    meanings = {**DIRECTIONS, "n": CLOSED if has_neither else BOTH}
    unknown = [text for text, code in code_of.items() if code not in meanings]
    closed = [text for text, code in code_of.items() if meanings.get(code) == CLOSED]
    if unknown:
        monitor.warn(
            f"{where} has an unknown direction for {tally(roads_with, unknown)}, driven both ways. "
            "Known values are both/forward/backward, no/yes/-1, B/F/T and FT/TF."
        )
    if closed:
        monitor.warn(f"{where} closes {tally(roads_with, closed)}: beside FT and TF, or B, F and T, N is neither way.")
    if "" in codes and codes & {"b", "f", "t"}:
        monitor.warn(
            f"{where} is empty for {counted(roads_with[''], 'road')}, driven both ways. Beside B, F and T, an empty "
            "direction can mean that a road is closed: if so, write N there, or filter those roads out."
        )
    if codes == {"f", "t"}:
        monitor.warn(
            f"{where} holds only F and T, so every road is one-way: F as drawn and T against it. If they stand for "
            "false and true, write no and yes."
        )
    ways = np.array([meanings.get(code, BOTH) for code in code_of.values()], dtype=bool).reshape(-1, 2)
    position = {text: at for at, text in enumerate(code_of)}
    return ways[[position[text] for text in texts]]
