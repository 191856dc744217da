"""From vehicles at a study's sites to an Evaluation, or to the reason that there can be none."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.arrays import Ints
from ..common.errors import InputError
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from ..model.plan import UNASSIGNED
from ..model.study import Study
from .deployment import Deployment
from .hypercube import solve_hypercube
from .points import point_outcomes
from .result import Evaluation
from .stability import MOST_VEHICLES, keeps_up, least_fleet
from .statistics import WANTED_MARGIN, SimulationOptions, Statistics, simulate

MOST_PAIRS = 60_000_000  # of stations and points, about 3 GB
CURVE_STEPS = 240


class CannotEvaluate(InputError):
    """The fleet has no steady figures. The message says why, and what would."""


class Overloaded(CannotEvaluate):
    """The fleet cannot keep up with its calls."""


@dataclass(frozen=True, eq=False)
class Fleet:
    """Vehicles at a study's sites, known to keep up. The deployment's stations are the sites that have any."""

    vehicles: Ints
    deployment: Deployment


def deploy(study: Study, vehicles: Ints, subject: str, monitor: Monitor, assigned: Ints | None = None) -> Fleet:
    """With `assigned`, a point is answered by that site alone, or where it is UNASSIGNED by its nearest station alone.

    `subject` starts a sentence about the fleet, such as "Today's fleet".
    """
    sites = np.flatnonzero(vehicles > 0)
    _refuse_hopeless(study, vehicles, subject)
    drive = study.router.times(monitor, sites=sites).dense()
    deployment = Deployment(study.demand, vehicles[sites], drive)
    if assigned is not None:
        deployment = deployment.districted(np.where(assigned == UNASSIGNED, assigned, np.searchsorted(sites, assigned)))
    if not study.demand.rate[deployment.reached].any():
        raise CannotEvaluate(f"{subject} can reach no point that has calls. Check the roads, or the travel table.")
    if not keeps_up(deployment, monitor):
        ids = [study.sites.places.ids[site] for site in sites]
        raise Overloaded(_overload_message(deployment, ids, subject, monitor))
    _warn_of_unreached(study, deployment, subject, monitor)
    return Fleet(vehicles, deployment)


def assess(fleets: Sequence[Fleet], run: SimulationOptions, monitor: Monitor) -> list[Evaluation]:
    """Every fleet on the same calls."""
    tallies = simulate([fleet.deployment for fleet in fleets], run, monitor.span(0, 0.9))
    margin = max(tally.margin for tally in tallies)
    if run.calls is None and margin > 1.5 * WANTED_MARGIN:
        monitor.warn(
            f"Queues are so long that {tallies[0].calls:,} simulated calls leave a margin of {margin:.2f} points. For "
            "a finer figure, raise SIMULATED_CALLS."
        )
    return [_evaluation(fleet.vehicles, tally, monitor) for fleet, tally in zip(fleets, tallies)]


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


def _refuse_hopeless(study: Study, vehicles: Ints, subject: str) -> None:
    require_calls(study)
    if not vehicles.any():
        raise CannotEvaluate(f"{subject} has no vehicles, so it answers no calls. Give a station at least one.")
    refuse_if_too_many(int(vehicles.sum()), subject)
    stations = np.count_nonzero(vehicles)
    if stations * len(study.demand) > MOST_PAIRS:
        raise CannotEvaluate(
            f"{subject} has {stations:,} stations, too many to simulate with {len(study.demand):,} demand points. Add "
            f"the points up on a grid, to at most {MOST_PAIRS // stations:,}."
        )


def _overload_message(deployment: Deployment, ids: list[Any], subject: str, monitor: Monitor) -> str:
    has, needs = deployment.vehicles, least_fleet(deployment, monitor)
    short = some_of(f"{needs[at]:,} at station {ids[at]}" for at in np.flatnonzero(needs > has))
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


def _evaluation(vehicles: Ints, tally: Statistics, monitor: Monitor) -> Evaluation:
    deployment, target = tally.deployment, tally.target
    sites = np.flatnonzero(vehicles > 0)
    busy, outside = np.zeros((2, len(vehicles)))
    busy[sites], outside[sites] = tally.busy, tally.outside
    point_on_time, point_delay = point_outcomes(deployment, tally.snapshots, target.allowance, monitor)
    second_opinion = solve_hypercube(deployment, target.allowance, monitor)
    p90 = tally.percentile(90)
    longest = max(2.5 * target.minutes, 1.25 * p90 if math.isfinite(p90) else 0.0)
    curve = np.union1d(np.linspace(0, longest, CURVE_STEPS + 1), [target.minutes])
    return Evaluation(
        vehicles=vehicles,
        target=target.minutes,
        turnout=target.turnout,
        calls=tally.calls,
        on_time=tally.on_time,
        margin=tally.margin,
        mean_response=tally.mean_response,
        p90_response=p90,
        mean_wait=tally.mean_wait,
        hypercube_on_time=None if second_opinion is None else second_opinion.on_time,
        curve_minutes=curve,
        curve_percent=tally.percent_within(curve),
        site_busy=busy,
        site_outside=outside,
        point_station=np.where(deployment.reached, sites[deployment.home], UNASSIGNED),
        point_on_time=point_on_time,
        point_response=target.turnout + point_delay,
        point_drive=np.where(deployment.reached, deployment.home_drive, np.nan),
        ceiling=tally.ceiling,
        batches=tally.batches,
    )
