"""The order in which every front end shows a job's inputs: a short main part, and the rest under headings."""

from __future__ import annotations

from .job import Job
from .request import Parameter

MOST_MAIN = 15
_OWN = "What to find"  # the heading of whatever is not listed below

# A field that is not listed goes with its layer. Under one heading, inputs keep the job's own order.
SECTIONS = {
    "Call log": "INCIDENTS DATE_ORDER TIME_ZONE RESPONSE_UNIT HOURS PERIOD_DAYS SPREAD_UNPLACED",
    "People and calls": "DEMAND ZONES CELL_SIZE TOTAL_CALLS CALL_RATE_UNIT DEMAND_FACTOR",
    "Time per call": "SERVICE_TIME DEFAULT_SERVICE_TIME SERVICE_CV ROUND_TRIP_FACTOR HOSPITALS TRANSPORT_SHARE "
    "MIN_CALLS",
    "Sites and stations": "SITES EXISTING",
    "Roads and speeds": "ROADS SPEED SPEED_UNIT OSM_RULES CLASS_SPEEDS SNAP_LIMIT ROAD_TOLERANCE",
    "A travel table in place of roads": "MATRIX MATRIX_UNIT MATRIX_CHECK",
    "Fleet and budget": "VEHICLES MAX_STATIONS ADD_STATIONS MAX_NEW MAX_CLOSED KEEP_CREWS MAX_PER_STATION BUDGET "
    "VEHICLE_COST SECOND_VEHICLES VEHICLE_TYPES UNIT_HOURS SHIFTS",
    "The standard to meet": "MAX_TRAVEL MAX_DISTANCE SECOND_TRAVEL SECOND_DISTANCE MAX_WAIT WAIT_RULE MAX_QUEUE "
    "PROBABILITY ASSIGNMENT_RULE RESPONSE_TARGET TARGET_FIELD ON_TIME_GOAL DISTRICT_MINIMUM MAX_LOSS RELIABILITY "
    "FULL_RESPONSE_TARGET PRIORITY_WAITS",
    _OWN: "",
    "How the service runs": "CALIBRATION HANDLING_TIME TURNOUT_TIME TRAVEL_SPREAD HOURLY CLASSES ROSTER MOVE_UP "
    "DISPATCH ASSIGNED_SITE",
    "Search and simulation": "QUEUE_MODEL SIMULATE SIMULATED_CALLS METHOD METHOD_LIST EFFORT ALPHA ITERATIONS SEED "
    "TIME_LIMIT",
    "Files and report": "TITLE CRS ENCODING",
}
_SECTION_OF = {name: heading for heading, names in SECTIONS.items() for name in names.split()}

# These take the room that a job's other main inputs leave, the most needed first. One has a claim if the job makes it a
# main input, or if the input named beside it is one.
_NEEDED_BESIDE = {
    "CALL_RATE": "TOTAL_CALLS",
    "SERVICE_TIME": "TOTAL_CALLS",
    "EXISTING": "SITES",
    "EXISTING_VEHICLES": "EXISTING",
    "SPEED_FIELD": "ROADS",
    "DIRECTION_FIELD": "ROADS",
    "MAX_STATIONS": None,
    "DEFAULT_SERVICE_TIME": "TOTAL_CALLS",
    "CRS": "INCIDENTS",
    **dict.fromkeys(("CALIBRATION", "TURNOUT_TIME", "BUSY_FRACTION", "CLASS_FIELD", "DISTRICT_FIELD", "UNIT_FIELD")),
}


def arranged(job: Job) -> list[Parameter]:
    """The job's parameters with the main ones first, and `advanced` set on all the others."""
    names = {each.name for each in job.parameters}
    own = [each for each in job.parameters if each.required or not (each.advanced or each.name in _NEEDED_BESIDE)]
    main = [each.name for each in sorted(own, key=lambda each: not each.required)]
    declared = {each.name for each in job.parameters if not each.advanced}
    for name, beside in _NEEDED_BESIDE.items():
        if name in names and name not in main and (beside in main or name in declared):
            main.append(name)
    placed = [each.but(advanced=each.name not in main[:MOST_MAIN]) for each in job.parameters]
    return sorted(placed, key=lambda each: (each.advanced, list(SECTIONS).index(section_of(each))))


def section_of(parameter: Parameter) -> str:
    return _SECTION_OF.get(parameter.name) or _SECTION_OF.get(parameter.parent or "", _OWN)
