"""Goal programming for stations (Badri, Mortagy and Alsayed 1998; Alsalloum and Rand 2006).

For each priority in turn, min Σ weight·(shortfall from the target), with every earlier priority held where it got to.
A goal without a target counts in full, so weighted sums and plain orders of priority are special cases.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...common.arrays import Ints
from ...model.goals import Goal, Measure
from .compound import AtLeast, Sum, Term
from .local_search import LocalSearch
from .measures import Measures
from .objective import Objective
from .pmedian import reach_all
from .search import SearchContext


def solve(measures: Measures, goals: Sequence[Goal], search: SearchContext) -> tuple[Ints, dict[int, float]]:
    """The fleet, and for each priority how much its weighted sum could at most be bettered, given the earlier ones."""
    instance, fleet = measures.instance, measures.instance.limits.least_fleet()
    held: list[Objective] = []
    levels, bounds = {}, {}
    priorities = sorted({goal.priority for goal in goals})
    for done, priority in enumerate(priorities):
        search.step(done, len(priorities))
        own = [goal for goal in goals if goal.priority == priority]
        level = levels[priority] = Sum(
            [Term(measures.objective(goal.measure, goal.target), goal.weight) for goal in own]
        )
        fleet = instance.local_optimum([*held, level, measures.up_to_two], search, fleet)
        fleet, bounds[priority] = instance.best([*held, level], search, fleet, search.tuning.settled_gap)
        held.append(AtLeast([level], level.value(fleet)))
    ties = [*levels.values(), measures.objective(Measure.COVER), instance.drive]
    ties += [] if measures.drives is None else [reach_all(replace(instance, in_range=measures.drives))]
    fleet = LocalSearch(ties, instance.constraints, search).descend(fleet)
    return fleet, {priority: max(bounds[priority] - level.value(fleet), 0.0) for priority, level in levels.items()}
