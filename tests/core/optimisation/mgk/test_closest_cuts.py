"""The cuts of the closest-station rule: no valid plan breaks one, and they tighten the bound."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.engine_cases import town
from enumeration import best_cover
from mgk_core.common.effort import SECOND, Effort
from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.model.limits import Limits
from mgk_core.model.problem import Demand, Problem
from mgk_core.model.standard import Standard
from mgk_core.model.times import Range, TravelTimes
from mgk_core.optimisation.mgk.exact.branch_and_bound import BranchAndBound
from mgk_core.optimisation.mgk.exact.closest_cuts import ClosestCuts, WorkingCuts
from mgk_core.optimisation.mgk.exact.columns import Columns
from mgk_core.optimisation.mgk.exact.lagrangian import LagrangianRelaxation
from mgk_core.optimisation.mgk.exact.separation import broken_cuts
from mgk_core.optimisation.mgk.tuning import Tuning


def ample():
    return Effort(10 * SECOND, Deadline(), Monitor())


def crowded(seed, points=9, sites=5):
    """Most points lie near one site, which cannot take them all. Whole minutes make many ties."""
    rng = np.random.default_rng(seed)
    minutes = rng.integers(2, 7, (sites, points)).astype(float)
    minutes[0] -= 2
    people = rng.integers(20, 100, points) * (np.arange(points) > 0)
    demand = Demand(people, rng.uniform(0.002, 0.005, points), np.full(points, 30.0))
    travel = TravelTimes.from_dense(minutes).within(Range(5))
    return Problem(demand, travel, Limits.plain(sites, 3, 3, 1), Standard(15.0), closest_only=True)


def fractional_plan(problem, seed):
    columns = Columns(problem, Monitor())
    entries = columns.entries(np.arange(columns.none))
    served = np.random.default_rng(seed).random(len(entries)) ** 3
    return columns, entries, served / np.bincount(entries.point, served)[entries.point]


def roots(problem, covered, tuning=None):
    """The relaxation before and after it has cuts."""
    plain = LagrangianRelaxation(Columns(problem, Monitor(), tuning))
    plain.begin(covered, ample())
    cut = plain.copy()
    cut.add_cuts(covered, ample())
    return plain, cut


@pytest.mark.parametrize("seed", range(10))
def test_the_cuts_found_are_broken_by_the_fractional_plan_and_by_no_valid_one(seed):
    problem = crowded(seed)
    columns, entries, served = fractional_plan(problem, seed)
    cuts = broken_cuts(columns, ClosestCuts.none(problem).sites, entries, served, ample())
    assert len(cuts) > 0
    assert (WorkingCuts(cuts, entries, ample()).slack(entries, served) < -0.05).all()
    travel, (cut, pair) = problem.travel, cuts.members(ample())
    for is_open in itertools.product([False, True], repeat=problem.n_sites):
        closest = travel.dense()[list(is_open)].min(axis=0, initial=np.inf)
        is_allowed = np.array(is_open)[travel.site] & (travel.minutes <= closest[travel.point])
        for number in range(len(cuts)):
            usable = pair[(cut == number) & is_allowed[pair]]
            assert len(set(travel.point[usable])) <= 1


def test_renewed_cuts_have_the_members_that_they_would_have_if_new():
    problem = crowded(1)
    sites = ClosestCuts.none(problem).sites
    old, new = (
        broken_cuts(columns, sites, *plan, ample()) for columns, *plan in map(fractional_plan, [problem] * 2, (1, 2))
    )
    renewed = old.renewed(np.arange(len(old)) % 2 == 0, new, ample())
    assert len(renewed) == (len(old) + 1) // 2 + len(new)
    assert sorted(zip(*renewed.members(ample()))) == sorted(zip(*replace(renewed).members(ample())))


@pytest.mark.parametrize("plan", ["nobody served", "everyone at the first site"])
def test_a_plan_that_keeps_the_rule_breaks_no_cut(plan):
    problem = crowded(2)
    columns, entries, _ = fractional_plan(problem, 2)
    served = 1.0 * (entries.slot == 0) * (plan != "nobody served")
    assert len(broken_cuts(columns, ClosestCuts.none(problem).sites, entries, served, ample())) == 0


@pytest.mark.parametrize("seed", range(20, 36))
def test_branching_with_cuts_never_rules_out_the_optimum(seed):
    problem = crowded(seed)
    beaten, effort = best_cover(problem) - 1, Effort(SECOND / 10, Deadline(), Monitor())
    root = roots(problem, beaten, Tuning(few_columns=150 * (seed % 2)))[1]
    assert root.rounded(beaten) > beaten
    tree = BranchAndBound(root)
    while tree.worst(beaten) and not effort.is_over():
        tree.branch(beaten, effort)
    tree.report(beaten, effort)
    assert root.rounded(beaten) > beaten


def test_cuts_take_the_bound_below_the_optimum_without_the_rule():
    problem = crowded(26)
    assert best_cover(problem) <= roots(problem, 0.0)[1].bound < best_cover(replace(problem, closest_only=False))


@pytest.mark.parametrize(
    ("closest_only", "tuning", "has_cuts"),
    [
        (True, Tuning(), True),
        (False, Tuning(), False),
        (True, Tuning(most_cut_pairs=100), False),
        (True, Tuning(most_cut_cells=100), False),
    ],
)
def test_there_are_cuts_only_under_the_rule_and_where_they_fit_in_memory(closest_only, tuning, has_cuts):
    problem = town(3, points=150, sites=30, stations=5, vehicles=6, wait=3, busy=0.7)
    plain, cut = roots(replace(problem, closest_only=closest_only), 0.0, tuning)
    assert cut.bound < 0.98 * plain.bound if has_cuts else cut.bound == plain.bound
