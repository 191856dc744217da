"""The sample town's dispatch log: one row for each vehicle sent, with the usual gaps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from ...common.arrays import Floats
from ...common.layers import Column
from ...common.monitor import Monitor
from ...model.problem import Demand
from ...model.roster import Crew, Roster
from ...simulation.calls import Calls
from ...simulation.deployment import Deployment
from ...simulation.dispatch import dispatch
from .service import known_service, median_drive
from .streets import Node, Streets

DAYS = 28
_FIRST_MIDNIGHT = datetime(2024, 2, 5)  # a Monday
_SERVICE_CV = 0.6
_NOT_GEOCODED, _NEVER_CLEARED = 0.02, 0.03  # shares of incidents and of rows


@dataclass(frozen=True)
class Station:
    id: int
    name: str
    node: Node
    types: tuple[str, ...]  # of its vehicles


def call_log(
    rng: np.random.RandomState, streets: Streets, calls_hour: Floats, service_min: Floats, stations: Sequence[Station]
) -> tuple[list[Column], Floats]:
    """The log's columns and each row's place in km. The simulation's own rules decide which vehicle goes, and when."""
    service = known_service()
    zone = rng.permutation(np.repeat(np.arange(len(calls_hour)), rng.poisson(calls_hour * 24 * DAYS)))
    received = _call_minutes(rng, len(zone))
    xy = _somewhere_in(rng, np.array([streets.outline(block) for block in streets.blocks])[zone])
    on_task = rng.gamma(_SERVICE_CV**-2, service_min[zone] * _SERVICE_CV**2)
    call_class = np.searchsorted(np.cumsum(service.shares), rng.uniform(size=len(zone)))

    incident = np.repeat(np.arange(len(zone)), 1 + (call_class == 0))
    is_second = np.diff(incident, prepend=-1) == 0
    levels = rng.uniform(size=(3, len(incident)))
    lost = rng.uniform(size=len(zone)) < _NOT_GEOCODED
    turnout, luck = service.turnout.quantile(levels[0]), service.drive_factor.quantile(levels[1])
    alerted = received + service.handling.quantile(np.random.RandomState(len(zone)).uniform(size=len(zone)))
    second_min = service.classes[0].needs[1].service_min
    on_task = on_task[incident] * np.where(is_second, second_min / service_min[zone[incident]], 1.0)

    by_alert = np.argsort(alerted[incident], kind="stable")
    time, point, second = alerted[incident[by_alert]], incident[by_alert], is_second[by_alert]
    calls = Calls(
        first=np.flatnonzero(~second),
        time=time,
        point=point,
        call_class=call_class[point],
        need=call_class[point] + (call_class[point] > 0) + second,
        target=np.zeros(len(time)),
        lead=turnout[by_alert],
        service=(turnout + on_task)[by_alert],
        traffic=service.hourly.drive_at(time),
        luck=luck[by_alert],
        round_trip=2.0,
        seed=len(zone),
    )
    units = [(at, station, kind) for at, station in enumerate(stations) for kind in station.types]
    roster = Roster(len(stations), tuple(Crew(at, 1, kind.lower()) for at, _, kind in units))
    drive = median_drive(np.array([streets.minutes_from(station.node, zone, xy) for station in stations]))
    sent = dispatch(Deployment(Demand(*np.ones((3, len(zone)))), service, roster, drive.round(3)), calls, Monitor())

    rows = np.argsort(by_alert)
    unit, dispatched = sent.crew[rows].tolist(), sent.sent[rows]
    arrived = dispatched + turnout + sent.median[rows] * luck
    xy[lost] = np.nan
    columns = [
        Column("incident", str, [f"E24-{number + 1:05d}" for number in incident.tolist()], "Incident number"),
        Column("unit", str, [f"A{number + 1}" for number in unit], "Vehicle sent"),
        Column("received", str, _stamps(received[incident]), "Call received"),
        Column("arrived", str, _stamps(arrived), "Vehicle arrived"),
        Column(
            "cleared", str, _stamps(np.where(levels[2] < _NEVER_CLEARED, np.nan, arrived + on_task)), "Vehicle clear"
        ),
        Column("dispatched", str, _stamps(dispatched), "Crew alerted"),
        Column("en_route", str, _stamps(dispatched + turnout), "Vehicle left"),
        Column("station", int, [units[number][1].id for number in unit], "Its station"),
        Column("type", str, [units[number][2] for number in unit], "Its type"),
        Column("class", str, [service.classes[each].name for each in call_class[incident]], "Class of call"),
    ]
    return columns, xy[incident]


def _call_minutes(rng: np.random.RandomState, count: int) -> Floats:
    """In order, and twice as many in the afternoon as before dawn, as the table of hours has it."""
    hours = np.arange(24 * DAYS)
    weight = 1 + np.cos((hours - 15) * np.pi / 12) / 3
    return np.sort(60 * (rng.choice(hours, count, p=weight / weight.sum()) + rng.uniform(size=count)))


def _somewhere_in(rng: np.random.RandomState, outlines: Floats) -> Floats:
    east, north = rng.uniform(0.05, 0.95, (2, len(outlines), 1))
    south_side = (1 - east) * outlines[:, 0] + east * outlines[:, 1]
    north_side = (1 - east) * outlines[:, 3] + east * outlines[:, 2]
    return (1 - north) * south_side + north * north_side


def _stamps(minutes: Floats) -> list[str | None]:
    return [
        None if np.isnan(after) else str(_FIRST_MIDNIGHT + timedelta(seconds=int(60 * after)))
        for after in minutes.tolist()
    ]
