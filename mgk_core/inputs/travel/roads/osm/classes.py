"""The values of OpenStreetMap's highway tag, and the speed at which each is driven."""

from __future__ import annotations

import re

from .....common.errors import InputError
from ..codes import parse_speed

MOTOR_KMH = {
    "motorway": 100.0,
    "motorway_link": 60.0,
    "trunk": 80.0,
    "trunk_link": 50.0,
    "primary": 60.0,
    "primary_link": 45.0,
    "secondary": 50.0,
    "secondary_link": 40.0,
    "tertiary": 45.0,
    "tertiary_link": 35.0,
    "unclassified": 40.0,
    "residential": 30.0,
    "road": 30.0,
    "service": 15.0,
    "living_street": 10.0,
}
# Not for cars, unless a way's own tags let them or emergency vehicles in.
WIDE_ENOUGH = {"track", "pedestrian", "busway"}
BY_PERMISSION = WIDE_ENOUGH | {"footway", "cycleway", "path", "bridleway", "trail"}
PERMITTED_KMH = 15.0
_UNBUILT = {"construction", "proposed", "planned", "abandoned", "disused", "razed", "no"}
_ON_FOOT = {"steps", "corridor", "elevator", "escalator", "platform", "bus_stop", "crossing", "ladder", "via_ferrata"}
_NO_STREET = {"bus_guideway", "raceway", "escape", "emergency_bay", "rest_area", "services"}
NOT_MOTOR = BY_PERMISSION | _UNBUILT | _ON_FOOT | _NO_STREET

_ENTRY = re.compile(r"""["']?([a-z]\w*)["']?\s*[=: ]\s*["']?(\d+(?:[.,]\d+)?(?: ?(?:km/?h|kph|mph))?)["']?""")


def plain_class(name: str) -> str:
    """Geofabrik writes a track's grade into its class, and "unknown" for a road."""
    return "road" if name == "unknown" else re.sub(r"_grade\d$", "", name)


def parse_class_speeds(text: str, unit_kmh: float) -> dict[str, float]:
    """From such as "residential=40, track=15", in km/h."""
    lowered = text.casefold()
    if re.search(r"[^\s,;{}]", _ENTRY.sub("", lowered)):
        raise InputError(
            f"The speeds by class of road (CLASS_SPEEDS) are '{text[:200]}'. Write each class and its speed, such as: "
            "residential=40, track=15, service=0."
        )
    return {plain_class(name): parse_speed(speed, unit_kmh) for name, speed in _ENTRY.findall(lowered)}
