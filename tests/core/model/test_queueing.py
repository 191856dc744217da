"""The waiting formulas against closed forms, the paper's own text and simulation."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.waits import gamma, simulate
from mgk_core.model import queueing
from mgk_core.model.limits import Limits
from mgk_core.model.problem import Demand, Problem
from mgk_core.model.standard import QueueModel, Standard, WaitRule
from mgk_core.model.times import TravelTimes

DRIVE = np.array([1.0, 4.0, 7.0, 2.5])
RATE = np.array([0.004, 0.01, 0.006, 0.02])
SERVICE = np.array([20.0, 35.0, 50.0, 30.0])


def station_wait(model, vehicles, served, cv=1.0):
    demand = Demand(np.ones(4), RATE, SERVICE, service_cv=cv)
    problem = Problem(demand, TravelTimes.from_dense(DRIVE[None]), Limits.plain(1, 1, vehicles), Standard(model=model))
    return problem.standard.wait(vehicles, *problem.station_sums(np.where(served, 0, -1)))[0]


def exact_erlang_c(vehicles, load):
    load = Fraction(load)
    queueing = load**vehicles / math.factorial(vehicles - 1) / (vehicles - load)
    return float(queueing / (queueing + sum(load**n / math.factorial(n) for n in range(vehicles))))


def nozaki_ross(rate, k, mean, square):
    """The formula as the paper writes it."""
    series = sum((k - t) * (rate * mean) ** t / math.factorial(t) for t in range(k))
    return rate**k * square * mean ** (k - 1) / (2 * math.factorial(k - 1) * (k - rate * mean) * series)


@pytest.mark.parametrize("cv", [0, 0.5, 1, 2])
def test_one_vehicle_waits_as_pollaczek_and_khinchine_say(cv):
    rate, mean = 0.02, 30.0
    load = rate * mean
    expected = mean * load / (1 - load) * (1 + cv**2) / 2
    assert queueing.mean_wait(1, load, rate * mean**2 * (1 + cv**2)) == pytest.approx(expected, rel=1e-12)


def test_two_calls_an_hour_overload_one_vehicle_and_wait_an_hour_for_two():
    waits = queueing.mean_wait(np.array([1, 2]), 1.5, 2 / 60 * 2 * 45**2)
    assert waits.tolist() == [math.inf, pytest.approx(57.86, abs=0.005)]


@pytest.mark.parametrize("vehicles", [1, 2, 7, 60, 200, 600])
@pytest.mark.parametrize("busy", [1e-3, 0.5, 0.95, 1 - 1e-6, 1 - 1e-12])
def test_erlang_c_is_exact_for_hundreds_of_vehicles_and_loads_just_under_them(vehicles, busy):
    load, mean = vehicles * busy, 40.0
    chance = exact_erlang_c(vehicles, load)
    assert queueing.erlang_c(vehicles, load) == pytest.approx(chance, rel=1e-10, abs=1e-300)
    wait = queueing.mean_wait(vehicles, load, 2 * load * mean)
    assert wait == pytest.approx(chance * mean / (vehicles - load), rel=1e-10, abs=1e-300)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("model", QueueModel)
@pytest.mark.parametrize("rule", WaitRule)
@pytest.mark.parametrize("max_wait", [0.0, 1e6])
def test_no_calls_always_meet_the_standard_and_overload_never_does(model, rule, max_wait):
    standard = Standard(max_wait, model, rule, max_queue=1000, probability=1e-12)
    assert standard.is_met(np.array([0, 1, 300]), 0.0, 0.0, 0.0).all()
    assert standard.is_met(1, 1.0, 0.0, 0.0)
    assert not standard.is_met(np.array([0, 1, 3]), 1.0, 3.0, 20.0).any()
    assert not standard.is_met(400, 1.0, 1e9, 1e18)


def test_fleets_of_different_sizes_broadcast():
    vehicles, load = np.array([[3], [1], [12]]), np.array([0.2, 0.9])
    expected = [[exact_erlang_c(count, each) for each in load.tolist()] for count in (3, 1, 12)]
    np.testing.assert_allclose(queueing.erlang_c(vehicles, load), expected, rtol=1e-12)


@pytest.mark.parametrize("vehicles", [1, 2, 3, 5])
def test_the_printed_model_is_the_papers_text(vehicles):
    served = np.array([True, True, True, False])
    share = RATE / RATE.sum()
    mean = (share * (2 * DRIVE + SERVICE))[served].sum()
    square = (share * ((2 * DRIVE) ** 2 + 2 * (2 * DRIVE) + SERVICE**2))[served].sum()
    expected = nozaki_ross(RATE[served].sum(), vehicles, mean, square)
    assert station_wait(QueueModel.PRINTED, vehicles, served) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("vehicles", [1, 2, 3, 5])
def test_the_default_model_is_the_papers_formula_on_the_stations_own_calls(vehicles):
    served = np.array([True, True, True, False])
    rate, busy = RATE[served].sum(), 2 * DRIVE + SERVICE
    mean, square = ((RATE * power)[served].sum() / rate for power in (busy, busy**2 + (0.5 * SERVICE) ** 2))
    assert station_wait(QueueModel.MGK, vehicles, served, cv=0.5) == pytest.approx(
        nozaki_ross(rate, vehicles, mean, square)
    )
    exponential = exact_erlang_c(vehicles, rate * mean) * mean / (vehicles - rate * mean)
    assert station_wait(QueueModel.MMK, vehicles, served, cv=0.5) == pytest.approx(exponential)


@pytest.mark.parametrize("cv", [0, 0.5, 1])
def test_simulation_bears_out_the_corrected_model_and_not_the_printed_one(cv):
    served, rng = np.array([True, True, True, False]), np.random.default_rng(2)
    rate = RATE[served].sum()
    point = rng.choice(3, 150_000, p=RATE[served] / rate)
    waits, _ = simulate(2, rate, 2 * DRIVE[point] + gamma(SERVICE[point], cv, rng))
    assert station_wait(QueueModel.MGK, 2, served, cv) == pytest.approx(waits.mean(), rel=0.1)
    assert station_wait(QueueModel.PRINTED, 2, served, cv) < waits.mean() / 4


@pytest.mark.parametrize("vehicles", [1, 2, 5])
@pytest.mark.parametrize("calls", [0, 1, 4])
def test_both_chances_are_exact_for_exponential_service(vehicles, calls):
    mean, load = 20.0, 0.7 * vehicles
    rate, moment = load / mean, 2 * load * mean
    states = np.cumprod([1.0] + [load / min(n, vehicles) for n in range(1, 400)])
    longer_queue = states[vehicles + calls + 1 :].sum() / states.sum()
    assert queueing.chance_of_longer_queue(vehicles, rate, load, moment, calls) == pytest.approx(longer_queue)
    longer_wait = states[vehicles:].sum() / states.sum() * math.exp(-(vehicles / mean - rate) * 5 * calls)
    assert queueing.chance_of_longer_wait(vehicles, load, moment, 5 * calls) == pytest.approx(longer_wait)


@pytest.mark.parametrize(("calls", "probability"), [(0, 0.85), (1, 0.95), (2, 0.9)])
def test_the_queue_rule_caps_one_vehicles_calls_as_marianov_and_serra_do(calls, probability):
    standard = Standard(model=QueueModel.MMK, rule=WaitRule.QUEUE_LENGTH, max_queue=calls, probability=probability)
    load = (1 - probability) ** (1 / (calls + 2)) * np.array([1, 1 + 1e-6])
    assert standard.is_met(1, load / 20, load, 0.0).tolist() == [True, False]


@pytest.mark.parametrize("vehicles", [1, 3])
@pytest.mark.parametrize("cv", [0, 0.5, 1.5])
def test_both_chances_are_near_simulation_for_other_service(vehicles, cv):
    mean, load = 40.0, 0.6 * vehicles
    rate, moment = load / mean, load * mean * (1 + cv**2)
    waits, found = simulate(vehicles, rate, gamma(np.full(150_000, mean), cv, np.random.default_rng(3)))
    assert queueing.chance_of_longer_wait(vehicles, load, moment, np.quantile(waits, 0.9)) == pytest.approx(
        0.1, abs=0.02
    )
    for calls in (0, 1, 3):
        chance = queueing.chance_of_longer_queue(vehicles, rate, load, moment, calls)
        assert chance == pytest.approx((found > calls).mean(), abs=0.04)


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.integers(0, 10**6), st.integers(1, 30), st.sampled_from([QueueModel.MGK, QueueModel.PRINTED]))
def test_where_the_standard_is_monotone_adding_a_point_never_shortens_the_wait(seed, vehicles, model):
    rng, standard = np.random.default_rng(seed), Standard(model=model)
    rate, busy = rng.uniform(0, vehicles / 500, 40), rng.lognormal(2, 1.5, 40)
    waits = standard.wait(vehicles, *np.cumsum([rate, rate * busy, rate * busy**2], axis=1))
    assert standard.is_monotone
    assert (waits[1:] >= waits[:-1]).all()


@pytest.mark.parametrize(
    "standard",
    [Standard(60, QueueModel.MMK), Standard(1000, QueueModel.MGK, WaitRule.WAIT_PERCENTILE, probability=0.985)],
)
def test_elsewhere_quick_calls_can_mend_a_station(standard):
    rate, busy = np.array([0.0001, 0.05]), np.array([1000.0, 1.0])
    assert not standard.is_monotone
    assert standard.is_met(1, *np.cumsum([rate, rate * busy, rate * busy**2], axis=1)).tolist() == [False, True]


@pytest.mark.parametrize("vehicles", [65, 300, 10_000])
def test_erlang_b_for_a_large_fleet_agrees_with_the_recursion(vehicles):
    loads = np.array([0, 0.3, 0.9, 0.99, 1, 1.02, 3, 1e5]) * vehicles
    blocked = [np.ones(len(loads))]
    for count in range(1, vehicles + 1):
        blocked.append(loads * blocked[-1] / (count + loads * blocked[-1]))
    counts = np.array([0, 1, 7, vehicles])
    assert queueing.erlang_b(counts[:, None], loads) == pytest.approx(np.array(blocked)[counts], rel=1e-10, abs=1e-200)


def test_priorities_share_out_the_wait_of_one_queue():
    """M/M/1 at half load with one-minute calls: the work in hand is 1/2, over (1 − σ before)·(1 − σ after)."""
    assert queueing.priority_waits(1, 0.5, 1.0, [0.4, 0.6]) == pytest.approx([0.5 / 0.8, 0.5 / (0.8 * 0.5)])
    waits = queueing.priority_waits(3, np.array([0.0, 2.1, 3.0]), 150.0, [0.2, 0.5, 0.3])
    assert [0.2, 0.5, 0.3] @ waits == pytest.approx(queueing.mean_wait(3, np.array([0.0, 2.1, 3.0]), 150.0))
