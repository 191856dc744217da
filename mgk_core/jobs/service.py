"""The service that a job simulates: its parameters, and the steps that read it with its study."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from ..common.errors import InputError
from ..common.layers import Shape
from ..common.monitor import Monitor
from ..inputs.parsing.ids import read_ids
from ..inputs.service.classes import read_classes
from ..inputs.service.compliance import read_compliance, warn_of_missing_rows
from ..inputs.service.hourly import read_hourly
from ..inputs.service.roster import read_roster
from ..model.compliance import ComplianceTable
from ..model.distribution import Distribution
from ..model.roster import Roster
from ..model.service import Service
from ..model.study import Sites, Study
from ..results.response_wording import service_in_words
from ..simulation.assess import Fleet, deploy, with_move_up
from ..simulation.replications import WANTED_MARGIN, SimulationOptions
from .calibration_input import calibrated_service
from .job import TableOutput
from .request import Kind, Parameter, Request
from .study import read_study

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


@dataclass(frozen=True, eq=False)
class Setting:
    """All that a simulation needs but the fleet."""

    study: Study
    service: Service
    options: SimulationOptions
    today: Roster | None  # from ROSTER, or else today's stations round the clock
    move_up: ComplianceTable | None = None  # today's

    def deploy(self, roster: Roster, subject: str, monitor: Monitor, is_today: bool = False) -> Fleet:
        """Where today's fleet follows a table, another may be sent from its way home, so that they compare fairly."""
        fleet = deploy(self.study, self.service, roster, subject, monitor)
        return fleet if self.move_up is None else with_move_up(fleet, self.move_up if is_today else {}, monitor)


def read_setting(request: Request, monitor: Monitor, types: Collection[str] = ()) -> Setting:
    """`types` are those of the job's own vehicles, besides today's. The tables come first, being quick to read."""
    service = read_service(request, monitor)
    study = read_study(request, monitor)
    today = Roster.round_the_clock(study.sites.today) if study.sites.existing.any() else None
    if request.get("ROSTER") is not None:
        today = read_roster(request["ROSTER"], study.sites, monitor, today_ids(request, study.sites))
        study = replace(study, sites=_staffed(study.sites, today, request, monitor))
    if request.get("HOSPITALS") is not None and any(need.service_min for _, need in service.needs):
        monitor.warn("A class's own service_min is its whole time per call: the drive to hospital is not added to it.")
    if request.get("SIMULATE", True):
        types = {*types, *(crew.type for crew in today or ())}
        service = calibrated_service(request, service, study.demand.round_trip, types, monitor)
        _refuse_hopeless_targets(service)
        for sentence in service_in_words(service):
            monitor.info(sentence)
    options = SimulationOptions(request["SEED"], request.get("SIMULATED_CALLS"))
    return Setting(study, service, options, today, _read_move_up(request, study.sites, today, monitor))


def read_service(request: Request, monitor: Monitor) -> Service:
    service = Service(
        request["RESPONSE_TARGET"],
        Distribution.constant(request["TURNOUT_TIME"]),
        Distribution.constant(request["HANDLING_TIME"]),
        Distribution.lognormal(request["TRAVEL_SPREAD"]),
    )
    if request.get("HOURLY") is not None:
        service = replace(service, hourly=read_hourly(request["HOURLY"], monitor))
    if request.get("CLASSES") is not None:
        service = replace(service, classes=read_classes(request["CLASSES"], monitor))
    return service


def today_ids(request: Request, sites: Sites) -> list[Any]:
    """Each site's id in the layer of today's stations, where that has an id field."""
    if request.get("EXISTING_ID") is None:
        return []
    layer, rows = sites.sources[-1]
    ids = read_ids(layer, request["EXISTING_ID"])
    return [ids[row] if row >= 0 else None for row in rows]


def _read_move_up(request: Request, sites: Sites, today: Roster | None, monitor: Monitor) -> ComplianceTable | None:
    layer = request.get("MOVE_UP")
    if layer is None:
        return None
    if today is None and "EXISTING" in request.parameters:
        raise InputError(f"{MOVE_UP} is for today's fleet. Give today's stations (EXISTING), or leave it out.")
    table = read_compliance(layer, sites, monitor, today_ids(request, sites))
    warn_of_missing_rows(table, today.most_on_duty if today else int(sites.vehicles.sum()), layer.name, monitor)
    return table


def _staffed(sites: Sites, roster: Roster, request: Request, monitor: Monitor) -> Sites:
    """The roster stands for the stations that are given, or in a job that plans, for today's."""
    for name in ("SITE_VEHICLES", "EXISTING_VEHICLES"):
        if request.get(name) is not None:
            monitor.info(f"The roster replaces field '{request[name]}'.")
    if "EXISTING" not in request.parameters:
        return replace(sites, vehicles=roster.vehicles)
    return replace(sites, today=roster.vehicles, existing=sites.existing | (roster.vehicles > 0))


def _refuse_hopeless_targets(service: Service) -> None:
    for each in service.classes:
        lead = service.handling_of(each).values[0] + service.turnout_of(each).values[0]
        target = service.target if each.target is None else each.target
        if target < lead:
            whose = RESPONSE_TARGET if each.target is None else f"{each.needs[0].origin}: 'target_min'"
            raise InputError(
                f"{whose} is {target:g}, which is shorter than call handling and turnout (HANDLING_TIME and "
                f"TURNOUT_TIME), {lead:g}, so no call could be on time. Raise the target or lower those."
            )
