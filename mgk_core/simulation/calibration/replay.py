"""Runs a log's own calls through the simulation, many times over."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Monitor
from ...model.calibration import Calibration
from ...model.problem import Demand
from ...model.week import DAY, WEEK, WEEKDAYS
from ..assess import CannotEvaluate
from ..calls import replay_calls
from ..deployment import Deployment
from ..dispatch import dispatch
from ..dispatches import NOBODY
from ..staffing import unmet_need
from .evidence import Assumptions
from .history import History

SIMULATED_CALLS = 300_000


@dataclass(frozen=True, eq=False)
class Replay:
    """Runs × calls."""

    chance: Floats  # of being in time
    response: Floats
    site: Ints  # of the first to arrive, or -1
    mean_wait: float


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
    runs = max(math.ceil(SIMULATED_CALLS / history.calls), 2)
    times = _shuffled_weeks(history.log.minute, runs, rng)
    order = np.argsort(times, kind="stable")
    call = order % history.calls
    sent = dispatch(
        deployment, replay_calls(demand, service, times[order], point[call], call_class[call], rng), monitor
    )
    back = np.argsort(order).reshape(runs, -1)
    site = np.where(sent.first_crew == NOBODY, -1, sites[crews.site[sent.first_crew]])
    waits = sent.wait[np.isfinite(sent.wait)]
    return Replay(sent.in_time[back], sent.response[back], site[back], float(waits.mean()) if len(waits) else 0.0)


def _shuffled_weeks(minutes: Floats, runs: int, rng: np.random.Generator) -> Floats:
    """Each call keeps its hour of the week, in any week. So calls come as mgk:evaluate has them, without storms."""
    day = (minutes // DAY).astype(int)
    weeks = runs * np.bincount(np.unique(day) % len(WEEKDAYS), minlength=len(WEEKDAYS))[day % len(WEEKDAYS)]
    hour = np.tile(minutes % WEEK // 60, runs)
    return 60 * (hour + rng.random(len(hour))) + WEEK * rng.integers(np.tile(weeks, runs))
