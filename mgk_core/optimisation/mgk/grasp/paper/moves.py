"""The paper's local searches. A neighbourhood gives the plans that one move of one station's vehicles leads to."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Callable

import numpy as np

from .....common.monitor import Deadline, Monitor
from .....model.plan import Plan
from .construction import place, spare_counts
from .subproblem import Subproblems

Moves = Callable[[Subproblems, Plan, int], Iterator[Plan]]


def two_exchange(sub: Subproblems, plan: Plan, site: int) -> Iterator[Plan]:
    """Exchange the station's points for unserved ones, or the station for a closed site; or use vehicles left over."""
    yield sub.improve(plan, site)
    without = sub.staff(plan, site, 0)
    yield place(sub, without, plan.vehicles == 0, spare_counts(sub, without))
    yield place(sub, plan, np.ones(len(plan.vehicles), dtype=bool), spare_counts(sub, plan))


def move_to_one(sub: Subproblems, plan: Plan, site: int) -> Iterator[Plan]:
    """LS1: move some or all of the station's vehicles to one other site, open or not."""
    others = np.arange(len(plan.vehicles)) != site
    for moved in range(1, plan.vehicles[site] + 1):
        yield place(sub, sub.staff(plan, site, plan.vehicles[site] - moved), others, [moved])


def move_to_two(sub: Subproblems, plan: Plan, site: int) -> Iterator[Plan]:
    """LS2: share some or all of the station's vehicles between two other sites, open or not."""
    others = np.arange(len(plan.vehicles)) != site
    for moved in range(2, plan.vehicles[site] + 1):
        without = sub.staff(plan, site, plan.vehicles[site] - moved)
        for smaller in range(1, moved // 2 + 1):
            halfway = place(sub, without, others, [moved - smaller])
            yield place(sub, halfway, others & (halfway.vehicles == without.vehicles), [smaller])


def descend(
    sub: Subproblems, plan: Plan, neighbourhoods: Sequence[Moves], deadline: Deadline, monitor: Monitor
) -> Plan:
    """Go round the stations, taking each one's first move that covers more, until none has one."""
    population = sub.problem.demand.population
    covered = plan.covered(population)
    settled = np.zeros(len(plan.vehicles), dtype=bool)
    site, visits = -1, 0
    while len(waiting := np.flatnonzero((plan.vehicles > 0) & ~settled)):
        site = int(waiting[np.searchsorted(waiting, site, side="right") % len(waiting)])
        settled[site] = True
        visits += 1
        # The number of rounds is not known beforehand, so each takes a share of what is left of the bar.
        monitor.progress(visits / (visits + 2 * np.count_nonzero(plan.vehicles)))
        for trial in (trial for moves in neighbourhoods for trial in moves(sub, plan, site)):
            if deadline.passed():
                return plan
            if trial.covered(population) > covered:
                plan, covered = trial, trial.covered(population)
                settled[:] = False
                break
    return plan
