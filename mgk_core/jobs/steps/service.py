"""Reads the service that a job simulates, with its study."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from ...common.errors import InputError
from ...common.monitor import Monitor
from ...inputs.parsing.ids import read_ids
from ...inputs.service.classes import read_classes
from ...inputs.service.compliance import read_compliance, warn_of_missing_rows
from ...inputs.service.hourly import read_hourly
from ...inputs.service.roster import read_roster
from ...model.compliance import ComplianceTable
from ...model.distribution import Distribution
from ...model.roster import Roster
from ...model.service import Service
from ...model.study import Sites, Study
from ...results.response_wording import service_in_words
from ...simulation.assess import Fleet, deploy, with_move_up
from ...simulation.replications import SimulationOptions
from ..parameters.service import MOVE_UP, RESPONSE_TARGET
from ..request import Request
from .calibration_input import calibrated_service
from .study import read_study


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
