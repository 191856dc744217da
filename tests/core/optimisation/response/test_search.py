"""The surrogate, and the search against enumeration."""

from itertools import product

import numpy as np
import pytest
from response_support import TYPED_DUTIES, WHOLE_SERVICE, town

from benchmarks.planning_towns import every_plan, small_town
from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.model.duty import as_roster
from mgk_core.model.problem import Demand
from mgk_core.model.roster_checker import roster_faults
from mgk_core.model.roster_limits import RosterLimits
from mgk_core.model.service import Service
from mgk_core.optimisation.response.discrepancy import Discrepancy
from mgk_core.optimisation.response.estimate import Estimator
from mgk_core.optimisation.response.floors import Floors
from mgk_core.optimisation.response.problem import ResponseProblem
from mgk_core.optimisation.response.rings import draw_rings
from mgk_core.optimisation.response.search import PlanSearch
from mgk_core.optimisation.response.surrogate import Reference, Surrogate
from support import random_problem


def best_plan(problem, limits, calls, effort):
    rng = np.random.default_rng(0)
    search = PlanSearch(Estimator(problem, calls, rng), limits, Floors(), rng, Deadline(), Monitor())
    return search.best(Monitor(), effort)


def surrogate(problem, plan):
    return Surrogate(problem, Reference(plan.sum(axis=0), 5.0, 20.0), np.random.default_rng(0))


def test_the_surrogate_keeps_its_value_and_gains_up_to_date():
    rng, plan = np.random.default_rng(0), np.ones((6, 4), dtype=int)
    problem = town(0, 6, 3.0, WHOLE_SERVICE, TYPED_DUTIES)
    stepped, afresh = surrogate(problem, plan), surrogate(problem, plan)
    stepped.become(plan)
    for site, duty in zip(rng.integers(6, size=9).tolist(), rng.integers(4, size=9).tolist()):
        stepped.change(site, duty, -1 if stepped.counts[site, duty] else 2)
    afresh.become(stepped.counts, plan.sum(axis=0))
    assert stepped.merit() == pytest.approx(afresh.value_of(stepped.counts))
    assert stepped.gains() == pytest.approx(afresh.gains(), abs=1e-3)


@pytest.mark.parametrize(("calls", "points"), [(1e-4, 3), (1.2, 8)])
def test_the_surrogate_is_near_the_simulation(calls, points):
    plan = np.array([[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 0, 1], [0, 1, 1, 0]])
    problem = town(4, 4, calls, WHOLE_SERVICE, TYPED_DUTIES)
    simulated = Estimator(problem, 40_000, np.random.default_rng(0)).quick([plan], 40_000, Monitor()).objective.mean()
    assert surrogate(problem, plan).value_of(plan) == pytest.approx(simulated, abs=points)


def test_rings_measure_the_mean_drive():
    problem = town(1, 3, 1.0)
    rings = draw_rings(problem, 4, 30.0, np.random.default_rng(0))
    assert rings.minutes @ ~rings.inside == pytest.approx(problem.drive @ problem.shares, abs=0.3)


def test_an_error_that_varies_smoothly_is_learnt_for_sites_never_tried():
    km, rng = np.arange(30.0), np.random.default_rng(0)
    problem = ResponseProblem(Demand(np.ones(30), np.full(30, 1e-3), np.full(30, 30)), Service(), abs(km[:, None] - km))
    plans = [np.bincount(2 * rng.integers(15, size=4), minlength=30)[:, None] for _ in range(60)]
    model, truth = surrogate(problem, plans[0]), np.sin(km / 6)
    discrepancy = Discrepancy(model, plans[0])
    for luck, some in ((3, plans[:30]), (-2, plans[30:])):
        means = np.array([model.value_of(plan) + truth @ plan[:, 0] + luck for plan in some])
        discrepancy.observe(some, means[:, None] + rng.normal(0, 0.5, (30, 40)))
    assert (discrepancy.by_vehicle()[:, 0] - truth)[1:-1:2].std() < 0.1


@pytest.mark.parametrize(("seed", "sites"), [(0, 3), (4, 2)])
def test_the_search_finds_the_best_of_every_roster(seed, sites):
    problem, limits = small_town(seed, sites)
    plans, found = every_plan(limits), best_plan(problem, limits, 50_000, 0.3)
    fresh = Estimator(problem, 50_000, np.random.default_rng(9)).quick([found, *plans], 50_000, Monitor())
    values = fresh.objective.mean(axis=1)
    assert values[0] > values.max() - 0.25 > np.median(values) + 1


@pytest.mark.parametrize("seed", range(30))
def test_every_limit_holds_and_rare_calls_get_the_most_cover(seed):
    given = random_problem(seed, points=10, sites=5, side_limits=True)
    limits, rate = RosterLimits.round_the_clock(given.limits), 1e-9 * (1 + given.demand.population)
    problem = ResponseProblem(Demand(rate, rate, given.demand.service), Service(5.0), given.travel.dense())
    found = best_plan(problem, limits, 10_000, 0.01)
    fleets = [
        fleet for fleet in map(np.array, product(*map(range, given.limits.capacity + 1))) if given.limits.allows(fleet)
    ]
    assert not roster_faults(limits, as_roster(found, limits.duties))
    covers = [problem.shares @ (fleet @ (problem.drive <= 4) > 0) for fleet in (found[:, 0], *fleets)]
    assert covers[0] == pytest.approx(max(covers))
