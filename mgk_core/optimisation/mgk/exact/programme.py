"""The covering problem as a mixed-integer programme (Moeen-Moghadas et al. 2013), with the waiting limit linearised.

    max Σ aᵢ·xᵢⱼₖ   subject to   Σⱼₖ xᵢⱼₖ ≤ 1,   Σᵢ wᵢⱼₖ·xᵢⱼₖ ≤ yⱼₖ,   xᵢⱼₖ ≤ yⱼₖ,   Σₖ yⱼₖ ≤ 1,   the rows of `Limits`

yⱼₖ: site j has k vehicles. xᵢⱼₖ: it then serves point i, which has aᵢ people and the weight wᵢⱼₖ of `Linearisation`.
"""

from __future__ import annotations

import math

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.monitor import Monitor
from ....model.plan import UNASSIGNED, Plan
from ....model.problem import Problem
from ...milp import Milp, add_limits
from .columns import useful_vehicles
from .linearisation import Linearisation

LEAST_TOP_GAIN = 1024  # HiGHS's tolerances are absolute, and would swallow gains counted in calls an hour


def modelled_vehicles(problem: Problem) -> Ints:
    """Each site's useful vehicles or, where a part can fail though the whole passes, all that it may have."""
    limits = problem.limits
    return useful_vehicles(problem) if problem.standard.is_monotone else np.minimum(limits.capacity, limits.vehicles)


class LinearisedProgramme:
    """Every valid plan is a solution, but a solution may break the waiting limit by a little until that is forbidden.

    A *station* is a site with a given number of vehicles, and a *link* is a pair served by such a station. Each has a
    variable that is 0 or 1.
    """

    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self.problem = problem
        self.milp = Milp()
        population = problem.demand.population
        self.scale = 2.0 ** max(math.ceil(math.log2(LEAST_TOP_GAIN / (population.max(initial=0) or 1))), 0)
        self._most = modelled_vehicles(problem)
        self._first = np.cumsum(self._most) - self._most
        self._site = np.repeat(np.arange(problem.n_sites), self._most)
        self._vehicles = np.arange(len(self._site)) - self._first[self._site] + 1
        self._opens = self.milp.variables(np.zeros(len(self._site)))
        add_limits(self.milp, problem.limits, self._opens, self._site, 1, self._vehicles)
        self._add_links(monitor)
        self._closest = self._add_closest_rule() if problem.closest_only else None

    def plan(self, values: Floats) -> Plan:
        travel = self.problem.travel
        vehicles = np.bincount(self._site, values[self._opens] * self._vehicles, travel.n_sites).astype(int)
        station = np.full(travel.n_points, UNASSIGNED)
        pairs = self._pair[values[self._links] > 0]
        station[travel.point[pairs]] = travel.site[pairs]
        return Plan(vehicles, station)

    def values(self, plan: Plan) -> Floats:
        """The solution that stands for a valid plan."""
        travel = self.problem.travel
        values = np.zeros(self.milp.n_variables)
        is_open = self._vehicles == np.minimum(plan.vehicles, self._most)[self._site]
        linked = is_open[self._station] & (plan.station[travel.point] == travel.site)[self._pair]
        values[self._opens], values[self._links] = is_open, linked
        if self._closest is not None:
            variable, rank = self._closest
            served_at = np.full(travel.n_points, -1)
            served_at[travel.point[self._pair[linked]]] = rank[self._pair[linked]]
            values[variable[rank]] = served_at[travel.point] >= rank
        return values

    def forbid(self, site: int, vehicles: int, pairs: Ints, coefficients: Floats, most: int) -> None:
        """With up to that many vehicles, the coefficients of the site's pairs (ascending) add up to at most `most`."""
        stations = self._first[site] + np.arange(vehicles)
        own = np.flatnonzero((self._station >= stations[0]) & (self._station <= stations[-1]))
        own = own[np.isin(self._pair[own], pairs)]
        links = (0, self._links[own], coefficients[np.searchsorted(pairs, self._pair[own])])
        self.milp.rows(1, links, (0, self._opens[stations], -most), upper=0)

    def _add_links(self, monitor: Monitor) -> None:
        problem, travel, milp = self.problem, self.problem.travel, self.milp
        linearisation, population = (
            Linearisation(problem, monitor, int(self._most.max(initial=0))),
            problem.demand.population[travel.point],
        )
        wanted = (population > 0) | (not problem.standard.is_monotone)
        found = []
        for vehicles in range(1, linearisation.most_vehicles + 1):
            monitor.check()
            weight = linearisation.weights(vehicles)
            pairs = np.flatnonzero(wanted & (weight <= 1) & (vehicles <= self._most[travel.site]))
            found.append((pairs, self._first[travel.site[pairs]] + vehicles - 1, weight[pairs]))
        self._pair, self._station, weight = (np.concatenate(part) for part in zip(*found))
        self._links = milp.variables(population[self._pair] * self.scale)
        each_link, each_station = np.arange(len(self._links)), np.arange(len(self._opens))
        milp.rows(travel.n_points, (travel.point[self._pair], self._links, 1), upper=1)
        milp.rows(len(each_station), (self._station, self._links, weight), (each_station, self._opens, -1), upper=0)
        milp.rows(len(each_link), (each_link, self._links, 1), (each_link, self._opens[self._station], -1), upper=0)

    def _add_closest_rule(self) -> tuple[Ints, Ints]:
        """An open site bars its points from farther ones. Returns the rule's variables and each pair's rank.

        With a point's pairs ranked by drive, variable r says that it is served at rank r or beyond. That keeps the
        programme's size in step with the number of pairs, and not with its square.
        """
        travel, milp = self.problem.travel, self.milp
        order = np.lexsort((travel.minutes, travel.point))
        rank, each = np.argsort(order, kind="stable"), np.arange(len(order))
        point, minutes = travel.point[order], travel.minutes[order]
        beyond = milp.variables(np.zeros(len(order)), whole=False)
        has_next = np.flatnonzero(point[:-1] == point[1:])
        chain = (each, beyond, 1), (has_next, beyond[has_next + 1], -1), (rank[self._pair], self._links, -1)
        milp.rows(len(each), *chain, lower=0, upper=0)
        steps = np.append(np.flatnonzero((np.diff(point) != 0) | (np.diff(minutes) != 0)) + 1, len(order))
        farther = steps[np.searchsorted(steps, each, side="right")]
        barring = np.flatnonzero(np.append(point, -1)[farther] == point)
        site = travel.site[order[barring]]
        row, extra = np.nonzero(np.arange(self._most.max(initial=0)) < self._most[site, None])
        opened = (row, self._opens[self._first[site[row]] + extra], 1)
        milp.rows(len(barring), (np.arange(len(barring)), beyond[farther[barring]], 1), opened, upper=1)
        return beyond, rank
