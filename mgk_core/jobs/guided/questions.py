"""What a guided study asks, in the jobs' own parameters: its layers with their fields, and a few figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ...common.layers import Shape
from .. import calibrate, demandfromincidents
from ..request import Kind, Parameter

_ASKED = {each.name: each for job in (demandfromincidents.JOB, calibrate.JOB) for each in job.parameters}

LAYERS = (
    _ASKED["INCIDENTS"],
    _ASKED["SITES"].but(help="Today's, as they were in the log's period."),
    _ASKED["ROADS"].but(label="Roads"),
    _ASKED["ZONES"].but(label="Districts", help="Polygons, for a log without a district field."),
    Parameter(
        "CANDIDATES",
        Kind.LAYER,
        "Candidate sites",
        "Where a station could go. Left empty, 200 well-spread places.",
        shapes=(Shape.POINT, Shape.NONE),
    ),
)
# A field that is merely likely may be proposed here, as the user sees it before anything runs.
_LIKELY = {
    "SITE_ID": ("site_id", "station_id", "station", "id", "name"),
    "SITE_VEHICLES": ("vehicles", "ambulances"),
    "ZONE_NAME": ("name", "ward", "district", "borough", "id"),
    "DISTRICT_FIELD": (*_ASKED["DISTRICT_FIELD"].proposed, "ward"),
    "TYPE_FIELD": (*_ASKED["TYPE_FIELD"].proposed, "type"),
}
FIELDS = tuple(
    each.but(proposed=_LIKELY.get(each.name, each.proposed))
    for each in calibrate.JOB.parameters
    if each.kind == Kind.FIELD and each.parent in {layer.name for layer in LAYERS}
)
SETTINGS = (
    _ASKED["TITLE"],
    _ASKED["RESPONSE_TARGET"],
    _ASKED["DEFAULT_SERVICE_TIME"],
    _ASKED["CELL_SIZE"].but(label="Width of a demand area, in km", help="Calls are counted in hexagons.", default=0.5),
    *(_ASKED[name] for name in ("RESPONSE_UNIT", "DATE_ORDER", "SPEED_UNIT", "CRS", "ENCODING")),
)
UNCALIBRATED = Parameter(
    "UNCALIBRATED",
    Kind.FLAG,
    "Plan without the calibration",
    "For a log that is too short to fit. Speeds and turnout are then assumptions.",
    default=False,
)


def fields_of(layer: str) -> list[Parameter]:
    return [each for each in FIELDS if each.parent == layer]


def proposed_fields(layer: str, offered: Sequence[str], chosen: Mapping[str, Any]) -> dict[str, str | None]:
    """For a layer that has just been chosen. An earlier choice stays if this layer has that field too."""
    found = {
        each.name: chosen.get(each.name) if chosen.get(each.name) in offered else None for each in fields_of(layer)
    }
    for each in fields_of(layer):
        if found[each.name] is None and not any(found.get(other) for other in each.replaced_by):
            found[each.name] = each.proposal(field for field in offered if field not in found.values())
    return found
