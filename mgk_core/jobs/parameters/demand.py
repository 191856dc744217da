"""The parameters of the demand and its calls."""

from typing import Any

from ...common.layers import Shape
from ...inputs.demand import MOST_SERVICE_MINUTES, DemandOptions
from ..request import Kind, Parameter

# A table without geometry will do when it has coordinate columns, or when travel comes from a table.
PLACES = (Shape.POINT, Shape.POLYGON, Shape.NONE)


def field(name: str, parent: str, label: str, help: str, **more: Any) -> Parameter:
    return Parameter(name, Kind.FIELD, label, help, parent=parent, **more)


DEMAND_PLACES = (
    Parameter(
        "DEMAND",
        Kind.LAYER,
        "Where people are (demand)",
        "Points or polygons, such as census areas. A polygon or a multipoint counts as one point at its centre.",
        required=True,
        advanced=False,
        shapes=PLACES,
    ),
    field("DEMAND_ID", "DEMAND", "Demand id field", "Names each point in the results. Left empty, the feature id."),
)

POPULATION = field(
    "POPULATION",
    "DEMAND",
    "Population field (aᵢ)",
    "How many people each point stands for. Left empty, calls are what is covered.",
    proposed=("population", "pop", "people", "residents"),
    advanced=False,
)

CALLS = (
    Parameter(
        "TOTAL_CALLS",
        Kind.NUMBER,
        "Total calls (an hour, unless you change the unit)",
        "Calls in the whole area, an hour unless another period is chosen. They are spread by population. If each "
        "point has its own figure, leave this empty and choose the call rate field.",
        advanced=False,
        minimum=0,
    ),
    field(
        "CALL_RATE",
        "DEMAND",
        "Call rate field (fᵢ)",
        "Each point's own calls, in place of a total.",
        proposed=("calls_hour", "calls_per_hour"),
        replaced_by=("TOTAL_CALLS",),
    ),
    Parameter(
        "CALL_RATE_UNIT",
        Kind.CHOICE,
        "Calls are counted",
        "The period that the total, or the call rate field, counts calls in.",
        default=DemandOptions.call_rate_unit,
        choices=(("hour", "per hour"), ("day", "per day"), ("year", "per year"), ("minute", "per minute")),
    ),
    Parameter(
        "DEMAND_FACTOR",
        Kind.NUMBER,
        "Multiply calls by",
        "Scales every call rate: 1.4 for a peak hour 40% above the mean, or 1.1 for 10% growth.",
        default=DemandOptions.demand_factor,
        above=0,
    ),
    field(
        "SERVICE_TIME",
        "DEMAND",
        "Time per call field, in minutes (Z̄ᵢ)",
        "How long a call at each point keeps a vehicle busy, without driving: on scene, at hospital, cleaning up.",
        proposed=("svc_min", "service_min"),
        replaced_by=("DEFAULT_SERVICE_TIME",),
    ),
    Parameter(
        "DEFAULT_SERVICE_TIME",
        Kind.NUMBER,
        "Time per call, in minutes",
        "Used without a time per call field, and for its empty cells.",
        default=DemandOptions.default_service_time,
        above=0,
        maximum=MOST_SERVICE_MINUTES,
    ),
    Parameter(
        "SERVICE_CV",
        Kind.NUMBER,
        "How much the time per call varies (c)",
        "Its standard deviation divided by its mean: 0 if every call takes as long, about 0.5 for most ambulance "
        "services. The default errs towards longer waits.",
        default=DemandOptions.service_cv,
        minimum=0,
        maximum=1000,
    ),
    Parameter(
        "ROUND_TRIP_FACTOR",
        Kind.NUMBER,
        "Drives per call (β)",
        "2 is there and back. Use 0 where people come to the station, or where the time per call includes driving.",
        default=DemandOptions.round_trip_factor,
        minimum=0,
        maximum=1000,
    ),
    Parameter(
        "HOSPITALS",
        Kind.LAYER,
        "Hospitals",
        "Adds the drive to the nearest hospital to the time per call, for the share of calls taken there.",
        shapes=PLACES,
    ),
    Parameter(
        "TRANSPORT_SHARE",
        Kind.NUMBER,
        "Share of calls taken to hospital (0 to 1)",
        "Used with hospitals. Left empty, every call is.",
        minimum=0,
        maximum=1,
    ),
)

DEMAND = (*DEMAND_PLACES, POPULATION, *CALLS)

DISTRICT = field("DISTRICT", "DEMAND", "Ward or district field", "Adds a table by ward or district to the report.")
