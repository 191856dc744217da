"""mgk:calibrate, which fits the simulation to a dispatch log and tests it on calls that it has not seen."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from ..common.layers import Shape
from ..common.monitor import Monitor
from ..common.words import some_of
from ..inputs.calibration.write import calibration_text
from ..inputs.log.dispatches import read_dispatch_log
from ..inputs.service.classes import read_classes
from ..model.week import DAY
from ..results import calibration_wording as wording
from ..results.calibration_table import back_test_table
from ..results.record_tables import left_out_table
from ..results.report.page import Page
from ..simulation.breakdown import HOUR
from ..simulation.calibration.evidence import Assumptions
from ..simulation.calibration.history import History
from ..simulation.calibration.procedure import Calibrated, calibrate
from . import parameters as shared
from .evaluate import SITE_VEHICLES, with_plan_fields
from .job import FileOutput, Group, Job, NumberOutput, Outcome, TableOutput
from .parameters import service
from .parameters.log import LEFT_OUT, RECORD, log_options
from .parameters.travel import TRAVEL
from .request import Kind, Parameter, Request
from .steps.calibration_history import read_history

LONG_WAIT = 2.0  # minutes, on average

HOLD_OUT = Parameter(
    "HOLD_OUT",
    Kind.NUMBER,
    "Part of the log to test on, in percent",
    "The model is fitted on the days before these last ones, and forecasts them. The file is then fitted on all.",
    default=25.0,
    minimum=5,
    maximum=75,
)


def run(request: Request, monitor: Monitor) -> Outcome:
    request = with_plan_fields(request, monitor)
    assumed = Assumptions(
        target=request["RESPONSE_TARGET"],
        service_min=request["DEFAULT_SERVICE_TIME"],
        round_trip=request["ROUND_TRIP_FACTOR"],
        classes=() if request["CLASSES"] is None else read_classes(request["CLASSES"], monitor),
        seed=request["SEED"],
    )
    record = read_dispatch_log(log_options(request), monitor.span(0, 0.2))
    history = read_history(request, record, monitor.span(0.2, 0.3))
    _warn_of_unused(request, history, assumed, monitor)
    found = calibrate(history, assumed, request["HOLD_OUT"] / 100, monitor.span(0.3, 1))
    if not record.has_clocks:
        found = replace(
            found, test=replace(found.test, pairs=[each for each in found.test.pairs if each.record.by != HOUR])
        )
    test = found.test
    for sentence in wording.what_was_fitted(found.calibration, found.models, history.has_turnout):
        monitor.info(sentence)
    if test.overall.fits is False and test.mean_wait > LONG_WAIT:
        monitor.warn(
            f"In the model a call waits {test.mean_wait:,.1f} minutes for a vehicle, on average. Check the stations' "
            "vehicles, and for a log without clear times the time per call (DEFAULT_SERVICE_TIME)."
        )
    by_class = request["ROADS"] is not None and request["SPEED_FIELD"] is None and request["MATRIX"] is None
    scope = wording.own_fleet_only(len(history.log.incident), len(record.log.incident))
    tables = {"OUTPUT": back_test_table(test)}
    if request.wants(LEFT_OUT.name):
        tables[LEFT_OUT.name] = left_out_table(record.layer, record.fate)
    return Outcome(
        tables,
        [*wording.verdict(test), *scope, *wording.misfits(test), wording.refitted(found.calibration)],
        {
            "RECORD_ON_TIME_PERCENT": test.overall.record.on_time,
            "MODEL_ON_TIME_PERCENT": test.overall.model.on_time,
            "BRIER_SCORE": test.brier,
        },
        page=Page("calibrate.html", partial(_context, found, history, scope)),
        files={"CALIBRATION": calibration_text(replace(found.calibration, speeds_by_class=by_class))},
    )


def _warn_of_unused(request: Request, history: History, assumed: Assumptions, monitor: Monitor) -> None:
    log = history.log
    for name, times in (
        ("DISPATCH_FIELD", log.dispatched),
        ("ENROUTE_FIELD", log.en_route),
        ("CLEAR_FIELD", log.cleared),
    ):
        if request[name] is not None and not history.has(times):
            monitor.warn(f"Field '{request[name]}' ({name}) is not used: it is empty for most vehicles that arrived.")
    logged = {name.casefold() for name in history.classes.names}
    if unknown := [each.name for each in assumed.classes if each.name.casefold() not in logged]:
        monitor.warn(
            f"Table '{request['CLASSES'].name}' has classes that are not used, as the log's class field (CLASS_FIELD) "
            f"has too few calls of them, or none: {some_of(unknown)}."
        )
    if request["DEMAND"] is not None and request["MATRIX"] is None:
        monitor.warn(f"Layer '{request['DEMAND'].name}' (DEMAND) is not used, as there is no travel table (MATRIX).")


def _context(found: Calibrated, history: History, scope: list[str], monitor: Monitor) -> dict[str, Any]:
    from ..results.report.calibrate_page import calibrate_context

    return calibrate_context(found, history, scope, monitor)


_TIMES = [each for each in shared.DEMAND if each.name in ("DEFAULT_SERVICE_TIME", "ROUND_TRIP_FACTOR")]

JOB = Job(
    id="calibrate",
    title="Calibrate on a dispatch log",
    group=Group.EVALUATE,
    summary="Fits the simulation to what really happened: drives and how they vary, call handling, turnout, hours, "
    "classes of call, and how often vehicles are away. It forecasts the log's last part from the rest, shows the "
    "record beside the model, and writes a calibration file that the other tools take.",
    example="Give the sample town's call log with its time, station, type and class fields, today's stations with "
    "their id and vehicles fields, and its roads. Then give the file to 'Evaluate stations'.",
    parameters=(
        *shared.adapted(RECORD, without=["HOURS", "PERIOD_DAYS"]),
        *shared.adapted(
            shared.SITE_PLACES,
            SITES={"label": "Stations", "help": "As they were in the log's period.", "required": True},
            SITE_ID={
                "label": "Station id field",
                "help": "Its values are those of the log's station field.",
                "advanced": False,
            },
        ),
        SITE_VEHICLES,
        service.RESPONSE_TARGET.but(
            help="The time that the back-test counts calls within.", advanced=False, maximum=DAY
        ),
        *shared.adapted(_TIMES, DEFAULT_SERVICE_TIME={"help": "Without driving. Used if the log has no clear times."}),
        service.ROSTER,
        service.CLASSES.but(
            help="A table with the columns class, share, priority and target_min. It gives the log's classes the "
            "priorities and targets that a log cannot tell. Shares and response plans are the log's."
        ),
        HOLD_OUT,
        *shared.adapted(TRAVEL, without=["CALIBRATION"]),
        *shared.adapted(
            shared.DEMAND_PLACES,
            DEMAND={
                "label": "Points of the travel table",
                "help": "Needed only with a travel table. Each call takes the drives to its nearest point.",
                "required": False,
                "advanced": True,
            },
            DEMAND_ID={"help": "Names each point as the travel table does. Left empty, the feature id."},
        ),
        shared.SEED,
    ),
    tables=(
        TableOutput(
            "OUTPUT",
            "Record beside model",
            "The held-out calls and their forecast: overall, by class, district, hour, weekday and station, and the "
            "share within each minute.",
            Shape.NONE,
        ),
        LEFT_OUT,
    ),
    files=(
        FileOutput("CALIBRATION", "Calibration", "For the other tools. It holds no single call or address.", "json"),
    ),
    numbers=(
        NumberOutput("RECORD_ON_TIME_PERCENT", "Held-out calls reached in time, in percent"),
        NumberOutput("MODEL_ON_TIME_PERCENT", "The model's forecast of that, in percent"),
        NumberOutput("BRIER_SCORE", "The mean squared error of each held-out call's chance"),
    ),
    has_report=True,
    run=run,
)
