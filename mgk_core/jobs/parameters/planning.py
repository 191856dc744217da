"""The parameters and outputs that mgk:ontime and mgk:roster share."""

from ...common.layers import Shape
from .. import parameters as shared
from ..job import NumberOutput, TableOutput
from ..request import Kind, Parameter
from ..steps import response
from .service import SIMULATED_CALLS, TARGET_FIRST
from .travel import TRAVEL

ON_TIME_GOAL = Parameter(
    "ON_TIME_GOAL",
    Kind.NUMBER,
    "Goal: calls reached in time, in percent",
    "Finds the fewest vehicles that reach this share, such as 90. The number of vehicles is then only an upper limit, "
    "and may be left empty.",
    above=0,
    maximum=100,
)
DISTRICT_MINIMUM = Parameter(
    "DISTRICT_MINIMUM",
    Kind.NUMBER,
    "Least share in time in every district, in percent",
    "Such as 75. It needs the ward or district field. If it cannot be met, the plan comes as near as it can, and the "
    "log names the district that stops it.",
    minimum=0,
    maximum=100,
)
MAX_LOSS = Parameter(
    "MAX_LOSS",
    Kind.NUMBER,
    "Most that a district may lose, in points",
    "Of its share of calls in time, against today's stations. With 0, no district is worse off. It needs the ward or "
    "district field.",
    minimum=0,
    maximum=100,
)
KEEP_CREWS = Parameter(
    "KEEP_CREWS",
    Kind.FLAG,
    "Keep today's crews where they are",
    "Each of today's vehicles keeps its station, type and shift, and only what is left over is placed.",
    default=False,
)
VEHICLE_TYPES = Parameter(
    "VEHICLE_TYPES",
    Kind.TEXT,
    "Vehicles of each type",
    "Such as 'als 6, bls 10'. A plan of another size keeps these proportions. Left empty, those of today's roster.",
)
FULL_RESPONSE_TARGET = Parameter(
    "FULL_RESPONSE_TARGET",
    Kind.NUMBER,
    "Full response target, in minutes",
    "For classes that need several vehicles: the search counts such a call only if its last vehicle also arrives "
    "within this. Left empty, only the first vehicle counts.",
    above=0,
)

PLACES = (
    *shared.adapted(shared.DEMAND, POPULATION={"help": "How many people each point has. It spreads total calls."}),
    shared.DISTRICT,
    *shared.SITES,
    *shared.TODAY,
    *TRAVEL,
)
AIMS = (
    *TARGET_FIRST,
    ON_TIME_GOAL,
    DISTRICT_MINIMUM,
    MAX_LOSS,
    KEEP_CREWS,
    VEHICLE_TYPES,
    FULL_RESPONSE_TARGET,
    SIMULATED_CALLS,
    *shared.SEARCH,
)

ROSTER_OUTPUT = TableOutput(
    "OUTPUT", "Roster", "The vehicles of each type and shift at each station. It can be given as a roster.", Shape.POINT
)
NUMBERS = (
    *response.COMPARISON_NUMBERS,
    shared.STATIONS_USED,
    shared.VEHICLES_USED,
    NumberOutput("UNIT_HOURS_USED", "Vehicle-hours a week used"),
    NumberOutput("WORST_DISTRICT_PERCENT", "Calls reached in time in the worst district, in percent"),
    NumberOutput("FULL_ON_TIME_PERCENT", "Calls that need several vehicles and meet both targets, in percent"),
)
