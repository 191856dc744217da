"""The parameters of mgk:buildorder."""

from .. import parameters as shared
from ..request import Kind, Parameter
from .planning import PLACES
from .service import SIMULATED_CALLS, TARGET_FIRST

PHASES = Parameter(
    "PHASES",
    Kind.LAYER,
    "Phases",
    "A table with a row for each phase, in order: phase (a name or year), budget, and optionally growth (in calls "
    "since today: a percentage, or the name of a demand field that has one) and new_vehicles (the most to add).",
    required=True,
    advanced=False,
)
CARRY_OVER = Parameter(
    "CARRY_OVER",
    Kind.FLAG,
    "Carry unspent money over",
    "Lets a phase spend what earlier ones did not, so that it can afford a site that no one budget could.",
    default=False,
)

PARAMETERS = (
    *shared.adapted(
        PLACES,
        without=["MAX_NEW"],
        SITE_COST={
            "help": "What it costs to open each site, paid once. Today's stations are free. Left empty, each new "
            "station costs 1.",
            "advanced": False,
        },
        SITE_REQUIRED={"help": "1, true or yes for a station that must stay, or a site that opens in the first phase."},
        MAX_CLOSED={"help": "Of today's, over all phases; one that moves counts too. Left empty, no limit."},
    ),
    PHASES,
    *shared.adapted(
        shared.COSTS,
        without=["BUDGET"],
        VEHICLE_COST={
            "help": "Paid once, for each that is added. At 0, a phase adds only as many as its new_vehicles allows.",
            "advanced": False,
        },
    ),
    CARRY_OVER,
    shared.MAX_PER_STATION,
    *shared.adapted(TARGET_FIRST, without=["MOVE_UP"]),
    SIMULATED_CALLS,
    *shared.SEARCH,
)
