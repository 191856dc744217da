"""Simulates fleets on the same calls, in independent replications of bounded length, so that memory stays flat."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..common.monitor import Monitor
from ..model.week import WEEK
from .calls import Calls, draw_calls
from .deployment import Deployment
from .dispatch import dispatch
from .dispatches import Dispatches
from .move_up.dispatch import dispatch_roaming
from .statistics import BATCHES, Statistics

WANTED_MARGIN = 0.2  # points
FIRST_RUN, LONGEST_RUN = 500_000, 4_000_000  # calls
REPLICATION_CALLS = 100_000
WARM_UP_CALLS = 6_000  # and at least one cycle


@dataclass(frozen=True)
class SimulationOptions:
    """`calls` is None for as many as give a margin of WANTED_MARGIN points, up to LONGEST_RUN."""

    seed: int = 1
    calls: int | None = None
    effort: float = 1.0  # less shortens a run of no stated length, and widens the margin that it is content with

    @property
    def wanted_margin(self) -> float:
        return WANTED_MARGIN / math.sqrt(self.effort)


def simulate(deployments: Sequence[Deployment], options: SimulationOptions, monitor: Monitor) -> list[Statistics]:
    """Every fleet's totals, on the same calls. They share their service, and each must keep up.

    Where their call rates differ, each meets its own share of the calls of the highest rates.
    """
    rng = np.random.default_rng(options.seed)
    totals = [Statistics(deployment) for deployment in deployments]
    if options.calls is not None:
        _simulate(totals, options.calls, rng, monitor)
        return totals
    done = _simulate(totals, int(options.effort * FIRST_RUN), rng, monitor.span(0, 0.5))
    excess = max(each.margin for each in totals) / options.wanted_margin
    # One more stage of a length fixed now (Stein's rule): running on until the margin looks small would flatter it.
    more = min(done * 1.2 * excess**2, options.effort * LONGEST_RUN) - done
    if excess > 1 and more > 0:
        _simulate(totals, more, rng, monitor.span(0.5, 1))
    return totals


def answer(deployment: Deployment, calls: Calls, monitor: Monitor) -> Dispatches:
    if deployment.move_up is None:
        return dispatch(deployment, calls, monitor)
    return dispatch_roaming(deployment, deployment.move_up, calls, monitor)


def _simulate(totals: Sequence[Statistics], calls: float, rng: np.random.Generator, monitor: Monitor) -> float:
    """Adds at least so many calls to the totals, and says about how many.

    Time is cut into blocks of whole cycles, which are dealt out to the batches. A replication is a few blocks.
    """
    deployments = [each.deployment for each in totals]
    highest = np.max([deployment.demand.rate for deployment in deployments], axis=0)
    demand, service = replace(deployments[0].demand, rate=highest), deployments[0].service
    rate, cycle = math.fsum(demand.rate), max(deployment.cycle for deployment in deployments)

    def minutes_for(count: float) -> float:
        return math.ceil(count / rate / cycle) * cycle if cycle else count / rate

    blocks = BATCHES * math.ceil(calls / (BATCHES * REPLICATION_CALLS))
    block, warm_up = minutes_for(calls / blocks), minutes_for(WARM_UP_CALLS)
    together = max(int(REPLICATION_CALLS / (rate * block) + 0.5), 1)
    for each in totals:
        each.expect(rate * block * blocks)
    for done in range(0, blocks, together):
        monitor.progress(done / blocks)
        batches = np.arange(done, min(done + together, blocks)) % BATCHES
        # Each goes on through the week from where the last stopped, so that every weekday gets its share.
        edges = done * block % WEEK + warm_up + block * np.arange(len(batches) + 1)
        # Calls go on after the last block, or a need that waits at its end would meet no more urgent one.
        drawn = draw_calls(demand, service, edges[0] - warm_up, edges[-1] + WARM_UP_CALLS / rate / 6, rng)
        for each in totals:
            own = drawn.thinned(
                np.divide(each.deployment.demand.rate, highest, out=np.ones_like(highest), where=highest > 0)
            )
            each.add(answer(each.deployment, own, monitor), edges, batches)
    return rate * block * blocks
