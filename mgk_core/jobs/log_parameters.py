"""The parameters of every job that reads a call log."""

from __future__ import annotations

from ..common.layers import Shape
from ..inputs.log.options import LogOptions
from ..inputs.parsing.dates import DateOrder
from .request import Kind, Parameter, Request
from .study import options_of


def log_options(request: Request) -> LogOptions:
    return options_of(request, LogOptions, layer=request["INCIDENTS"], date_order=DateOrder(request["DATE_ORDER"]))


def _log_field(name: str, label: str, help: str, advanced: bool = False, required: bool = False) -> Parameter:
    return Parameter(name, Kind.FIELD, label, help, parent="INCIDENTS", advanced=advanced, required=required)


INCIDENTS = Parameter(
    "INCIDENTS",
    Kind.LAYER,
    "Call log",
    "Points, or a table with longitude and latitude fields. A row is an incident, or a vehicle sent to one.",
    required=True,
    advanced=False,
    shapes=(Shape.POINT, Shape.NONE),
)
TIME_FIELD = _log_field(
    "TIME_FIELD",
    "Call time field",
    "When each call was received. If date and time are in two fields, choose the time.",
    required=True,
)
CLEAR_FIELD = _log_field(
    "CLEAR_FIELD", "Clear time field", "When the vehicle was free again. Left empty, no time per call is found."
)
INCIDENT_ID = _log_field(
    "INCIDENT_ID", "Incident id field", "Rows with one id count as one incident. Left empty, every row is one."
)
ZONES = Parameter(
    "ZONES",
    Kind.LAYER,
    "Zones",
    "Polygons to count calls in, such as census areas. Their fields are kept. Left empty, hexagons are used.",
    advanced=False,
    shapes=(Shape.POLYGON,),
)
HOURS = Parameter(
    "HOURS",
    Kind.TEXT,
    "Hours of the day",
    "A window such as 8-18, or 19-7 for the night, or several such as 7-9, 16-19. Left empty, all hours.",
    advanced=False,
)
PERIOD_DAYS = Parameter(
    "PERIOD_DAYS",
    Kind.NUMBER,
    "Days that the log covers",
    "Calls are divided by this. Left empty, the calendar days from the first call to the last.",
    advanced=False,
    above=0,
)
DATE_FIELD = _log_field(
    "DATE_FIELD", "Call date field", "For a log with the call's date and its time in two fields.", True
)
ARRIVAL_FIELD = _log_field(
    "ARRIVAL_FIELD",
    "Arrival time field",
    "When the vehicle reached the call. With it, the time per call leaves out the drive there, so that a plan can "
    "add the drive from its own stations.",
    advanced=True,
)
DATE_ORDER = Parameter(
    "DATE_ORDER",
    Kind.CHOICE,
    "Order of dates",
    "Needed only when no date in the log shows whether 01/02/2024 is in February or in January.",
    default=int(LogOptions.date_order),
    choices=(
        ("auto", "as the log shows"),
        ("dmy", "day first (31/01/2024)"),
        ("mdy", "month first (01/31/2024)"),
        ("ymd", "year first (24/01/31)"),
    ),
)
TIME_ZONE = Parameter(
    "TIME_ZONE",
    Kind.TEXT,
    "Local time zone",
    "For a log kept in UTC, the zone that the hours of the day are meant in, such as Europe/London.",
)
