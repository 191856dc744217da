"""What OpenStreetMap's tags mean for an ambulance or a fire engine: whether it may drive a way, which way, how fast."""

from __future__ import annotations

from collections import Counter, defaultdict
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from .....common.arrays import Bools, Floats
from .....common.errors import InputError
from .....common.monitor import Monitor
from .....common.words import counted, some_of
from ....parsing.ids import id_key
from ...options import TravelOptions
from ..codes import BOTH, CLOSED, DIRECTIONS, FORWARD, parse_speed, several, tally
from .classes import BY_PERMISSION, MOTOR_KMH, NOT_MOTOR, PERMITTED_KMH, parse_class_speeds, plain_class
from .tags import ACCESS_KEYS, Tags

_BARRED = frozenset({"no", "private", "agricultural", "forestry"})
_PERMITTED = frozenset({"yes", "designated", "official", "permissive", "destination"})
_NO_CLASS = "no highway tag"


class _Finding(Enum):
    NOT_A_ROAD = auto()
    UNKNOWN_CLASS = auto()
    BARRED = auto()
    ADDED = auto()
    SPEED_BY_CLASS = auto()
    UNREADABLE_SPEED = auto()
    IMPLIED_ONE_WAY = auto()
    UNKNOWN_DIRECTION = auto()


class _Way(NamedTuple):
    kmh: tuple[float, float]  # as drawn, and against that
    allowed: tuple[bool, bool]
    findings: dict[_Finding, str]  # each with the tag's value that it rests on


def read_ways(layer_name: str, tags: Tags, options: TravelOptions, monitor: Monitor) -> tuple[Floats, Bools]:
    """Each row's speed and whether it may be driven, both as drawn and against that."""
    chosen = parse_class_speeds(options.class_speeds or "", options.unit_kmh)
    kmh_of = {**MOTOR_KMH, **chosen}
    ways = [_way(own, kmh_of, options.speed_kmh) for own in tags.sets]
    of_row = np.array(tags.of_row)
    found: dict[_Finding, Counter[str]] = defaultdict(Counter)
    for way, lines in zip(ways, np.bincount(of_row).tolist()):
        for finding, value in way.findings.items():
            found[finding][value] += lines
    speeds, allowed = np.array([way.kmh for way in ways])[of_row], np.array([way.allowed for way in ways])[of_row]
    monitor.info(
        f"Layer '{layer_name}' is read as OpenStreetMap's: {allowed.any(axis=1).sum():,} of its "
        f"{counted(len(of_row), 'line')} may be driven, {(allowed.sum(axis=1) == 1).sum():,} of them one way. To take "
        "every line as it is, set OSM_RULES to off."
    )
    _report(found, kmh_of, options, monitor)
    if not allowed.any():
        raise InputError(
            f"Layer '{layer_name}' has no road that a vehicle may drive, by its OpenStreetMap tags. Download the "
            "streets too, give other classes a speed (CLASS_SPEEDS), or set OSM_RULES to off."
        )
    known = {*MOTOR_KMH, *NOT_MOTOR, *(own.get("highway") for own in tags.sets)}
    if unused := [name for name in chosen if name not in known]:
        monitor.warn(f"CLASS_SPEEDS names {some_of(unused)}, which no road has as its class. Check the spelling.")
    return speeds, allowed


def _way(tags: dict[str, str], kmh_of: dict[str, float], speed_kmh: float) -> _Way:
    # OSMnx merges ways into one edge, which is as slow and as closed as the worst of them.
    key = next((key for key in ACCESS_KEYS if key in tags), "")
    access = set(several(tags.get(key, "")))
    is_permitted = key in ACCESS_KEYS[:3] and access <= _PERMITTED
    by_class = {
        name: kmh_of.get(name, PERMITTED_KMH if is_permitted and name in BY_PERMISSION else 0.0)
        for name in map(plain_class, several(tags.get("highway", "")))
    }
    name = min(by_class, key=by_class.__getitem__)
    kmh, findings = by_class[name], {}
    if not name and "added" in tags:
        kmh, findings = speed_kmh, {_Finding.ADDED: _NO_CLASS}
    elif not kmh:
        is_known = not name or name in NOT_MOTOR or name in kmh_of
        return _left_out(_Finding.NOT_A_ROAD if is_known else _Finding.UNKNOWN_CLASS, name or _NO_CLASS)
    if access & _BARRED and tags.get("service") != "emergency_access":
        return _left_out(_Finding.BARRED, f"{key}={tags[key]}")

    limits = [tags.get(f"maxspeed:{side}") or tags.get("maxspeed", "0") for side in ("forward", "backward")]
    tagged = [parse_speed(limit, 1.0) for limit in limits]  # a bare number is km/h in every country
    if name and not all(speed > 0 for speed in tagged):
        findings[_Finding.SPEED_BY_CLASS] = name
    if unreadable := [limit for limit, speed in zip(limits, tagged) if np.isnan(speed)]:
        findings[_Finding.UNREADABLE_SPEED] = unreadable[0]
    forward, backward = (speed if speed > 0 else kmh for speed in tagged)
    return _Way((forward, backward), _direction(tags, name, findings), findings)


def _left_out(finding: _Finding, value: str) -> _Way:
    return _Way((1.0, 1.0), CLOSED, {finding: value})


def _direction(tags: dict[str, str], name: str, findings: dict[_Finding, str]) -> tuple[bool, bool]:
    code = id_key(tags.get("oneway")) or ""
    is_roundabout = tags.get("junction") in ("roundabout", "circular")
    if not code and (is_roundabout or name == "motorway"):
        findings[_Finding.IMPLIED_ONE_WAY] = "roundabout" if is_roundabout else name
        return FORWARD
    if code not in DIRECTIONS:
        findings[_Finding.UNKNOWN_DIRECTION] = tags["oneway"]
    return DIRECTIONS.get(code, BOTH)


def _report(
    found: dict[_Finding, Counter[str]], kmh_of: dict[str, float], options: TravelOptions, monitor: Monitor
) -> None:
    classes = found.get(_Finding.SPEED_BY_CLASS, Counter()).most_common()
    table = ", ".join(f"{name} {kmh_of.get(name, PERMITTED_KMH):.4g}" for name, _ in classes)
    if classes and options.needs_speeds:
        monitor.info(
            f"For {counted(sum(count for _, count in classes), 'road')} with no maxspeed, the class gives the speed "
            f"in km/h (CLASS_SPEEDS): {table}."
        )
    for finding, say, noun, sentence in (
        (_Finding.NOT_A_ROAD, monitor.info, "line", "Left out, as no motor road: {}."),
        (_Finding.UNKNOWN_CLASS, monitor.warn, "line", "Left out, as of no known class: {}. CLASS_SPEEDS can add one."),
        (_Finding.BARRED, monitor.info, "road", "Left out, as closed to vehicles: {}."),
        (_Finding.ADDED, monitor.info, "line", "Driven at SPEED, as added by hand, with no OpenStreetMap id: {}."),
        (_Finding.UNREADABLE_SPEED, monitor.info, "road", "Driven at the class's speed, as maxspeed is no number: {}."),
        (_Finding.IMPLIED_ONE_WAY, monitor.info, "road", "One-way without a oneway tag, as that is implied: {}."),
        (_Finding.UNKNOWN_DIRECTION, monitor.warn, "road", "Driven both ways, as oneway gives no direction: {}."),
    ):
        if finding in found:
            say(sentence.format(tally(found[finding], noun=noun)))
