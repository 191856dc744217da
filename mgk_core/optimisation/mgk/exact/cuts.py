"""Cover and no-good cuts for a station that the linearisation lets through and the true formula rejects."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....model.plan import UNASSIGNED, Plan
from ....model.problem import Problem
from .programme import LinearisedProgramme


def cut_and_mend(programme: LinearisedProgramme, plan: Plan) -> Plan:
    """Forbid each station of a solution that misses the waiting limit, and take points from it until it meets it."""
    problem = programme.problem
    station = plan.station.copy()
    for site in np.flatnonzero(~problem.standard.is_met(plan.vehicles, *problem.station_sums(station))).tolist():
        vehicles = int(plan.vehicles[site])
        pairs = np.arange(problem.travel.starts[site], problem.travel.starts[site + 1])
        pairs = pairs[problem.pair_rate[pairs] > 0]  # the others change no sum
        served = station[problem.travel.point[pairs]] == site
        coefficients, most = _cut(problem, vehicles, pairs, served)
        programme.forbid(site, vehicles, pairs, coefficients, most)
        station[problem.travel.point[_to_drop(problem, vehicles, pairs[served])]] = UNASSIGNED
    return Plan(plan.vehicles, station)


def _cut(problem: Problem, vehicles: int, pairs: Ints, served: Bools) -> tuple[Floats, int]:
    """A coefficient for each of the site's pairs, and the total that no valid station exceeds but this one does."""
    if not problem.standard.is_monotone:  # one more point might mend it, so only this very set is ruled out
        return np.where(served, 1.0, -1.0), int(served.sum()) - 1
    cover = _minimal_cover(problem, vehicles, pairs[served])
    heavier = (problem.pair_terms(pairs) >= problem.pair_terms(cover).max(axis=1, keepdims=True)).all(axis=0)
    return (np.isin(pairs, cover) | heavier).astype(float), len(cover) - 1


def _minimal_cover(problem: Problem, vehicles: int, pairs: Ints) -> Ints:
    """A part of the pairs that still misses the limit, and no longer would without any one of them."""
    while len(needless := np.flatnonzero(~_met_without_each(problem, vehicles, pairs))):
        pairs = np.delete(pairs, needless[problem.pair_load[pairs[needless]].argmin()])
    return pairs


def _to_drop(problem: Problem, vehicles: int, pairs: Ints) -> list[int]:
    """Pairs with few people, without which the rest meet the limit."""
    pairs = pairs[np.argsort(problem.demand.population[problem.travel.point[pairs]], kind="stable")]
    dropped = []
    while not (enough := _met_without_each(problem, vehicles, pairs)).any():
        dropped.append(pairs[0])
        pairs = pairs[1:]
    return [*dropped, pairs[enough.argmax()]]


def _met_without_each(problem: Problem, vehicles: int, pairs: Ints) -> Bools:
    terms = problem.pair_terms(pairs)
    return problem.standard.is_met(vehicles, *(terms.sum(axis=1, keepdims=True) - terms))
