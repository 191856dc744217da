"""The stochastic p-median (Mirchandani 1980) and p-center (Hochbaum and Pathria 1998): one set of sites for all states.

State s has a chance πₛ, weights aᵢₛ and drives dᵢⱼₛ. The median is min Σₛ πₛ Σ aᵢₛ·min{dᵢⱼₛ : xⱼ = 1}, and the centre
min maxₛ maxᵢ of that drive. Each is the plain model with every point once for each state.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats
from ...model.problem import Demand
from ...model.times import TravelTimes
from . import pcenter, pmedian
from .instance import Instance, Solution
from .search import SearchContext


class State(NamedTuple):
    chance: float
    weight: Floats
    present: Bools  # the points that have to be reached
    travel: TravelTimes
    factor: float = 1.0  # on every drive


def median(instance: Instance, states: Sequence[State], search: SearchContext) -> Solution:
    groups = _by_travel(states)
    travels = [group[0].travel for group in groups]
    present = [np.any([state.present for state in group], axis=0) for group in groups]
    people, slowed = (
        np.concatenate([sum(state.chance * state.weight * state.factor**power for state in group) for group in groups])
        for power in (0, 1)
    )
    stacked = _stacked(instance, travels, np.array(present, dtype=float), slowed)
    solution = pmedian.solve(stacked, search)
    mean_factor = float(slowed[stacked.reachable].sum() / (people[stacked.reachable].sum() or 1.0)) or 1.0
    return instance.solution(solution.vehicles, mean_factor * solution.objective, mean_factor * solution.bound)


def centre(instance: Instance, states: Sequence[State], search: SearchContext) -> Solution:
    groups = _by_travel(states)
    slowest = np.array([np.max([state.factor * state.present for state in group], axis=0) for group in groups])
    people = np.concatenate([sum(state.chance * state.weight for state in group) for group in groups])
    solution = pcenter.solve(_stacked(instance, [group[0].travel for group in groups], slowest, people), search)
    return instance.solution(solution.vehicles, solution.objective, solution.bound)


def _by_travel(states: Sequence[State]) -> list[list[State]]:
    """States with the same travel have the same nearest stations, so they can share their points."""
    groups: dict[TravelTimes, list[State]] = {}
    for state in states:
        groups.setdefault(state.travel, []).append(state)
    return list(groups.values())


def _stacked(instance: Instance, travels: Sequence[TravelTimes], factors: Floats, weight: Floats) -> Instance:
    """The points once for each travel, with a factor on their drives. A factor of 0 leaves the point out."""
    points = instance.travel.n_points
    spans = [
        (at, own, own.pairs_of(site)) for site in range(len(instance.limits.capacity)) for at, own in enumerate(travels)
    ]
    point = np.concatenate([own.point[pairs] + at * points for at, own, pairs in spans])
    minutes = np.concatenate([own.minutes[pairs] for _, own, pairs in spans])
    minutes *= factors.ravel()[point]
    travel = TravelTimes(len(weight), np.sum([own.starts for own in travels], axis=0), point, minutes)
    travel = travel if factors.all() else travel.keep(factors.ravel()[point] > 0)
    demand = Demand(weight, np.zeros(len(weight)), np.zeros(len(weight)))
    return replace(instance, demand=demand, in_range=travel, point_ids=list(instance.point_ids) * len(travels))
