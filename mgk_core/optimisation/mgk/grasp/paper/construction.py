"""Chooses where vehicles go: the paper's Figures 1 and 2, and the same choice made greedily for the local searches."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .....common.arrays import Bools, Floats, Ints
from .....common.monitor import Deadline, Monitor
from .....model.plan import UNASSIGNED, Plan
from .....model.standard import ROUNDING
from .subproblem import Subproblems


def construct(sub: Subproblems, alpha: float, rng: np.random.Generator, deadline: Deadline, monitor: Monitor) -> Plan:
    """Open stations one by one, each drawn from those worth at least α times the best."""
    limits = sub.problem.limits
    plan = Plan(np.zeros(sub.problem.n_sites, dtype=int), np.full(sub.problem.n_points, UNASSIGNED))
    while True:
        gain, extra = best_additions(sub, plan, plan.vehicles == 0, spare_counts(sub, plan))
        if gain.max(initial=0) <= 0 or (plan.vehicles.any() and deadline.passed()):
            return plan
        restricted = np.flatnonzero((gain > 0) & (gain >= alpha * gain.max()))
        site = int(restricted[rng.integers(len(restricted))])
        plan = sub.staff(plan, site, extra[site])
        opened = np.count_nonzero(plan.vehicles)
        monitor.progress(max(opened / limits.max_stations, plan.vehicles.sum() / limits.vehicles))


def place(sub: Subproblems, plan: Plan, allowed: Bools, counts: Sequence[int]) -> Plan:
    """The plan with one of these numbers of vehicles added at the allowed site that gains most, if any gains."""
    gain, extra = best_additions(sub, plan, allowed, counts)
    if gain.max(initial=0) <= 0:
        return plan
    site = int(gain.argmax())
    return sub.staff(plan, site, plan.vehicles[site] + extra[site])


def spare_counts(sub: Subproblems, plan: Plan) -> range:
    """Every number of vehicles that one site could still be given."""
    limits = sub.problem.limits
    return range(1, min(limits.vehicles - plan.vehicles.sum(), limits.capacity.max(initial=0)) + 1)


def best_additions(sub: Subproblems, plan: Plan, allowed: Bools, counts: Sequence[int]) -> tuple[Floats, Ints]:
    """The people that each site gains from the best of these numbers of extra vehicles, the fewest among equals."""
    problem = sub.problem
    if np.count_nonzero(plan.vehicles) >= problem.limits.max_stations:
        allowed = allowed & (plan.vehicles > 0)
    extra = np.array([0, *counts])
    vehicles = plan.vehicles[:, None] + extra
    site, column = np.nonzero(allowed[:, None] & (extra > 0) & (vehicles <= problem.limits.capacity[:, None]))
    assigned = plan.station != UNASSIGNED
    served = np.bincount(plan.station[assigned], problem.demand.population[assigned], problem.n_sites)
    gain = np.zeros(vehicles.shape)
    gain[site, column] = sub.values(plan, site, vehicles[site, column]) - served[site]
    best = gain.max(axis=1)
    # The same people summed in another order must not look like a reason for another vehicle.
    return best, extra[(gain >= best[:, None] * (1 - ROUNDING)).argmax(axis=1)]
