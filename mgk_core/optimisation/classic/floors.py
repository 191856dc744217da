"""The Lagrangian relaxation of floors on other objectives, with each multiplier found by bisection."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...common.arrays import Ints
from .compound import AtLeast, Least, Sum, Term
from .local_search import LocalSearch


def dualised(local: LocalSearch, floors: Sequence[AtLeast], fleet: Ints) -> Iterator[tuple[Sum, Ints]]:
    """The last objective plus each floor's surplus times a multiplier, and a local optimum of that sum, round by round.

    Every sum is at least the objective where the floors are met. A multiplier rises while its floor is broken.
    """
    objective, tuning = local.objectives[-1], local.search.tuning
    held = [each.objectives[0] if len(each.objectives) == 1 else Least(each.objectives) for each in floors]
    units, caps = np.array([[objective.scale / each.scale, each.cap] for each in floors]).T
    low, high = np.outer(tuning.floor_multipliers, units)
    for _ in range(tuning.floor_rounds):
        multipliers = np.sqrt(low * high)
        total = Sum([Term(objective), *map(Term, held, multipliers)], -float(multipliers @ caps))
        fleet = LocalSearch([total], local.constraints, local.search).descend(fleet)
        yield total, fleet
        met = [each.is_met(fleet) for each in floors]
        low, high = np.where(met, low, multipliers), np.where(met, multipliers, high)
