"""Runs a log's own calls through the simulation, many times over."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.monitor import Monitor
from ...model.calibration import Calibration
from ...model.problem import Demand
from ...model.service import Hourly
from ...model.week import DAY, HOURS_A_DAY, WEEK
from ..assess import CannotEvaluate
from ..calls import replay_calls
from ..deployment import Deployment
from ..dispatch import dispatch
from ..dispatches import NOBODY
from ..staffing import unmet_need
from .evidence import Assumptions
from .history import History

SIMULATED_CALLS = 200_000
RUNS = (3, 100)  # at the most, the simulation's luck is a tenth of the record's


@dataclass(frozen=True, eq=False)
class Replay:
    """Runs × calls."""

    minute: Floats
    chance: Floats  # of being in time
    response: Floats
    site: Ints  # of the first to arrive, or -1
    mean_wait: float
    clumping: float  # late calls come together, so a share in time has this many times the variance of a coin's


def replay(
    calibration: Calibration, history: History, call_class: Ints, assumed: Assumptions, monitor: Monitor
) -> Replay:
    """A call without a place takes that of another, since it too took a vehicle."""
    rng, ground = np.random.default_rng(assumed.seed), history.ground
    service = calibration.service(assumed.target, assumed.round_trip, {crew.type for crew in ground.roster})
    if reason := unmet_need(service, ground.roster):
        raise CannotEvaluate(f"The stations have too few vehicles for what the log's calls are sent. {reason}")
    known = history.place[history.place >= 0]
    places, point = np.unique(
        np.where(history.place >= 0, history.place, rng.choice(known, history.calls)), return_inverse=True
    )
    sites, crews = ground.roster.at_stations()
    ones = np.ones(len(places))
    demand = Demand(ones, ones, assumed.service_min * ones, round_trip=assumed.round_trip)
    deployment = Deployment(demand, service, crews, ground.medians(calibration.drives[0], places)[sites])
    runs = int(np.clip(math.ceil(SIMULATED_CALLS / history.calls), *RUNS))
    copies, times = _copies(history, service.hourly, runs, rng)
    order = np.argsort(times, kind="stable")
    call = np.repeat(np.arange(history.calls), copies)[order]
    calls = replay_calls(demand, service, times[order], point[call], call_class[call], rng)
    sent = dispatch(deployment, calls, monitor)
    each_run = np.argsort(order)[np.cumsum(copies) - copies + np.arange(runs)[:, None] % copies]
    site = np.where(sent.first_crew == NOBODY, -1, sites[crews.site[sent.first_crew]])
    waits = sent.wait[np.isfinite(sent.wait)]
    return Replay(
        minute=times[order][each_run],
        chance=sent.in_time[each_run],
        response=sent.response[each_run],
        site=site[each_run],
        mean_wait=float(waits.mean()) if len(waits) else 0.0,
        clumping=_clumping(times[order], sent.response <= calls.target[calls.first]),
    )


def _copies(history: History, hourly: Hourly, runs: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """How often each call is simulated, and when: in its own hour of the day, of any day.

    Calls then come as mgk:evaluate has them. At their real times, the log's own luck would be repeated in every run.
    """
    minute, hour = history.log.minute, history.hour
    days = min(len(np.unique(minute // DAY)), max(np.ptp(minute) / DAY, 1))
    weeks = math.ceil(runs * days * DAY / WEEK)
    by_day = hourly.calls.reshape(-1, HOURS_A_DAY)
    wanted = weeks * by_day.sum(axis=0) * history.calls / (days * HOURS_A_DAY)
    copies = np.maximum(wanted[hour] / np.bincount(hour)[hour] + rng.random(len(hour)), 1).astype(int)
    hour = np.repeat(hour, copies)
    running = np.cumsum(by_day, axis=0)
    weekday = (running[:, hour] < rng.random(len(hour)) * running[-1, hour]).sum(axis=0)
    return copies, WEEK * rng.integers(weeks, size=len(hour)) + DAY * weekday + 60 * (hour + rng.random(len(hour)))


def _clumping(times: Floats, in_time: Bools) -> float:
    weekly = np.bincount((times // WEEK).astype(int), in_time - in_time.mean())
    return max(float((weekly**2).sum() / max(len(times) * in_time.var(), 1)), 1.0)
