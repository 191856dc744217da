"""The parameters of the service that a job simulates."""

from __future__ import annotations

from ...common.layers import Shape
from ...model.service import Service
from ...simulation.replications import WANTED_MARGIN
from ..job import TableOutput
from ..request import Kind, Parameter

RESPONSE_TARGET = Parameter(
    "RESPONSE_TARGET",
    Kind.NUMBER,
    "Response target, in minutes",
    "A call is on time when call handling, any wait for a free vehicle, turnout and the drive together take this long "
    "or less. A class of call or a demand point may have its own.",
    default=Service.target,
    above=0,
)
HANDLING_TIME = Parameter(
    "HANDLING_TIME",
    Kind.NUMBER,
    "Call handling time, in minutes",
    "From the call being answered to a crew being alerted: NFPA 1710's alarm processing. Leave it at 0 if your "
    "target's clock starts at the alert.",
    default=Service.handling.mean,
    minimum=0,
)
TURNOUT_TIME = Parameter(
    "TURNOUT_TIME",
    Kind.NUMBER,
    "Turnout time, in minutes",
    "From the crew being alerted to its vehicle leaving, as in NFPA 1710. It counts towards the target, but does not "
    "keep a vehicle busy: for that, add it to the time per call too.",
    default=Service.turnout.mean,
    minimum=0,
)
TRAVEL_SPREAD = Parameter(
    "TRAVEL_SPREAD",
    Kind.NUMBER,
    "How much drives vary",
    "The standard deviation of a drive's logarithm. At 0.35, which is usual, one drive in six takes over 40% longer "
    "than its median. At 0, a drive always takes the same time, which flatters a plan.",
    default=0.0,
    dialog_default=0.35,
    minimum=0,
    maximum=1.5,
)
HOURLY = Parameter(
    "HOURLY",
    Kind.LAYER,
    "Calls and drives by hour",
    "A table with the columns hour (0 to 23, or 0 to 167 from Monday), calls (relative to other hours) and drive (a "
    "factor, such as 1.15 in the rush hour). Left empty, every hour is alike.",
)
CLASSES = Parameter(
    "CLASSES",
    Kind.LAYER,
    "Classes of call",
    "A table with the columns class, share, priority (1 goes first) and target_min, and optionally type (several "
    "joined by |), count, service_min and weight. A further row of a class asks for further vehicles.",
)
ROSTER = Parameter(
    "ROSTER",
    Kind.LAYER,
    "Roster",
    "A table with the columns site_id and vehicles, and optionally type, start (7 or 07:00), hours and days (Mon-Fri). "
    "It replaces the stations' vehicles field.",
)
MOVE_UP = Parameter(
    "MOVE_UP",
    Kind.LAYER,
    "Move-up table",
    "Where today's free vehicles stand: a table with the columns free (how many are), site_id and vehicles, and "
    "optionally move (0 where no idle vehicle is moved to fill the place). Vehicles are then sent from the road too.",
)
TARGET_FIELD = Parameter(
    "TARGET_FIELD",
    Kind.FIELD,
    "Own target field, in minutes",
    "A point's own response target, such as a rural one. It replaces that of calls with priority 1. An empty cell "
    "keeps the usual target.",
    parent="DEMAND",
)
SIMULATED_CALLS = Parameter(
    "SIMULATED_CALLS",
    Kind.INTEGER,
    "Calls to simulate",
    f"Four times the calls halve the margin. Left empty, enough for a margin of about {WANTED_MARGIN:g} points.",
    minimum=10_000,
    maximum=1_000_000_000,
)
_DETAILS = (HANDLING_TIME, TRAVEL_SPREAD, HOURLY, CLASSES, ROSTER, MOVE_UP, TARGET_FIELD)
SERVICE = (RESPONSE_TARGET, TURNOUT_TIME, *_DETAILS)
# For the jobs whose question is the target itself.
TARGET_FIRST = (RESPONSE_TARGET.but(advanced=False), TURNOUT_TIME.but(advanced=False), *_DETAILS)

BREAKDOWN = TableOutput(
    "BREAKDOWN",
    "Breakdown",
    "Calls, the share in time and response times by class, district, hour, weekday, station and vehicle.",
    Shape.NONE,
    optional=True,
)
