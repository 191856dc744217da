"""The parameters and outputs that jobs share. A job adapts one with `but`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..common.layers import Shape
from .job import NumberOutput, TableOutput
from .request import Kind, Parameter

# A table without geometry will do when it has coordinate columns, or when travel comes from a table.
PLACES = (Shape.POINT, Shape.POLYGON, Shape.NONE)


def adapted(parameters: Iterable[Parameter], without: Iterable[str] = (), **changes: Any) -> tuple[Parameter, ...]:
    """A group as one job wants it: `adapted(FLEET, without=["BUDGET"], VEHICLES={"required": True})`."""
    dropped = set(without)
    return tuple(each.but(**changes.get(each.name, {})) for each in parameters if each.name not in dropped)


def _field(name: str, parent: str, label: str, help: str, advanced: bool = True) -> Parameter:
    return Parameter(name, Kind.FIELD, label, help, parent=parent, advanced=advanced)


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
    _field("DEMAND_ID", "DEMAND", "Demand id field", "Names each point in the results. Left empty, the feature id."),
)

POPULATION = _field(
    "POPULATION",
    "DEMAND",
    "Population field (aᵢ)",
    "How many people each point stands for. Left empty, calls are what is covered.",
    advanced=False,
)

CALLS = (
    Parameter(
        "TOTAL_CALLS",
        Kind.NUMBER,
        "Total calls (an hour, unless changed under Advanced)",
        "Calls in the whole area, spread by population. If each point has its own figure, leave this empty and choose "
        "the call rate field under Advanced.",
        advanced=False,
        minimum=0,
    ),
    _field("CALL_RATE", "DEMAND", "Call rate field (fᵢ)", "Each point's own calls, in place of a total."),
    Parameter(
        "CALL_RATE_UNIT",
        Kind.CHOICE,
        "Calls are counted",
        "The period that the total, or the call rate field, counts calls in.",
        default=0,
        choices=(("hour", "per hour"), ("day", "per day"), ("year", "per year"), ("minute", "per minute")),
    ),
    Parameter(
        "DEMAND_FACTOR",
        Kind.NUMBER,
        "Multiply calls by",
        "Scales every call rate: 1.4 for a peak hour 40% above the mean, or 1.1 for 10% growth.",
        default=1.0,
        above=0,
    ),
    _field(
        "SERVICE_TIME",
        "DEMAND",
        "Time per call field, in minutes (Z̄ᵢ)",
        "How long a call at each point keeps a vehicle busy, without driving: on scene, at hospital, cleaning up.",
    ),
    Parameter(
        "DEFAULT_SERVICE_TIME",
        Kind.NUMBER,
        "Time per call, in minutes",
        "Used without a time per call field, and for its empty cells.",
        default=45.0,
        above=0,
    ),
    Parameter(
        "SERVICE_CV",
        Kind.NUMBER,
        "How much the time per call varies (c)",
        "Its standard deviation divided by its mean: 0 if every call takes as long, about 0.5 for most ambulance "
        "services. The default errs towards longer waits.",
        default=1.0,
        minimum=0,
    ),
    Parameter(
        "ROUND_TRIP_FACTOR",
        Kind.NUMBER,
        "Drives per call (β)",
        "2 is there and back. Use 0 where people come to the station, or where the time per call includes driving.",
        default=2.0,
        minimum=0,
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

DISTRICT = _field("DISTRICT", "DEMAND", "Ward or district field", "Adds a table by ward or district to the report.")

SITE_PLACES = (
    Parameter(
        "SITES",
        Kind.LAYER,
        "Where a station could go (candidate sites)",
        "Left empty, every demand point is a candidate.",
        advanced=False,
        shapes=PLACES,
    ),
    _field("SITE_ID", "SITES", "Site id field", "Names each site in the results. Left empty, the feature id."),
)

SITE_LIMITS = (
    _field("SITE_REQUIRED", "SITES", "Must be open field", "1, true or yes for a site that must get a vehicle."),
    _field(
        "SITE_CAPACITY",
        "SITES",
        "Room for vehicles field",
        "The most vehicles that fit at each site, within the limit per station. 0 bars a site; empty is no limit.",
    ),
    _field("SITE_COST", "SITES", "Site cost field", "What it costs to have each site open, in the budget's unit."),
)

SITES = (*SITE_PLACES, *SITE_LIMITS)

TODAY_PLACES = (
    Parameter(
        "EXISTING",
        Kind.LAYER,
        "Today's stations",
        "They join the candidates, and results say what changes. One within 10 m of a candidate is the same site.",
        shapes=PLACES,
    ),
    _field(
        "EXISTING_ID",
        "EXISTING",
        "Today's station id field",
        "Names a station that is not among the candidates. Left empty, the site id field if it has one, else the "
        "feature id.",
    ),
    _field("EXISTING_VEHICLES", "EXISTING", "Today's vehicles field", "Left empty, each station has one vehicle."),
)

TODAY = (
    *TODAY_PLACES,
    Parameter(
        "MAX_NEW",
        Kind.INTEGER,
        "Most new stations",
        "They count towards the most stations. Left empty, no limit.",
        minimum=0,
    ),
    Parameter("MAX_CLOSED", Kind.INTEGER, "Most stations to close", "Of today's. Left empty, no limit.", minimum=0),
)

RANGE = (
    Parameter(
        "MAX_TRAVEL",
        Kind.NUMBER,
        "Longest drive, in minutes (D)",
        "A station covers only points that it reaches in this time. With no distance either, 8 minutes.",
        advanced=False,
        minimum=0,
    ),
    Parameter(
        "MAX_DISTANCE",
        Kind.NUMBER,
        "Longest drive, in km",
        "A range as a distance. If a time is given too, both must hold.",
        minimum=0,
    ),
)

VEHICLES = Parameter(
    "VEHICLES",
    Kind.INTEGER,
    "Vehicles in all (k̄)",
    "How many vehicles are on duty at one time. Left empty, as many as today's stations have.",
    advanced=False,
    minimum=1,
)
MAX_STATIONS = Parameter(
    "MAX_STATIONS",
    Kind.INTEGER,
    "Most stations (p)",
    "Left empty, as many as today, or without today's stations, as many as there are vehicles.",
    advanced=False,
    minimum=1,
)
MAX_PER_STATION = Parameter(
    "MAX_PER_STATION", Kind.INTEGER, "Most vehicles at one station (kₘₐₓ)", "Holds at every site.", default=3, minimum=1
)
COSTS = (
    Parameter(
        "BUDGET",
        Kind.NUMBER,
        "Budget",
        "The open sites' costs plus the vehicles' costs stay within this. Left empty, no limit.",
        minimum=0,
    ),
    Parameter("VEHICLE_COST", Kind.NUMBER, "Cost of one vehicle", "In the budget's unit.", default=0.0, minimum=0),
)
FLEET = (VEHICLES, MAX_STATIONS, MAX_PER_STATION, *COSTS)

WAIT = (
    Parameter(
        "MAX_WAIT",
        Kind.NUMBER,
        "Longest mean wait for a free vehicle, in minutes (τ)",
        "A station takes on points only while its calls, on average, wait no longer than this for one of its own "
        "vehicles. A lower limit gives each station fewer points.",
        default=10.0,
        advanced=False,
        minimum=0,
    ),
    Parameter(
        "WAIT_RULE",
        Kind.CHOICE,
        "What limits a station",
        "The mean wait, or one of two standards that hold with a stated probability: no more than so many calls in "
        "the queue, or a wait no longer than the limit.",
        default=0,
        choices=(
            ("mean", "the mean wait"),
            ("queue", "the number of calls queueing, with a probability"),
            ("percentile", "each call's wait, with a probability"),
        ),
    ),
    Parameter(
        "MAX_QUEUE",
        Kind.INTEGER,
        "Most calls queueing (b)",
        "Used when the number of calls queueing limits a station. Calls being answered do not count.",
        default=0,
        minimum=0,
    ),
    Parameter(
        "PROBABILITY",
        Kind.NUMBER,
        "Probability that the standard holds (0 to 1)",
        "Used by the two standards with a probability: 0.9 for nine calls in ten.",
        default=0.9,
        above=0,
        maximum=0.999999,
    ),
    Parameter(
        "ASSIGNMENT_RULE",
        Kind.CHOICE,
        "A point may be served by",
        "Dispatchers send the closest station. Holding a plan to that can cover fewer people.",
        default=0,
        choices=(("any", "any station in range"), ("closest", "its closest open station only")),
    ),
    Parameter(
        "QUEUE_MODEL",
        Kind.CHOICE,
        "Queue model",
        "Keep the default unless you are comparing with published results.",
        default=0,
        choices=(
            ("mgk", "any time per call (M/G/k)"),
            ("mmk", "exponential time per call (M/M/k)"),
            ("printed", "M/G/k as printed in the paper, which understates waits"),
        ),
    ),
)

SEED = Parameter(
    "SEED", Kind.INTEGER, "Random seed", "The same inputs and seed give the same result.", default=1, minimum=0
)
TIME_LIMIT = Parameter(
    "TIME_LIMIT",
    Kind.NUMBER,
    "Time limit, in seconds",
    "A search ends by its own rule. If this limit cuts it short, the log says so and the best plan so far is given.",
    above=0,
)
SEARCH = (SEED, TIME_LIMIT)

METHOD = (
    Parameter(
        "METHOD",
        Kind.CHOICE,
        "Search method",
        "The default suits every size. The paper's methods are there for comparison, and the exact one suits up to a "
        "few hundred points.",
        default=0,
        choices=(
            ("best", "best (GRASP guided by prices)"),
            ("paper", "the paper's GRASP"),
            ("ls1", "the paper's GRASP with LS1"),
            ("ls2", "the paper's GRASP with LS2"),
            ("ls1+ls2", "the paper's GRASP with LS1 and LS2"),
            ("exact", "exact (needs SciPy 1.9)"),
        ),
    ),
    Parameter(
        "EFFORT",
        Kind.NUMBER,
        "Search effort",
        "Multiplies the work on the plan and on its proof. Try 5 for a final plan, whose gap from the best possible is "
        "then smaller, or 0.3 for a quick look.",
        default=1.0,
        minimum=0.1,
        maximum=100,
    ),
    Parameter(
        "ALPHA",
        Kind.NUMBER,
        "Greediness of the paper's methods (α)",
        "0 picks at random and 1 always picks the best. Left empty, a value that suits most cases.",
        minimum=0,
        maximum=1,
    ),
    Parameter(
        "ITERATIONS",
        Kind.INTEGER,
        "Iterations of the paper's methods",
        "How many plans are built and improved. Left empty, a number that suits the size of the problem.",
        minimum=1,
    ),
)

STATIONS = TableOutput("STATIONS", "Stations", "Each station with its vehicles and its work.", Shape.POINT)
ASSIGNMENTS = TableOutput(
    "ASSIGNMENTS", "Assignments", "Every demand feature with its station, or the reason that it has none.", None
)
LINES = TableOutput("LINES", "Lines", "A straight line from each station to its points.", Shape.LINE, optional=True)
SUMMARY = TableOutput("SUMMARY", "Summary", "The run's figures as a table of one row.", Shape.NONE, optional=True)

STATIONS_USED = NumberOutput("STATIONS_USED", "Stations used")
VEHICLES_USED = NumberOutput("VEHICLES_USED", "Vehicles used")
GAP_PERCENT = NumberOutput("GAP_PERCENT", "How much better the best possible plan could be, in percent")
