"""mgk:performance, a dispatch log to the figures of a Standards of Cover study."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.layers import Shape
from ..common.monitor import Monitor
from ..common.words import counted
from ..inputs.log.dispatches import read_dispatch_log
from ..inputs.log.fates import Fate
from ..inputs.log.labels import positions_among
from ..inputs.log.stations import nearest_was_first, read_stations
from ..inputs.places import is_placed
from ..inputs.service.classes import read_classes
from ..model.dispatch_log import DispatchLog, Labels
from ..model.times import Places
from ..results.performance_wording import sentences, warn_of_gaps
from ..results.record_tables import late_calls_table, left_out_table, performance_table
from ..results.report.page import Page
from ..simulation.performance import first_to_arrive, measure
from . import parameters as shared
from .job import Group, Job, NumberOutput, Outcome, TableOutput
from .parameters import service
from .parameters.log import LEFT_OUT, RECORD, log_options
from .request import Kind, Parameter, Request


def run(request: Request, monitor: Monitor) -> Outcome:
    sites = request["SITES"]
    stations = None if sites is None else read_stations(sites, request["SITE_ID"], request["SITE_VEHICLES"], monitor)
    record = read_dispatch_log(log_options(request), monitor.span(0.0, 0.7), sites is not None)
    log, first = record.log, first_to_arrive(record.log)
    targets, nearest = _targets(log, request, monitor), _nearest_first(log, first, stations, request, monitor)
    monitor.progress(0.8)
    found = measure(log, first, targets, nearest, record.hours_a_day, record.has_clocks)
    warn_of_gaps(found, record, monitor)
    monitor.progress(0.9)
    tables = {"BREAKDOWN": performance_table(found)}
    if request.wants("LATE_CALLS"):
        tables["LATE_CALLS"] = late_calls_table(found, record.layer)
    if request.wants("LEFT_OUT"):
        tables["LEFT_OUT"] = left_out_table(record.layer, record.fate)
    figures = {
        "ON_TIME_PERCENT": found.overall.on_time,
        "MEAN_RESPONSE": found.overall.mean_min,
        "P90_RESPONSE": found.overall.p90_min,
        "INCIDENTS_COUNTED": int(found.overall.calls),
        "NO_ARRIVAL": int(found.further["no_arrival"][0]),
        "ROWS_LEFT_OUT": int((record.fate != Fate.COUNTED).sum()),
        "OVERLAP_PERCENT": float(found.further["overlap"][0]),
        "NEAREST_FIRST_PERCENT": float(found.further["near_first"][0]),
    }
    numbers = {name: None if math.isnan(value) else value for name, value in figures.items()}

    def context(monitor: Monitor) -> dict[str, Any]:
        from ..results.report.performance_page import performance_context

        return performance_context(found, record, stations, request["ZONES"], monitor)

    return Outcome(tables, sentences(found), numbers, crs_layer=record.layer, page=Page("performance.html", context))


def _targets(log: DispatchLog, request: Request, monitor: Monitor) -> Floats:
    layer, usual = request["CLASSES"], request["RESPONSE_TARGET"]
    if layer is None:
        return np.full(len(log.minute), usual)
    classes = read_classes(layer, monitor, needs_shares=False)
    targets = np.array([*(each.target or usual for each in classes), usual])
    if log.call_class is None:
        if len(classes) > 1:
            raise InputError(
                f"Layer '{layer.name}' has {counted(len(classes), 'class', 'classes')}, but the log's are not known. "
                "Choose the field with each call's class (CLASS_FIELD), or leave CLASSES empty."
            )
        return np.full(len(log.minute), targets[0])
    what = f"classes that are not in layer '{layer.name}', and so have the target of {usual:g} minutes"
    return targets[positions_among(log.call_class, [each.name for each in classes], what, monitor)]


def _nearest_first(
    log: DispatchLog, first: Ints, stations: Places | None, request: Request, monitor: Monitor
) -> Floats:
    if stations is not None and log.station is None:
        monitor.warn(
            "To learn how often the nearest station was first, choose the log's station field (STATION_FIELD)."
        )
    if stations is None or log.station is None or not is_placed(log.lonlat).any():
        return np.full(len(first), np.nan)
    if request["SITE_ID"] is None:
        monitor.warn(
            f"The log's stations are taken for feature ids of layer '{stations.layer_name}'. If not, set SITE_ID."
        )
    came_from = Labels(log.station.names, np.where(np.isnan(log.arrived[first]), -1, log.station.codes[first]))
    return nearest_was_first(log, came_from, stations, monitor)


JOB = Job(
    id="performance",
    title="Performance from a call log",
    group=Group.EVALUATE,
    summary="Reports what a dispatch log shows: the share of calls reached in time, and the mean and 90th percentile "
    "of call handling, turnout, travel, and first and full response, by class, district, hour, weekday, station and "
    "vehicle. It uses whichever fields the log has, and lists every row that it leaves out.",
    example="Take the sample town's call log, with the fields received, arrived, cleared, incident and unit, and its "
    "zones as districts.",
    parameters=(
        *RECORD,
        service.RESPONSE_TARGET.but(
            help="A call is in time when its first vehicle arrives this long after the call, or sooner.", advanced=False
        ),
        service.CLASSES.but(help="A table with the columns class and target_min, for classes with their own target."),
        Parameter(
            "SITES",
            Kind.LAYER,
            "Stations",
            "With a station field in the log, they show how often the nearest station was first.",
            shapes=shared.PLACES,
        ),
        Parameter("SITE_ID", Kind.FIELD, "Station id field", "As the log names its stations.", parent="SITES"),
        Parameter("SITE_VEHICLES", Kind.FIELD, "Vehicles field", "A station with 0 is closed.", parent="SITES"),
    ),
    tables=(
        TableOutput("BREAKDOWN", service.BREAKDOWN.label, service.BREAKDOWN.help, Shape.NONE),
        TableOutput("LATE_CALLS", "Late calls", "Each call that was not reached in time.", Shape.POINT, optional=True),
        LEFT_OUT,
    ),
    run=run,
    numbers=(
        NumberOutput("ON_TIME_PERCENT", "Calls reached in time, in percent"),
        NumberOutput("MEAN_RESPONSE", "Mean response, in minutes"),
        NumberOutput("P90_RESPONSE", "Minutes within which nine calls in ten are reached"),
        NumberOutput("INCIDENTS_COUNTED", "Incidents with an arrival"),
        NumberOutput("NO_ARRIVAL", "Incidents with no arrival"),
        NumberOutput("ROWS_LEFT_OUT", "Rows left out"),
        NumberOutput("OVERLAP_PERCENT", "Calls that came during another, in percent"),
        NumberOutput("NEAREST_FIRST_PERCENT", "Calls at which the nearest station was first, in percent"),
    ),
    has_report=True,
)
