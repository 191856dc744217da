"""The parts that the search for fleets rests on: knapsacks, split values, groups of points and crossover."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.engine_cases import town
from mgk_core.common.effort import Effort
from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.model.limits import Limits
from mgk_core.model.problem import Demand, Problem
from mgk_core.model.times import TravelTimes
from mgk_core.optimisation.mgk.exact import knapsack
from mgk_core.optimisation.mgk.exact.columns import Columns
from mgk_core.optimisation.mgk.exact.entries import Entries
from mgk_core.optimisation.mgk.grasp.construct import guessed
from mgk_core.optimisation.mgk.grasp.crossover import children
from mgk_core.optimisation.mgk.grasp.demand_points import DemandGroups, DemandPoints
from mgk_core.optimisation.mgk.grasp.fleets import FleetGrasp
from mgk_core.optimisation.mgk.grasp.fractional_assignment import ValuedFleet
from mgk_core.optimisation.mgk.grasp.grouping import group_points
from mgk_core.optimisation.mgk.grasp.overlaps import Overlaps


def endless():
    return Effort(np.inf, Deadline(), Monitor())


def some_fleets(demand, count):
    rng = np.random.default_rng(0)
    search, offered = FleetGrasp(demand, rng), np.arange(demand.columns.none)
    search.offer(offered, np.ones(len(offered)), endless())
    return [search.favourite(rng.random(len(offered)), endless()) for _ in range(count)]


def grouped(columns, count):
    stress = np.ones(columns.problem.n_sites)
    return DemandGroups(columns, *group_points(columns, count, stress, np.random.default_rng(1), endless()), endless())


def errors(groups, fleets):
    search = FleetGrasp(groups, np.random.default_rng(0))
    return np.array([search.value(one.fleet, endless()).value / one.value - 1 for one in fleets])


@pytest.mark.parametrize("seed", range(12))
def test_a_histogram_fills_knapsacks_as_sorting_does(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    slot = np.repeat(np.arange(30), rng.integers(0, 60, 30) * (rng.random(30) < 0.8))
    weight = rng.choice([1e-14, 1 / 8, 1 / 16, *rng.random(6) / 10], len(slot))
    gain = [rng.normal(1, 1, len(slot)), weight * rng.integers(3, size=len(slot)), np.ones(len(slot))][seed % 3]
    entries = Entries(np.arange(30), slot, np.arange(len(slot)), np.arange(len(slot)), weight)
    whole = knapsack.continuous_knapsack(entries, gain, endless())
    monkeypatch.setattr(knapsack, "_SORTED_WHOLE", 0)
    found = knapsack.continuous_knapsack(entries, gain, endless())
    assert whole.price.any()
    assert found.value == pytest.approx(whole.value, rel=1e-6)
    assert found.entries.total(found.taken * found.gain) == pytest.approx(whole.value, rel=1e-6)
    assert found.entries.total(found.taken * found.entries.weight).max() <= 1 + 1e-9


def test_stations_with_room_to_spare_lose_prices_that_were_too_high_together():
    problem = town(3, 400, sites=60, stations=10, vehicles=10, wait=30, busy=0.44)
    problem = replace(problem, travel=TravelTimes.from_dense(np.random.default_rng(0).uniform(1, 8, (60, 400))))
    columns = Columns(problem, Monitor())
    fleet, everyone = tuple(columns.first[:10].tolist()), problem.demand.population.sum()
    dear = ValuedFleet(fleet, np.full(10, everyone / 10), np.inf)
    found = FleetGrasp(DemandPoints(columns), np.random.default_rng(0)).value(dear, endless())
    assert found.value == pytest.approx(everyone, rel=1e-3)


@pytest.mark.parametrize("uneven", [0.0, 1.0])
def test_groups_keep_everyone_and_value_fleets_much_as_the_points_do(uneven):
    columns = Columns(town(5, 3000, sites=80, stations=6, vehicles=10, wait=3, busy=0.6, uneven=uneven), Monitor())
    groups = grouped(columns, 400)
    assert len(groups.points) == 400
    assert groups.population.sum() == columns.population[columns.coverable].sum()
    assert np.std(errors(groups, some_fleets(DemandPoints(columns), 8))) < (0.02 if uneven else 0.01)


def test_where_every_site_reaches_everyone_groups_follow_the_drives():
    problem, rng = town(5, 2000, sites=60, stations=4, vehicles=4, wait=3, busy=0.9), np.random.default_rng(2)
    places = rng.random((2000, 2)) * 20
    drives = np.hypot(*(places[:60, None] - places).transpose(2, 0, 1))
    columns = Columns(replace(problem, travel=TravelTimes.from_dense(drives)), Monitor())
    assert np.abs(errors(grouped(columns, 200), some_fleets(DemandPoints(columns), 8))).max() < 0.03


def test_children_mix_their_parents_and_keep_every_limit():
    problem = town(7, 300, sites=60, stations=9, vehicles=15, wait=3, busy=0.5)
    problem = replace(problem, limits=replace(problem.limits, required=np.arange(60) < 2))
    demand, rng = DemandPoints(Columns(problem, Monitor())), np.random.default_rng(3)
    parents = some_fleets(demand, 6)
    born = [each for _ in range(10) for each in children(demand, parents, rng, endless())]
    assert len({child.fleet for child, _ in born}) > 30
    for child, parent in born:
        vehicles = demand.columns.vehicles_of(child.fleet)
        assert problem.limits.allows(vehicles) and np.count_nonzero(vehicles) == len(child.fleet)
        assert vehicles.sum() >= demand.columns.vehicles_of(parent).sum()
        assert child.fleet != parent
        assert any(set(child.fleet) <= {*parent, *other.fleet} for other in parents)


def test_overlap_is_the_people_shared_over_the_geometric_mean_of_those_reached():
    travel = TravelTimes.from_dense([[1, 1, np.nan, np.nan], [np.nan, 1, 1, np.nan], [np.nan, np.nan, np.nan, 1]])
    problem = Problem(Demand([5, 4, 12, 7], [1e-4] * 4, [30] * 4), travel, Limits.plain(3, 2, 2, 1))
    demand = DemandPoints(Columns(problem, Monitor()))
    assert Overlaps(demand, demand.entries((0, 1, 2))).of(0, endless()) == pytest.approx([1, 4 / (3 * 4), 0, 0])


def test_overrated_merges_and_splits_do_not_hide_a_swap_from_a_descent():
    problem = town(8, 500, sites=150, stations=10, vehicles=14, wait=5, busy=0.6)
    demand, missed = DemandPoints(Columns(problem, Monitor())), []
    search, columns = FleetGrasp(demand, np.random.default_rng(0)), demand.columns
    search.offer(np.arange(columns.none), np.ones(columns.none), endless())
    for start in some_fleets(demand, 4):
        end = search.descend(start, endless())
        free = ~np.isin(columns.site, columns.site[list(end.fleet)])
        swaps = [
            guessed(demand, tuple(sorted({*end.fleet, new} - {old})), endless())
            for old in end.fleet
            for new in np.flatnonzero(free & (columns.vehicles == columns.vehicles[old])).tolist()
        ]
        missed += [one.value / end.value - 1 for one in search.evaluator.evaluate(swaps, end.value, 1, endless())]
    assert max(missed, default=0.0) < 0.005  # by their estimates alone, the moves miss one of 1.1%


@pytest.mark.parametrize("seed", range(6))
def test_trying_the_subsets_of_a_core_never_undercuts_the_best_set_of_whole_points(seed):
    rng, count = np.random.default_rng(seed), 8 + 7 * (seed % 2)
    slot = np.arange(5).repeat(count)
    weight = rng.uniform(0.1, 0.4, len(slot))
    gain = weight * (rng.uniform(1, 2, len(slot)) if seed < 4 else 1.0)
    entries = Entries(np.arange(5), slot, np.arange(len(slot)), np.arange(len(slot)), weight)
    found = knapsack.continuous_knapsack(entries, gain, endless())
    split = found.value.copy()
    knapsack.enumerate_core(found, endless())
    sets = np.array(list(itertools.product([0, 1], repeat=count))).T
    best = (gain.reshape(5, -1) @ sets * (weight.reshape(5, -1) @ sets <= 1)).max(axis=1)
    assert (best - 1e-9 <= found.value).all()
    assert (found.value <= split + 1e-9).all()
    assert count > 12 or found.value == pytest.approx(best)
