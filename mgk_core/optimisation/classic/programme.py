"""A goal as a mixed-integer programme, tightened until it is exact for the fleet that it chooses."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...common.arrays import Bools, Ints
from ...common.errors import Cancelled
from ..milp import Milp
from .constraints import Constraints
from .objective import Objective, is_better
from .search import Search

MOST_ROUNDS = 20
NODE_WORK = 6_000_000  # nodes times coefficients: the search's own rule for ending, the same on every machine
SOLVER_TOLERANCE = 1e-9  # as a share of a goal's scale


def solve_programme(
    goals: Sequence[Objective], rules: Constraints, fleet: Ints, sites: Bools, search: Search, largest: float = math.inf
) -> tuple[Ints, float] | None:
    """Maximise the last goal on these sites, and hold the others where `fleet` has them.

    Gives a fleet no worse than that one and a bound for these sites, which is -inf if none meets the goals. Gives
    None if the programme has more than `largest` coefficients.
    """
    smaller = [goal.only(sites) for goal in goals]
    goal, seen, bound = smaller[-1], [fleet], math.inf
    for _ in range(MOST_ROUNDS):
        model, vehicles, constant = _build(smaller, rules, sites, seen)
        if len(seen) == 1 and model.n_coefficients > largest:
            return None
        start = np.full(model.n_variables, np.inf)
        start[vehicles] = fleet
        with suppress(Cancelled):
            nodes = max(NODE_WORK // (model.n_coefficients + 1), 1)
            answer = model.solve(search.deadline, search.monitor, start=start, nodes=nodes, lean=True)
        if search.is_cancelled():
            break
        claimed = answer.bound / _unit(goal) + constant
        if claimed < goal.value(fleet) - 1e-6 * goal.scale and all(each.is_met(fleet) for each in goals):
            break  # the fleet in hand disproves it, so it is a numerical failure and no bound
        bound = min(bound, claimed)
        if answer.values is None:
            break
        found = answer.values[vehicles].astype(int)
        if rules.allows(found) and is_better(goals, found, fleet):
            fleet = found
        repeated = any(np.array_equal(found, earlier) for earlier in seen)
        if not answer.proven or repeated or bound <= goal.value(fleet) + SOLVER_TOLERANCE * goal.scale:
            break
        seen.append(found)
    return fleet, bound


def _build(
    goals: Sequence[Objective], rules: Constraints, sites: Bools, seen: Sequence[Ints]
) -> tuple[Milp, Ints, float]:
    model = Milp()
    vehicles = rules.add_to(model, sites)
    for held in goals[:-1]:
        variables, gains, constant = held.formulate(model, vehicles, seen)
        # No slack but the solver's own: with one of about that size, HiGHS can call a feasible programme infeasible.
        largest = np.abs(gains).max(initial=0.0)
        if largest and held.is_met(seen[0]):
            model.row(variables, gains / largest, lower=(held.value(seen[0]) - constant) / largest)
    variables, gains, constant = goals[-1].formulate(model, vehicles, seen)
    model.maximise(variables, gains * _unit(goals[-1]))
    return model, vehicles, constant


def _unit(goal: Objective) -> float:
    """A factor that makes the solver's fixed tolerances small beside the goal, whatever its weights count."""
    return 1.0 if goal.whole else 1e6 / goal.scale
