"""An objective as a mixed-integer programme, tightened until it is exact for the fleet that it chooses."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...common.arrays import Bools, Ints
from ...common.errors import Cancelled
from ..milp import Milp
from .constraints import Constraints
from .objective import Incumbent, Objective, is_better
from .search import SearchContext

SOLVER_TOLERANCE = 1e-9  # as a share of an objective's scale


def solve_programme(
    objectives: Sequence[Objective],
    constraints: Constraints,
    fleet: Ints,
    sites: Bools,
    search: SearchContext,
    largest: float = math.inf,
) -> Incumbent | None:
    """Maximise the last objective on these sites, and hold the others where `fleet` has them.

    Gives a fleet no worse than that one and a bound for these sites, which is -inf if none meets the objectives. Gives
    None if the programme has more than `largest` coefficients.
    """
    smaller = [objective.only(sites) for objective in objectives]
    if sum(each.coefficients for each in smaller) > largest:
        return None
    objective, seen, bound = smaller[-1], [fleet], math.inf
    for _ in range(search.tuning.rounds):
        model, vehicles, constant = build_programme(smaller, constraints, sites, seen)
        if len(seen) == 1 and model.n_coefficients > largest:
            return None
        start = np.full(model.n_variables, np.inf)
        start[vehicles] = fleet
        with suppress(Cancelled):
            nodes = max(search.tuning.node_work // (model.n_coefficients + 1), 1)
            answer = model.solve(search.deadline, search.monitor, start=start, nodes=nodes, lean=True)
        if search.is_cancelled():
            break
        claimed = answer.bound / gain_unit(objective) + constant
        if is_disproved(claimed, objective, fleet) and all(each.is_met(fleet) for each in objectives):
            break
        bound = min(bound, claimed)
        if answer.values is None:
            break
        chosen = answer.values[vehicles].astype(int)
        if constraints.allows(chosen) and is_better(objectives, chosen, fleet):
            fleet = chosen
        repeated = any(np.array_equal(chosen, earlier) for earlier in seen)
        if not answer.proven or repeated or bound <= objective.value(fleet) + SOLVER_TOLERANCE * objective.scale:
            break
        seen.append(chosen)
    return Incumbent(fleet, bound)


def build_programme(
    objectives: Sequence[Objective], constraints: Constraints, sites: Bools, seen: Sequence[Ints]
) -> tuple[Milp, Ints, float]:
    model = Milp()
    vehicles = constraints.add_to(model, sites)
    for held in objectives[:-1]:
        variables, gains, constant = held.formulate(model, vehicles, seen)
        # No slack but the solver's own: with one of about that size, HiGHS can call a feasible programme infeasible.
        largest = np.abs(gains).max(initial=0.0)
        if largest and held.is_met(seen[0]):
            model.row(variables, gains / largest, lower=(held.value(seen[0]) - constant) / largest)
    variables, gains, constant = objectives[-1].formulate(model, vehicles, seen)
    model.maximise(variables, gains * gain_unit(objectives[-1]))
    return model, vehicles, constant


def is_disproved(bound: float, objective: Objective, fleet: Ints) -> bool:
    """A bound below an allowed fleet's value is a numerical failure, and no bound."""
    return bound < objective.value(fleet) - 1e-6 * objective.scale


def gain_unit(objective: Objective) -> float:
    """A factor that makes the solver's fixed tolerances small beside the objective, whatever its weights count."""
    return 1.0 if objective.whole else 1e6 / objective.scale
