"""No valid station breaks the chord constraint, and under the default model it is nearly tight."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mgk_core.model.limits import Limits
from mgk_core.model.problem import Demand, Problem
from mgk_core.model.standard import QueueModel, Standard, WaitRule
from mgk_core.model.times import TravelTimes
from mgk_core.optimisation.mgk.exact.linearisation import Linearisation

POINTS = 9
SUBSETS = np.array(list(itertools.product([0.0, 1.0], repeat=POINTS)))


def two_sites(rng, standard, vehicles, service, round_trip=2.0):
    rate = rng.random(POINTS) * (rng.random(POINTS) < 0.9) * vehicles * rng.choice([0.002, 0.008, 0.02])
    demand = Demand(np.ones(POINTS), rate, service, rng.choice([0.0, 0.5, 2.0]), round_trip)
    travel = TravelTimes.from_dense(rng.random((2, POINTS)) * [[8.0], [30.0]])
    return Problem(demand, travel, Limits.plain(2, 2, vehicles, vehicles), standard)


def weight_and_validity(problem, chord, site, vehicles):
    """Of every subset of the points."""
    pairs = problem.travel.pairs_of(site)
    sums = [SUBSETS @ terms[pairs] for terms in (problem.pair_rate, problem.pair_load, problem.pair_moment)]
    return SUBSETS @ chord.weights(vehicles, pairs), problem.standard.is_met(vehicles, *sums)


@pytest.mark.parametrize("rule", WaitRule)
@pytest.mark.parametrize("model", QueueModel)
@settings(derandomize=True, deadline=None, database=None, max_examples=20)
@given(seed=st.integers(0, 10**6), wait=st.sampled_from([0.0, 0.1, 2.0, 10.0, 500.0]))
def test_no_valid_station_weighs_more_than_one(model, rule, seed, wait):
    rng = np.random.default_rng(seed)
    standard = Standard(wait, model, rule, int(rng.integers(3)), rng.choice([0.5, 0.9, 0.99]))
    service = [np.full(POINTS, 30.0), rng.uniform(5, 90, POINTS), rng.choice([0.0, 1.0, 200.0], POINTS)][seed % 3]
    most = int(rng.choice([1, 2, 4, 12]))
    problem = two_sites(rng, standard, most, service, rng.choice([0.0, 2.0]))
    chord = Linearisation(problem)
    for site, vehicles in itertools.product(range(2), {1, most}):
        weight, valid = weight_and_validity(problem, chord, site, vehicles)
        assert weight.min() >= 0
        assert weight[valid].max() <= 1


@pytest.mark.parametrize("vehicles", [1, 2, 3, 6, 40, 200])
def test_the_default_model_is_valid_and_nearly_tight(vehicles):
    rng = np.random.default_rng(vehicles)
    problem = two_sites(rng, Standard(5.0), vehicles, rng.uniform(25, 45, POINTS))
    scaled = Demand(np.ones(POINTS), rng.random(POINTS) * vehicles / 120, problem.demand.service)
    problem = Problem(scaled, problem.travel, problem.limits, problem.standard)
    weight, valid = weight_and_validity(problem, Linearisation(problem), 0, vehicles)
    assert weight[valid].max() <= 1
    assert weight[~valid].min() > 0.99
