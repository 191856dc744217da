"""The parameters that say how vehicles travel, which every job with sites and demand shares."""

from __future__ import annotations

from dataclasses import fields

from ..common.layers import Shape
from ..inputs.travel.matrix.layout import UNITS
from ..inputs.travel.options import TravelOptions
from .job import TableOutput
from .request import Kind, Parameter, Request

ROADS = Parameter(
    "ROADS",
    Kind.LAYER,
    "Roads",
    "Street centrelines, which join wherever they share a vertex. Without roads or a travel table, vehicles drive in "
    "straight lines.",
    advanced=False,
    shapes=(Shape.LINE,),
)
SPEED = Parameter(
    "SPEED",
    Kind.NUMBER,
    "Driving speed",
    "Used for straight lines, the leg between a point and its road, roads without a speed of their own, and a "
    "travel table of distances. In km/h unless the unit of speeds says mph.",
    default=TravelOptions.speed,
    above=0,
)
SPEED_FIELD = Parameter(
    "SPEED_FIELD",
    Kind.FIELD,
    "Road speed field",
    "Each road's speed: a number, or text such as '60 km/h' or '30 mph'. A road whose speed is empty, 0 or "
    "unreadable gets the driving speed, and the log counts them.",
    parent="ROADS",
)
SPEED_UNIT = Parameter(
    "SPEED_UNIT",
    Kind.CHOICE,
    "Unit of speeds",
    "The unit of the driving speed, and of road speeds that do not name their own.",
    default=TravelOptions.speed_unit,
    choices=(("kmh", "km/h"), ("mph", "mph")),
)
DIRECTION_FIELD = Parameter(
    "DIRECTION_FIELD",
    Kind.FIELD,
    "One-way field",
    "Which way each road may be driven, relative to the way it was drawn: both/forward/backward, OpenStreetMap's "
    "no/yes/-1, B/F/T or FT/TF. An empty cell means both ways.",
    parent="ROADS",
)
SNAP_LIMIT = Parameter(
    "SNAP_LIMIT",
    Kind.NUMBER,
    "Farthest a point may be from a road (km)",
    "A site or demand point with no road this near cannot be reached, and the log names it.",
    default=TravelOptions.snap_limit,
    minimum=0,
)
NO_SNAP = Parameter(
    "NO_SNAP",
    Kind.EXPRESSION,
    "Roads that points may not join",
    "An expression for roads that can be driven along but have no doors on them, such as \"highway\" = 'motorway'.",
    parent="ROADS",
)
ROAD_TOLERANCE = Parameter(
    "ROAD_TOLERANCE",
    Kind.NUMBER,
    "Widest gap between roads to close (metres)",
    "A road that ends this near another is joined to it. 0 joins only roads that share a vertex.",
    default=TravelOptions.road_tolerance,
    minimum=0,
    maximum=10,
)
MATRIX = Parameter(
    "MATRIX",
    Kind.LAYER,
    "Travel table",
    "One row for each site and demand point, with the drive from the one to the other. A missing pair or an empty "
    "cost is unreachable. It is used in place of roads.",
)
MATRIX_SITE = Parameter(
    "MATRIX_SITE",
    Kind.FIELD,
    "Travel table: site id field",
    "Where the drive starts. Left empty, it is recognised by its name, such as site_id, origin_id or from_id.",
    parent="MATRIX",
)
MATRIX_DEMAND = Parameter(
    "MATRIX_DEMAND",
    Kind.FIELD,
    "Travel table: demand id field",
    "Where the drive ends. Left empty, it is recognised by its name, such as demand_id, destination_id or to_id.",
    parent="MATRIX",
)
MATRIX_COST = Parameter(
    "MATRIX_COST",
    Kind.FIELD,
    "Travel table: time or distance field",
    "The cost of the drive. Left empty, it is recognised by its name, such as travel_min, total_cost or DURATION_H.",
    parent="MATRIX",
)
# No default, because a dialog sends a default just as it sends a choice, and only a choice may overrule a field's name.
MATRIX_UNIT = Parameter(
    "MATRIX_UNIT",
    Kind.CHOICE,
    "Travel table: unit",
    "Left unset, minutes, unless the field's name gives another unit, as DURATION_H and DIST_KM do.",
    choices=tuple((unit.word, unit.word) for unit in UNITS),
)

ROAD_TRAVEL = (ROADS, SPEED, SPEED_FIELD, SPEED_UNIT, DIRECTION_FIELD, SNAP_LIMIT, NO_SNAP, ROAD_TOLERANCE)
TRAVEL = (*ROAD_TRAVEL, MATRIX, MATRIX_SITE, MATRIX_DEMAND, MATRIX_COST, MATRIX_UNIT)

SNAPS = TableOutput(
    "SNAPS",
    "Links to the roads",
    "A line from each site and demand point to the place where it joins a road, with its length.",
    Shape.LINE,
    optional=True,
)


def travel_options(request: Request) -> TravelOptions:
    given = {option.name: request.get(option.name.upper()) for option in fields(TravelOptions)}
    return TravelOptions(**{name: value for name, value in given.items() if value is not None})
