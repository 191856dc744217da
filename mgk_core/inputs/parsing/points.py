"""A place written in one cell: (lat, lon), WKT, GeoJSON, hexadecimal WKB, or degrees with N, S, E and W."""

from __future__ import annotations

import math
import re
import struct
from enum import IntEnum
from typing import Any

_FLAGS = re.IGNORECASE | re.ASCII
_NUMBER = r"([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)"
_X_THEN_Y = re.compile(rf"""(?:point ?[zm]{{0,2}}[ (]+|coordinates["']?\s*:[\s\[]+){_NUMBER}[\s,]+{_NUMBER}""", _FLAGS)
_NAMED = [
    re.compile(rf"""\b(?:{name})["']?\s*[:=]\s*["']?{_NUMBER}""", _FLAGS)
    for name in ("lon|lng|long|longitude|x", "lat|latitude|y")
]
_WKB = re.compile(r"(?:\\x|0x)?(0[01](?:[0-9a-f]{2}){20,40})", _FLAGS)
# Open-data portals put the pair in brackets after the address.
_PAIR = re.compile(rf"(?:^(?:geo:)?|[(\[])\s*{_NUMBER}°?\s*[,;/| ]\s*{_NUMBER}°?\s*[)\]]?$", _FLAGS)
_DECIMAL_COMMAS = re.compile(r"\(?-?\d+,\d+(?:[;/|] ?|,? )-?\d+,\d+\)?")
_ANGLE = r"""(\d+(?:\.\d+)?)(?:[°º ] ?(\d+(?:\.\d+)?)(?:['′’ ] ?(\d+(?:\.\d+)?))?)?[°º'′’"″” ]*"""
_COMPASS = [re.compile(rf"\(?{half}[,;/ ]*{half}\)?") for half in (rf"{_ANGLE}([NSEW])", rf"([NSEW]) ?{_ANGLE}")]


class Order(IntEnum):
    """What a cell shows of the order of its two numbers."""

    EAST_FIRST = 0
    LIKELY_EAST_FIRST = 1  # [a, b], as in GeoJSON
    LIKELY_NORTH_FIRST = 2  # (a, b), as people write


NO_POINT = (math.nan, math.nan, Order.EAST_FIRST)


def point_in(cell: Any) -> tuple[float, float, Order]:
    """NO_POINT for anything else."""
    text = "" if cell is None else str(cell).strip().replace("−", "-")
    if len(text) > 500:
        return NO_POINT
    if _DECIMAL_COMMAS.fullmatch(text):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    pair = _PAIR.match(text)  # the usual case, which is spared every search
    if not pair and (found := _X_THEN_Y.search(text)):
        return float(found[1]), float(found[2]), Order.EAST_FIRST
    if pair := pair or _PAIR.search(text):
        return float(pair[1]), float(pair[2]), Order.LIKELY_EAST_FIRST if "[" in pair[0] else Order.LIKELY_NORTH_FIRST
    east, north = (name.search(text) for name in _NAMED)
    if east and north:
        return float(east[1]), float(north[1]), Order.EAST_FIRST
    if found := _WKB.fullmatch(text):
        return _from_wkb(bytes.fromhex(found[1]))
    return _by_compass(text)


def _from_wkb(content: bytes) -> tuple[float, float, Order]:
    ends = "<" if content[0] else ">"
    (kind,) = struct.unpack_from(f"{ends}I", content, 1)
    start = 9 if kind & 0x20000000 else 5  # PostGIS puts the CRS's number first
    if (kind & 0xFFFF) % 1000 != 1 or len(content) < start + 16:
        return NO_POINT
    east, north = struct.unpack_from(f"{ends}2d", content, start)
    return east, north, Order.EAST_FIRST


def _by_compass(text: str) -> tuple[float, float, Order]:
    found = _COMPASS[0].fullmatch(text) or _COMPASS[1].fullmatch(text)
    degrees = {}
    for half in (found.groups("0")[:4], found.groups("0")[4:]) if found else ():
        (side,) = filter(str.isalpha, half)
        angle = sum(float(part) / 60**place for place, part in enumerate(part for part in half if part != side))
        degrees[side in "NS"] = -angle if side in "SW" else angle
    return (degrees[False], degrees[True], Order.EAST_FIRST) if len(degrees) == 2 else NO_POINT
