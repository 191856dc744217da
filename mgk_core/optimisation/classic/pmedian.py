"""The p-median (Hakimi 1964; ReVelle and Swain 1970): min Σ aᵢ·min{dᵢⱼ : xⱼ = 1}, with Σ xⱼ ≤ p."""

from __future__ import annotations

from .cover import Cover
from .drive import Drive
from .instance import Instance, Solution
from .objective import Objective
from .optimise import maximise
from .search import SearchContext


def solve(instance: Instance, search: SearchContext) -> Solution:
    drive = Drive(instance.travel, instance.weight)
    objectives: list[Objective] = [drive]
    if drive.pairs < instance.reachable.sum() * instance.limits.usable.sum():  # so a fleet could miss a point
        objectives.insert(0, Cover(instance.travel, need=instance.reachable))
    best = maximise(objectives, instance.constraints, instance.limits.least_fleet(), search, instance.limits.usable)
    instance.require(1, best, search)
    total = float(instance.weight.sum())
    return instance.solution(best.fleet, abs(drive.value(best.fleet)) / total, max(-best.bound, 0.0) / total)
