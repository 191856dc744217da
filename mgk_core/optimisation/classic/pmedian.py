"""The p-median (Hakimi 1964; ReVelle and Swain 1970): p stations with the least mean drive."""

from __future__ import annotations

import numpy as np

from .cover import Cover
from .drive import Drive
from .instance import Instance, Solution
from .objective import Objective
from .optimise import maximise
from .search import Search


def solve(case: Instance, search: Search) -> Solution:
    drive = Drive(case.travel, case.weight)
    goals: list[Objective] = [drive]
    everyone = case.reachable.astype(int)
    if drive.pairs < everyone.sum() * case.limits.usable.sum():  # some pairs have no way, so a fleet could miss a point
        goals.insert(0, Cover(case.travel, need=everyone))
    found = maximise(goals, case.rules, case.limits.least_fleet(), search, case.limits.usable)
    case.require(everyone, found, search)
    total = float(np.sum(case.weight))
    return case.siting(found.fleet, abs(drive.value(found.fleet)) / total, max(-found.bound, 0.0) / total)
