"""The parameters that say how vehicles travel, which every job with sites and demand shares."""

from __future__ import annotations

from dataclasses import fields

from ...common.layers import Shape
from ...inputs.travel.matrix.units import UNITS
from ...inputs.travel.options import TravelOptions
from ...inputs.travel.roads.codes import DIRECTION_NAMES, OSM_SPEED_NAMES, OWN_SPEED_NAMES
from ..job import TableOutput
from ..request import Kind, Parameter, Request
from .calibration import CALIBRATION

ROADS = Parameter(
    "ROADS",
    Kind.LAYER,
    "Roads",
    "Street centrelines, which join wherever they share a vertex. OpenStreetMap's may be given as they come. Without "
    "roads or a travel table, vehicles drive in straight lines.",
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
    minimum=0.001,
    maximum=1e9,
)
SPEED_FIELD = Parameter(
    "SPEED_FIELD",
    Kind.FIELD,
    "Road speed field",
    "Each road's speed: a number, or text such as '60 km/h' or '30 mph'. A road whose speed is empty, 0 or "
    "unreadable gets the driving speed, and the log counts them.",
    parent="ROADS",
    proposed=OWN_SPEED_NAMES + OSM_SPEED_NAMES,
    replaced_by=("ROADS",),  # the reader of roads warns of an unused field, as only it knows if tags are read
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
    proposed=DIRECTION_NAMES,
    replaced_by=SPEED_FIELD.replaced_by,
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
OSM_RULES = Parameter(
    "OSM_RULES",
    Kind.CHOICE,
    "Follow OpenStreetMap's tags",
    "Keeps only the roads that a vehicle may drive, and takes their directions and speeds from their tags and "
    "classes. Automatic does so for OpenStreetMap's layers, unless they hold only motor roads and a speed field of "
    "your own.",
    default=TravelOptions.osm_rules,
    choices=(("auto", "Automatic"), ("on", "On"), ("off", "Off: drive every line")),
)
CLASS_SPEEDS = Parameter(
    "CLASS_SPEEDS",
    Kind.TEXT,
    "OpenStreetMap: speeds by class of road",
    "Changes the speeds for roads with no maxspeed, which the log lists. Write such as: residential=40, track=15, "
    "service=0. A class with a speed is driven, and one with 0 is left out.",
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
MATRIX_CHECK = Parameter(
    "MATRIX_CHECK",
    Kind.FLAG,
    "Travel table: check it against the map",
    "Compares the table with the straight lines between its places, which shows a wrong unit, swapped id fields and "
    "a router's huge number for no route. Turn it off for costs that are not drives.",
    default=TravelOptions.matrix_check,
)

OSM = (OSM_RULES, CLASS_SPEEDS)
ROAD_TRAVEL = (ROADS, SPEED, SPEED_FIELD, SPEED_UNIT, DIRECTION_FIELD, SNAP_LIMIT, NO_SNAP, ROAD_TOLERANCE, *OSM)
TRAVEL = (*ROAD_TRAVEL, MATRIX, MATRIX_SITE, MATRIX_DEMAND, MATRIX_COST, MATRIX_UNIT, MATRIX_CHECK, CALIBRATION)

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
