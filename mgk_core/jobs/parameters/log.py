"""The parameters of every job that reads a call log."""

from __future__ import annotations

from ...common.layers import Shape
from ...inputs.log.options import DurationUnit, LogOptions
from ...inputs.parsing.dates import DateOrder
from ..job import TableOutput
from ..request import Kind, Parameter, Request
from ..steps.study import options_of


def log_options(request: Request) -> LogOptions:
    order, unit = DateOrder(request["DATE_ORDER"]), DurationUnit(request.get("RESPONSE_UNIT", LogOptions.response_unit))
    return options_of(request, LogOptions, layer=request["INCIDENTS"], date_order=order, response_unit=unit)


_OBVIOUS = {
    "TIME_FIELD": ("received", "call_time", "received_dttm", "time_received", "time_of_call"),
    "DISPATCH_FIELD": ("dispatched", "dispatch_time", "dispatch_dttm"),
    "ENROUTE_FIELD": ("en_route", "en_route_time", "response_dttm"),
    "CLEAR_FIELD": ("cleared", "clear_time", "available_dttm"),
    "INCIDENT_ID": ("incident", "incident_id", "call_number", "incident_number"),
    "CLASS_FIELD": ("class", "final_priority", "priority"),
    "DISTRICT_FIELD": ("district", "borough"),
    "STATION_FIELD": ("station", "first_station", "station_id"),
    "UNIT_FIELD": ("unit", "unit_id", "call_sign"),
    "TYPE_FIELD": ("unit_type", "vehicle_type"),
}


def _log_field(name: str, label: str, help: str, advanced: bool = False, required: bool = False) -> Parameter:
    field = Parameter(name, Kind.FIELD, label, help, parent="INCIDENTS", advanced=advanced, required=required)
    return field.but(proposed=_OBVIOUS.get(name, ()))


INCIDENTS = Parameter(
    "INCIDENTS",
    Kind.LAYER,
    "Call log",
    "Points, or a table with coordinates in its fields. A row is an incident, or a vehicle sent to one.",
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
DISTRICT_FIELD = _log_field("DISTRICT_FIELD", "District field", "Each call's borough, ward or other district.")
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
    "Such as Europe/London. It gives a log in UTC its local hours, and times a call across a change of the clocks.",
)
LEFT_OUT = TableOutput("LEFT_OUT", "Rows left out", "Each row that is not counted, and why.", Shape.NONE, optional=True)

# For the jobs that read responses, and not only calls.
RECORD = (
    INCIDENTS,
    TIME_FIELD,
    ARRIVAL_FIELD.but(
        help="When the vehicle reached the call. Give this or a response time field.",
        advanced=False,
        proposed=("arrived", "arrival_time", "on_scene", "on_scene_dttm"),
        replaced_by=("RESPONSE_FIELD",),
    ),
    _log_field(
        "RESPONSE_FIELD",
        "Or response time field",
        "For a log that holds the response as a duration, such as 312 or 5:12.",
    ),
    Parameter(
        "RESPONSE_UNIT",
        Kind.CHOICE,
        "Unit of the response time field",
        "For a duration that is a plain number.",
        default=int(LogOptions.response_unit),
        advanced=False,
        choices=(("minutes", "minutes"), ("seconds", "seconds")),
    ),
    INCIDENT_ID,
    _log_field("CLASS_FIELD", "Call class field", "Each call's priority or kind, such as emergency or routine."),
    DISTRICT_FIELD.but(replaced_by=("ZONES",)),
    _log_field(
        "STATION_FIELD", "Station field", "The station that the vehicle came from, as the stations' id field has it."
    ),
    _log_field("UNIT_FIELD", "Vehicle field", "The vehicle's own name or call sign."),
    CLEAR_FIELD.but(help="When the vehicle was free again. It tells how busy the vehicles are."),
    _log_field(
        "DISPATCH_FIELD", "Dispatch time field", "When the vehicle was alerted, which ends call handling.", True
    ),
    _log_field("ENROUTE_FIELD", "En route time field", "When the vehicle set off, which ends turnout.", True),
    _log_field("TYPE_FIELD", "Vehicle type field", "Such as engine, ladder or ambulance.", True),
    ZONES.but(label="Or districts as polygons", help="For a log without a district field.", advanced=True),
    Parameter(
        "ZONE_NAME",
        Kind.FIELD,
        "District name field",
        "Left empty, a field called name or id, or else the feature id.",
        parent="ZONES",
    ),
    HOURS.but(advanced=True),
    PERIOD_DAYS.but(advanced=True),
    DATE_FIELD,
    DATE_ORDER,
    TIME_ZONE,
)
