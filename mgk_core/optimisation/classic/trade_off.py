"""Cover against a second measure (Eaton and others 1986; Harewood 2002), by the ε-constraint method.

Each point is max cover, with the second measure no worse than ε. The ε are evenly spaced from the plan with the most
cover to the plan that is best by the second measure.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Ints
from ...model.goals import Measure
from .compound import AtLeast, Least, Sum, Term
from .measures import Measures
from .objective import Incumbent, Objective
from .optimise import break_ties
from .search import SearchContext


class _Point(NamedTuple):
    cover: float
    other: float  # as an objective, so that more is better
    fleet: Ints


def solve(measures: Measures, against: Measure, points: int, search: SearchContext) -> list[Incumbent]:
    """Plans of which none beats another on both, from the most cover down, each with a bound on its cover."""
    instance, cover, other = measures.instance, measures.objective(Measure.COVER), measures.objective(against)
    gap, plans, bounds = search.tuning.settled_gap, [], {}

    def keep(fleet: Ints) -> None:
        plans.append(_Point(cover.value(fleet), other.value(fleet), fleet))

    fleet, bounds[-np.inf] = instance.best([cover], search.step(0, points), gap=gap)
    with search.tuned(credit_cells=0):  # no bound on the second measure is reported
        keep(instance.best([AtLeast([cover], cover.value(fleet)), other], search.step(0, points), fleet, gap).fleet)
        keep(_best_by(measures, against, plans[0].fleet, search.step(1, points)))
    reached = plans[0].other
    for done, floor in enumerate(np.linspace(plans[0].other, plans[1].other, points)[1:], 1):
        floor = np.ceil(floor - other.tie) if other.whole else floor
        if floor <= reached + other.tie or search.must_stop():
            continue
        start = max((plan for plan in plans if plan.other >= floor - other.tie), key=lambda plan: plan.cover).fleet
        objectives = [AtLeast(measures.parts[against], floor), _tightened(measures, against, floor)]
        fleet, bounds[floor] = instance.best(objectives, search.step(done, points), start, gap)
        keep(break_ties([AtLeast([cover], cover.value(fleet)), other], instance.constraints, fleet, search))
        reached = plans[-1].other
    curve: list[_Point] = []
    for plan in sorted(plans, key=lambda plan: (-round(plan.cover, 9), -plan.other)):
        if plan.fleet.any() and (not curve or plan.other > curve[-1].other + other.tie):
            curve.append(plan)
    return [
        Incumbent(plan.fleet, min(bound for floor, bound in bounds.items() if floor <= plan.other + other.tie))
        for plan in curve
    ]


def _best_by(measures: Measures, against: Measure, start: Ints, search: SearchContext) -> Ints:
    """The far end of the curve. The cheapest plan still has a vehicle."""
    instance, other = measures.instance, measures.objective(against)
    if against.sign > 0:
        start = instance.local_optimum([other, measures.up_to_two], search, start)
        return instance.best([other], search, start, search.tuning.settled_gap).fleet
    fleet = instance.limits.least_fleet()
    room = instance.constraints.room(fleet, 1)
    if not fleet.any() and room.any():
        fleet[np.where(room, other.gains(fleet, 1), -np.inf).argmax()] = 1
    return fleet


def _tightened(measures: Measures, against: Measure, floor: float) -> Objective:
    """The cover. Beside a floor on backup it is at most cover plus backup, less the floor: a far tighter relaxation."""
    cover = measures.objective(Measure.COVER)
    if against != Measure.BACKUP or measures.busy:
        return cover
    return Least([cover, Sum([Term(measures.up_to_two)], -floor)])
