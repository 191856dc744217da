"""How often a call that needs several vehicles has all of them in time."""

from __future__ import annotations

import math

import numpy as np

from ..common.monitor import Monitor
from .calls import draw_calls
from .deployment import Deployment
from .dispatch import dispatch
from .targets import SLACK

RUNS, CALLS, WARM_UP = 4, 100_000, 5_000


def full_response_percent(deployment: Deployment, minutes: float, seed: int, monitor: Monitor) -> float | None:
    """The first within the call's own target, and the last within `minutes`. None if no such call came."""
    rng, met = np.random.default_rng([seed, 2]), []
    for run in range(RUNS):
        monitor.progress(run / RUNS)
        calls = draw_calls(deployment.demand, deployment.service, 0.0, CALLS / math.fsum(deployment.demand.rate), rng)
        sent, several = dispatch(deployment, calls, monitor), np.diff(calls.first, append=len(calls.time)) > 1
        in_time = (sent.response <= calls.target[calls.first] + SLACK) & (sent.full_response <= minutes + SLACK)
        met.append(in_time[WARM_UP:][several[WARM_UP:]])
    every = np.concatenate(met)
    return float(100 * every.mean()) if len(every) else None
