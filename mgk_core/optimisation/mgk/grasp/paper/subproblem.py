"""The inner GRASP for Pⱼ: the most people that one site can serve with k vehicles (the paper's Figures 3 and 4)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .....common.arrays import Bools, Floats, Ints
from .....common.monitor import Monitor
from .....model.plan import UNASSIGNED, Plan
from .....model.problem import Problem
from ...tuning import PAPER
from .packing import exchange_points, first_fit


class Subproblems:
    """Every Pⱼ of one iteration. A site may take the points that are its own or nobody's.

    Each of the `draws` constructions takes points in the order of their population times a random number between α
    and 1. The first that fits then has at least α times the population of the largest that fits, so it is a member
    of Figure 4's restricted list, and the list need never be built.
    """

    def __init__(self, problem: Problem, alpha: float, draws: int, rng: np.random.Generator, monitor: Monitor) -> None:
        self.problem = problem
        self._monitor = monitor
        self._priority = problem.demand.population * (alpha + (1 - alpha) * rng.random((draws, problem.n_points)))
        self._orders: dict[int, Ints] = {}
        self._values: dict[tuple[int, int, bytes], float] = {}

    def values(self, plan: Plan, sites: Ints, vehicles: Ints) -> Floats:
        """v(Pⱼ) by construction alone, for each site with its number of vehicles."""
        if len(self._values) > PAPER.remembered_values:
            self._values.clear()
        available = {site: self._available(plan, site) for site in set(sites.tolist())}
        names = {site: np.packbits(points).tobytes() for site, points in available.items()}
        keys = [(site, count, names[site]) for site, count in zip(sites.tolist(), vehicles.tolist())]
        unknown = [key for key in keys if key not in self._values]
        while unknown:
            batch, offers, size = [], [], 0
            while unknown and size < PAPER.offers_at_once:
                batch.append(unknown.pop())
                offers.append(self._offers(batch[-1][0], available[batch[-1][0]]))
                size += offers[-1].size
            people, _ = self._construct(offers, [count for _, count, _ in batch])
            self._values.update(zip(batch, people.max(axis=1).tolist()))
        return np.array([self._values[key] for key in keys])

    def staff(self, plan: Plan, site: int, vehicles: int) -> Plan:
        """The plan with this many vehicles at the site, and the site's points chosen anew."""
        fleet = plan.vehicles.copy()
        fleet[site] = vehicles
        station = np.where(plan.station == site, UNASSIGNED, plan.station)
        if vehicles == 0:
            return Plan(fleet, station)
        offers = self._offers(site, self._available(plan, site))
        people, taken = self._construct([offers], [vehicles])
        best = people.argmax()
        station[self.problem.travel.point[offers[best][taken.reshape(offers.shape)[best]]]] = site
        return self.improve(Plan(fleet, station), site)

    def improve(self, plan: Plan, site: int) -> Plan:
        """The inner local search: the site adds points, and swaps its own for larger ones that nobody serves."""
        self._monitor.check()
        pairs = self._offers(site, self._available(plan, site))[0]
        points = self.problem.travel.point[pairs]
        population, served = self.problem.demand.population[points], plan.station[points] == site
        terms = self.problem.pair_terms(pairs)
        served = exchange_points(self.problem.standard, plan.vehicles[site], population, terms, served)
        station = plan.station.copy()
        station[points] = np.where(served, site, UNASSIGNED)
        return Plan(plan.vehicles, station)

    def _available(self, plan: Plan, site: int) -> Bools:
        travel = self.problem.travel
        owner = plan.station.take(travel.point[travel.pairs_of(site)])
        return (owner == UNASSIGNED) | (owner == site)

    def _offers(self, site: int, available: Bools) -> Ints:
        """The site's available pairs, one row a draw, each in that draw's order."""
        pairs = self.problem.travel.pairs_of(site)
        if site not in self._orders:
            priority = self._priority[:, self.problem.travel.point[pairs]]
            self._orders[site] = np.argsort(-priority, axis=1, kind="stable")
        order = self._orders[site]
        return order[available[order]].reshape(len(order), -1) + pairs.start

    def _construct(self, offers: Sequence[Ints], vehicles: Sequence[int]) -> tuple[Floats, Bools]:
        """The people served, as sub-problems × draws, and which of all the offers were taken."""
        self._monitor.check()
        draws = len(self._priority)
        fleet = np.repeat(vehicles, draws)
        pairs = np.concatenate([own.ravel() for own in offers])
        row = np.repeat(np.arange(len(fleet)), np.repeat([own.shape[1] for own in offers], draws))
        terms = self.problem.pair_terms(pairs)
        taken = first_fit(self.problem.standard, fleet, np.zeros((3, len(fleet))), row, terms)
        people = self.problem.demand.population[self.problem.travel.point[pairs[taken]]]
        return np.bincount(row[taken], people, len(fleet)).reshape(-1, draws), taken
