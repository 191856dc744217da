"""mgk:demandfromincidents, a call log to call rates and service times."""

from __future__ import annotations

import math

import numpy as np

from ..common.layers import Column, Layer, Shape, Table
from ..common.monitor import Monitor
from ..common.words import counted
from ..inputs.demand import HAS_DRIVE
from ..inputs.log.call_rates import CallRates, call_rates
from ..inputs.log.fates import Fate
from ..inputs.log.options import RateOptions
from ..results.record_tables import left_out_table
from ..results.tables import with_attributes
from .job import Group, Job, NumberOutput, Outcome, TableOutput
from .parameters import log
from .request import Kind, Parameter, Request
from .steps.study import options_of


def run(request: Request, monitor: Monitor) -> Outcome:
    rates = call_rates(log.log_options(request), options_of(request, RateOptions), monitor)
    _describe_service(rates, request, monitor)
    tables = {"OUTPUT": _demand_table(rates, request)}
    if request.wants("LEFT_OUT"):
        tables["LEFT_OUT"] = left_out_table(request["INCIDENTS"], rates.fate)
    figures = {
        "INCIDENTS_COUNTED": int(rates.incidents.sum()),
        "ROWS_LEFT_OUT": int((rates.fate != Fate.COUNTED).sum()),
        "DAYS_COVERED": rates.days,
        "CALLS_AN_HOUR": math.fsum(rates.calls_hour),
        "MEAN_SERVICE_TIME": float(rates.overall.mean[0]),
        "OVERALL_SERVICE_CV": float(rates.overall.cv[0]),
    }
    numbers = {name: None if math.isnan(value) else value for name, value in figures.items()}
    return Outcome(tables, _answer(rates, request), numbers, crs_layer=request.get("ZONES", request["INCIDENTS"]))


def _demand_table(rates: CallRates, request: Request) -> Table:
    rows = np.arange(len(rates.incidents))
    has_drive = bool(rates.overall.timed[0]) and request["ARRIVAL_FIELD"] is None
    columns = [
        Column("incidents", int, rates.incidents, "Incidents"),
        Column("calls_hour", float, rates.calls_hour, "Calls an hour"),
        Column("svc_min", float, rates.service.mean, "Mean time per call (min)"),
        Column("svc_cv", float, rates.service.cv, "Variation of the time per call"),
        Column("svc_calls", int, rates.service.timed, "Calls that were timed"),
        Column(HAS_DRIVE, int, np.full(len(rows), int(has_drive)), "1 if the time per call includes driving"),
    ]
    if rates.district is not None:
        columns.append(Column("district", str, rates.district, "District of most of its calls"))
    if isinstance(rates.areas, Layer):
        return Table("Demand from calls", with_attributes(columns, [(rates.areas, rows)]), rates.areas)
    return Table("Demand from calls", [Column("id", int, rows + 1), *columns], rates.areas)


def _describe_service(rates: CallRates, request: Request, monitor: Monitor) -> None:
    timed, total = rates.overall.timed[0], rates.incidents.sum()
    if not timed:
        if request["CLEAR_FIELD"]:
            monitor.warn(f"Field '{request['CLEAR_FIELD']}' gives no call a usable time, so svc_min is empty.")
        return
    start = "its first vehicle's arrival" if request["ARRIVAL_FIELD"] else "the call"
    monitor.info(
        f"{timed:,} of {counted(total, 'incident')} are timed, each from {start} until its last vehicle clears."
    )
    few = (rates.service.timed < request["MIN_CALLS"]).sum()
    if few:
        monitor.info(
            f"The overall time per call stands in for {counted(few, 'area')} with fewer than "
            f"{counted(request['MIN_CALLS'], 'timed call')}."
        )


def _answer(rates: CallRates, request: Request) -> list[str]:
    hours = f" in the hours {request['HOURS']}" if request["HOURS"] else ""
    areas = counted(len(rates.incidents), "hexagon" if request["ZONES"] is None else "zone")
    count = (
        f"Counted {counted(rates.incidents.sum(), 'incident')} from {counted(len(rates.fate), 'row')} in {areas}: "
        f"{rates.calls_hour.sum():.4g} calls an hour{hours}, over {rates.days:g} day{'' if rates.days == 1 else 's'}."
    )
    mean, cv = rates.overall.mean[0], rates.overall.cv[0]
    if math.isnan(mean):
        return [count, "No call is timed. Plan with calls_hour as CALL_RATE, and your own DEFAULT_SERVICE_TIME."]
    driving = (
        "That leaves out the drive to the call, which planning adds. It includes any drive to hospital."
        if request["ARRIVAL_FIELD"]
        else f"That includes driving, which the field {HAS_DRIVE} tells the planning tools not to add again."
    )
    variation = "" if math.isnan(cv) else f", and set SERVICE_CV to {cv:.2f}"
    return [
        count,
        f"A call keeps a vehicle busy for {mean:.1f} minutes on average. {driving}",
        f"Plan with calls_hour as CALL_RATE and svc_min as SERVICE_TIME{variation}.",
    ]


PARAMETERS = (
    log.INCIDENTS,
    log.TIME_FIELD,
    log.CLEAR_FIELD,
    log.INCIDENT_ID,
    log.ZONES,
    Parameter(
        "CELL_SIZE",
        Kind.NUMBER,
        "Or hexagons of this width, in km",
        "From side to side, which is also from one centre to the next. Left empty, 1 km.",
        advanced=False,
        minimum=0.01,
    ),
    log.HOURS,
    log.PERIOD_DAYS,
    log.DATE_FIELD,
    log.ARRIVAL_FIELD,
    log.DATE_ORDER,
    log.TIME_ZONE,
    Parameter(
        "SPREAD_UNPLACED",
        Kind.FLAG,
        "Spread calls without a place",
        "Raises every call rate in proportion, so that calls with a failed geocode still count towards the workload.",
        default=RateOptions.spread_unplaced,
    ),
    Parameter(
        "MIN_CALLS",
        Kind.INTEGER,
        "Fewest timed calls for an area's own time per call",
        "An area with fewer gets the mean and variation of the whole log.",
        default=RateOptions.min_calls,
        minimum=1,
    ),
    log.DISTRICT_FIELD.but(
        help="With it, each area gets a field 'district': the one that most of its calls name.",
        advanced=True,
        proposed=(),
    ),
)

JOB = Job(
    id="demandfromincidents",
    title="Demand from a call log",
    group=Group.PREPARE,
    summary="Turns a dispatch export into a demand layer: for each zone or hexagon, its calls an hour, how long a call "
    "keeps a vehicle busy, and how much that varies. An incident counts once however many vehicles went, and every "
    "row that is left out is reported.",
    example="Take the sample town's call log and zones, with the fields received, cleared and incident. Add the hours "
    "19-7 to plan for the night.",
    parameters=PARAMETERS,
    tables=(
        TableOutput("OUTPUT", "Demand from calls", "Each area with its calls and time per call.", Shape.POLYGON),
        log.LEFT_OUT,
    ),
    run=run,
    numbers=(
        NumberOutput("INCIDENTS_COUNTED", "Incidents counted"),
        NumberOutput("ROWS_LEFT_OUT", "Rows left out"),
        NumberOutput("DAYS_COVERED", "Days that the log covers"),
        NumberOutput("CALLS_AN_HOUR", "Calls an hour in all"),
        NumberOutput("MEAN_SERVICE_TIME", "Mean time per call, in minutes"),
        NumberOutput("OVERALL_SERVICE_CV", "Variation of the time per call"),
    ),
)
