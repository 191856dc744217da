"""The parameters of sites, today's stations and the limits on a fleet."""

from ...model.limits import Limits
from ..request import Kind, Parameter
from .demand import PLACES, field

SITE_PLACES = (
    Parameter(
        "SITES",
        Kind.LAYER,
        "Where a station could go (candidate sites)",
        "Left empty, every demand point is a candidate.",
        advanced=False,
        shapes=PLACES,
    ),
    field("SITE_ID", "SITES", "Site id field", "Names each site in the results. Left empty, the feature id."),
)

SITE_LIMITS = (
    field("SITE_REQUIRED", "SITES", "Must be open field", "1, true or yes for a site that must get a vehicle."),
    field(
        "SITE_CAPACITY",
        "SITES",
        "Room for vehicles field",
        "The most vehicles that fit at each site, within the limit per station. 0 bars a site; empty is no limit.",
    ),
    field("SITE_COST", "SITES", "Site cost field", "What it costs to have each site open, in the budget's unit."),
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
    field(
        "EXISTING_ID",
        "EXISTING",
        "Today's station id field",
        "Names a station that is not among the candidates. Left empty, the site id field if it has one, else the "
        "feature id.",
    ),
    field(
        "EXISTING_VEHICLES",
        "EXISTING",
        "Today's vehicles field",
        "Left empty, each station has one vehicle.",
        proposed=("vehicles", "ambulances"),
        replaced_by=("ROSTER",),
    ),
)

TODAY = (
    *TODAY_PLACES,
    Parameter(
        "MAX_NEW",
        Kind.INTEGER,
        "Most new stations",
        "They count towards the most stations, so they may replace today's. Left empty, no limit.",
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
    Parameter(
        "VEHICLE_COST",
        Kind.NUMBER,
        "Cost of one vehicle",
        "In the budget's unit.",
        default=Limits.vehicle_cost,
        minimum=0,
    ),
)
ADD_STATIONS = Parameter(
    "ADD_STATIONS",
    Kind.INTEGER,
    "Stations to add, keeping today's",
    "Every station that is staffed today stays open, and up to this many more open, each with one more vehicle. Limits "
    "that you set yourself, such as the vehicles in all, still hold.",
    minimum=1,
)
FLEET = (VEHICLES, MAX_STATIONS, ADD_STATIONS, MAX_PER_STATION, *COSTS)
