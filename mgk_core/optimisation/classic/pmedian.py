"""The p-median (Hakimi 1964; ReVelle and Swain 1970): min Σ aᵢ·min{dᵢⱼ : xⱼ = 1}, with Σ xⱼ ≤ p."""

from __future__ import annotations

from .cover import Cover
from .instance import Instance, Solution
from .objective import Objective
from .reduce import with_points
from .search import SearchContext


def solve(instance: Instance, search: SearchContext) -> Solution:
    best = instance.best(objectives(instance), search)
    instance.require(1, best, search)
    total = float(instance.weight.sum())
    return instance.solution(best.fleet, abs(instance.drive.value(best.fleet)) / total, max(-best.bound, 0.0) / total)


def objectives(instance: Instance) -> list[Objective]:
    return [reach_all(instance), instance.drive]


def reach_all(instance: Instance) -> Cover:
    """The drive cannot ask for this: it counts no station as the longest drive, which may be every station's."""
    travel, points = instance.travel, instance.reachable
    if len(travel.point) == points.sum() * instance.limits.usable.sum():  # then one point stands for all
        points = points & (points.cumsum() == 1)
    return Cover(with_points(travel, points), need=1)
