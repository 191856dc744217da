"""From a roster at a study's sites to an Evaluation, or to the reason that there can be none."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..common.arrays import Ints
from ..common.errors import InputError
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from ..model.compliance import ComplianceTable
from ..model.plan import UNASSIGNED
from ..model.roster import ANY_TYPE, Roster
from ..model.service import Service
from ..model.study import Study
from .deployment import Deployment
from .evaluation import evaluation_of
from .move_up.ways import MoveUp, Ways
from .replications import SimulationOptions, simulate
from .result import Evaluation
from .stability import MOST_VEHICLES, keeps_up, least_fleet
from .staffing import staffing_gaps, unmet_need

MOST_PAIRS = 60_000_000  # of stations and points, about 3 GB


class CannotEvaluate(InputError):
    """The fleet has no steady figures. The message says why, and what would."""


class Overloaded(CannotEvaluate):
    """The fleet cannot keep up with its calls."""


@dataclass(frozen=True, eq=False)
class Fleet:
    """A roster at a study's sites, known to keep up. The deployment's stations are the sites that it staffs."""

    study: Study
    roster: Roster
    deployment: Deployment


def deploy(
    study: Study, service: Service, roster: Roster, subject: str, monitor: Monitor, assigned: Ints | None = None
) -> Fleet:
    """With `assigned`, a point is answered by that site alone, or where it is UNASSIGNED by its nearest station alone.

    `subject` starts a sentence about the fleet, such as "Today's fleet".
    """
    _refuse_hopeless(study, roster, subject)
    if reason := unmet_need(service, roster):
        raise CannotEvaluate(f"{subject} cannot answer every call. {reason}")
    sites, crews = roster.at_stations()
    deployment = Deployment(study.demand, service, crews, study.router.times(monitor, sites=sites).dense())
    if assigned is not None:
        deployment = deployment.districted(np.where(assigned == UNASSIGNED, assigned, np.searchsorted(sites, assigned)))
    if not study.demand.rate[np.isfinite(deployment.class_drive).any(axis=0)].any():
        raise CannotEvaluate(f"{subject} can reach no point that has calls. Check the roads, or the travel table.")
    if not keeps_up(deployment, monitor):
        ids = [study.sites.places.ids[site] for site in sites]
        raise Overloaded(_overload_message(deployment, ids, subject, monitor))
    _warn_of_unreached(study, deployment, subject, monitor)
    for gap in staffing_gaps(service, roster, subject):
        monitor.warn(gap)
    return Fleet(study, roster, deployment)


def with_move_up(fleet: Fleet, table: ComplianceTable, monitor: Monitor, ways: Ways | None = None) -> Fleet:
    """The same fleet when it follows a table, or with an empty one, when it can only be sent from its way home."""
    stations = np.unique(fleet.roster.site)
    if ways is None:
        posts = np.union1d(stations, [stand.site for stands in table.values() for stand in stands]).astype(int)
        ways = Ways.of(fleet.study, posts, monitor)
    move_up = MoveUp(ways, np.searchsorted(ways.sites, stations), table)
    return replace(fleet, deployment=replace(fleet.deployment, move_up=move_up))


def assess(fleets: Sequence[Fleet], options: SimulationOptions, monitor: Monitor) -> list[Evaluation]:
    """Every fleet on the same calls."""
    found = simulate([fleet.deployment for fleet in fleets], options, monitor.span(0, 0.9))
    margin = max(each.margin for each in found)
    if options.calls is None and margin > 1.5 * options.wanted_margin:
        monitor.warn(
            f"Queues are so long that {found[0].calls:,} simulated calls leave a margin of {margin:.2f} points. For "
            "a finer figure, raise SIMULATED_CALLS."
        )
    return [evaluation_of(fleet.study, fleet.roster, each, monitor) for fleet, each in zip(fleets, found)]


def require_calls(study: Study) -> None:
    if not study.demand.rate.any():
        raise CannotEvaluate(
            f"Layer '{study.points.layer.name}' has no calls, so none can be simulated. Give a call rate above zero "
            "(TOTAL_CALLS or CALL_RATE)."
        )


def refuse_if_too_many(vehicles: int, subject: str) -> None:
    if vehicles > MOST_VEHICLES:
        raise CannotEvaluate(
            f"{subject} has {vehicles:,} vehicles, and at most {MOST_VEHICLES:,} can be simulated. Count those on "
            "duty at one time, or study a part of the area."
        )


def _refuse_hopeless(study: Study, roster: Roster, subject: str) -> None:
    require_calls(study)
    vehicles = roster.vehicles
    if not vehicles.any():
        raise CannotEvaluate(f"{subject} has no vehicles, so it answers no calls. Give a station at least one.")
    refuse_if_too_many(roster.most_on_duty, subject)
    stations = np.count_nonzero(vehicles)
    if stations * len(study.demand) > MOST_PAIRS:
        raise CannotEvaluate(
            f"{subject} has {stations:,} stations, too many to simulate with {len(study.demand):,} demand points. Add "
            f"the points up on a grid, to at most {MOST_PAIRS // stations:,}."
        )


def _overload_message(deployment: Deployment, ids: list[Any], subject: str, monitor: Monitor) -> str:
    has, needs = deployment.roster.size, least_fleet(deployment, monitor)
    short = some_of(
        " ".join(
            filter(None, (f"{enough:,}", crew.type.strip(ANY_TYPE), f"at station {ids[crew.site]}", str(crew.shift)))
        )
        for crew, enough in zip(deployment.roster, needs)
        if enough > crew.vehicles
    )
    return (
        f"{subject} cannot keep up with its calls: with {counted(has.sum(), 'vehicle')} the queue grows without end, "
        f"so it has no on-time share. From these stations, the least fleet that could is "
        f"{counted(needs.sum(), 'vehicle')}, with {short}. If that is far from what you expect, check the unit of the "
        "calls (CALL_RATE_UNIT) and the time per call."
    )


def _warn_of_unreached(study: Study, deployment: Deployment, subject: str, monitor: Monitor) -> None:
    lost = np.flatnonzero(~deployment.reached)
    if len(lost):
        share = study.demand.rate[lost].sum() / study.demand.rate.sum()
        monitor.warn(
            f"{subject} has no way to {counted(len(lost), 'demand point')} with {share:.2%} of the calls: "
            f"{some_of((study.points.places.ids[point] for point in lost), 10)}. Those calls count as late, and are "
            "left out of the mean response and wait."
        )
