"""Checks a plan from the problem's raw inputs. It shares no code with the solvers, the queueing formulas included."""

from __future__ import annotations

import math

import numpy as np

from ..common.arrays import Floats, Ints
from .limits import Limits
from .plan import Plan
from .problem import Problem
from .standard import QueueModel, WaitRule

SLACK = 1 + 1e-7


class InvalidPlan(RuntimeError):
    """A solver broke a rule: a fault in this program, not in the input."""


def require_valid(faults: list[str]) -> None:
    if faults:
        raise InvalidPlan(f"The plan failed its check and was withheld. Please report this: {'; '.join(faults[:5])}.")


def fleet_faults(limits: Limits, vehicles: Ints) -> list[str]:
    opened = {site for site, count in enumerate(vehicles) if count > 0}
    fleet = int(sum(vehicles))
    spent = math.fsum(limits.cost[site] for site in opened) + fleet * limits.vehicle_cost
    new = sum(not limits.existing[site] for site in opened)
    closed = sum(count > 0 and site not in opened for site, count in enumerate(limits.today))
    faults = [
        f"{name} is {value:g}, over the limit of {limit:g}"
        for name, value, limit in (
            ("the number of stations", len(opened), limits.max_stations),
            ("the number of vehicles", fleet, limits.vehicles),
            ("the cost", spent, limits.budget),
            ("the number of new stations", new, limits.max_new),
            ("the number of closed stations", closed, limits.max_closed),
        )
        if limit is not None and value > limit * SLACK
    ]
    for site, count in enumerate(vehicles):
        if count != int(count) or not int(limits.required[site]) <= count <= limits.capacity[site]:
            faults.append(f"site {site} may not have {count} vehicles")
    return faults


def plan_faults(problem: Problem, plan: Plan) -> list[str]:
    """Every rule that the plan breaks; none for a valid plan."""
    travel = problem.travel
    if len(plan.vehicles) != problem.n_sites or len(plan.station) != problem.n_points:
        return ["the plan has the wrong size"]
    faults = fleet_faults(problem.limits, plan.vehicles)
    drive, closest = np.full(problem.n_points, np.inf), np.full(problem.n_points, np.inf)
    for site in np.flatnonzero(plan.vehicles > 0):
        first, last = travel.starts[site], travel.starts[site + 1]
        points, minutes = travel.point[first:last], travel.minutes[first:last]
        closest[points] = np.minimum(closest[points], minutes)
        own = plan.station[points] == site
        drive[points[own]] = minutes[own]
        if not _meets_standard(problem, int(plan.vehicles[site]), points[own], minutes[own]):
            faults.append(f"site {site} misses the waiting limit")
    assigned = plan.station != -1
    faults += [f"point {i} has no open station in range" for i in np.flatnonzero(assigned & np.isinf(drive))]
    if problem.closest_only:
        faults += [f"point {i} passes a closer station" for i in np.flatnonzero(assigned & (drive > closest))]
    return faults


def _meets_standard(problem: Problem, vehicles: int, points: Ints, minutes: Floats) -> bool:
    standard = problem.standard
    arrivals = math.fsum(problem.demand.rate[points])
    if arrivals == 0:
        return True
    mean, square = _service_moments(problem, points, minutes, arrivals)
    load = arrivals * mean
    if load >= vehicles:
        return False
    if load == 0:
        return True
    delayed = _delay_chance(vehicles, load)
    wait_if_delayed = square / (2 * mean * (vehicles - load))
    if standard.rule == WaitRule.MEAN_WAIT and standard.priorities:
        free = float(vehicles)  # the vehicles that more urgent calls leave
        for share, most in standard.priorities:
            before, free = free, free - share * load
            if delayed * square / (2 * mean) * vehicles / (before * free) > most * SLACK:
                return False
        return True
    if standard.rule == WaitRule.MEAN_WAIT:
        return delayed * wait_if_delayed <= standard.max_wait * SLACK
    if standard.rule == WaitRule.WAIT_PERCENTILE:
        tail = math.exp(-standard.max_wait / wait_if_delayed)
    else:
        tail = (1 - 1 / (1 + arrivals * wait_if_delayed)) ** (standard.max_queue + 1)
    return delayed * tail <= (1 - standard.probability) * SLACK


def _service_moments(problem: Problem, points: Ints, minutes: Floats, arrivals: float) -> tuple[float, float]:
    demand, model = problem.demand, problem.standard.model
    driving, service = demand.round_trip * minutes, demand.service[points]
    share = demand.rate[points] / (math.fsum(demand.rate) if model == QueueModel.PRINTED else arrivals)
    mean = math.fsum(share * (driving + service))
    if model == QueueModel.MMK:
        return mean, 2 * mean**2
    if model == QueueModel.PRINTED:
        return mean, math.fsum(share * (driving**2 + 2 * driving + service**2))
    return mean, math.fsum(share * (driving**2 + 2 * driving * service + (1 + demand.service_cv**2) * service**2))


def _delay_chance(vehicles: int, load: float) -> float:
    """Erlang's delay formula from its series, in logarithms."""
    logs = [n * math.log(load) - math.lgamma(n + 1) for n in range(vehicles + 1)]
    logs[-1] += math.log(vehicles / (vehicles - load))
    largest = max(logs)
    terms = [math.exp(term - largest) for term in logs]
    return terms[-1] / math.fsum(terms)
