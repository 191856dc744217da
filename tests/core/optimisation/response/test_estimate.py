"""The simulation in lockstep, against theory and against the plain loop."""

from dataclasses import replace

import numpy as np
import pytest
from response_support import TYPED_DUTIES, WHOLE_SERVICE, town

from benchmarks.simulation_exact import exact_chain
from mgk_core.common.monitor import Monitor
from mgk_core.model.service import OtherDuty
from mgk_core.optimisation.response.estimate import Estimator
from mgk_core.simulation.dispatch import dispatch
from mgk_core.simulation.full_response import full_response_percent
from mgk_core.simulation.replications import SimulationOptions, simulate
from mgk_core.simulation.statistics import batch_margin

TYPED_PLAN = np.array([[1, 1, 0, 0], [0, 0, 2, 1], [1, 0, 0, 1], [0, 1, 1, 0]])


def estimator(problem, calls=100_000):
    return Estimator(problem, calls, np.random.default_rng(0))


def test_an_estimate_agrees_with_the_exact_chain():
    problem = town(2, 4, 2.7)
    problem = replace(problem, demand=replace(problem.demand, round_trip=0.0))
    plans = np.array([[1, 1, 1, 0], [0, 2, 0, 1], [1, 1, 1, 1]])[:, :, None]
    found = estimator(problem, 200_000).quick(plans, 200_000, Monitor()).on_time
    truth = [100 * exact_chain(problem.deployment(plan), 7.0)[0] @ problem.shares for plan in plans]
    assert (abs(found.mean(axis=1) - truth) < 1.5 * batch_margin(found)).all()


def test_with_one_priority_it_dispatches_call_for_call_as_the_plain_loop_does():
    problem = town(3, 4, 3.0)
    problem.drive[:2, :10] = problem.drive[:, 29] = np.inf
    plan, quick = np.array([[1], [2], [1], [2]]), estimator(problem, 20_000)
    rows, sent = (
        quick.sample.rows[quick.sample.warm_up :],
        dispatch(problem.deployment(plan), quick.sample.calls, Monitor()),
    )
    found = quick.quick([plan, 0 * plan], 20_000, Monitor())
    assert found.on_time.mean(axis=1) == pytest.approx([100 * sent.in_time[rows].mean(), 0], abs=0.03)
    assert found.waiting[0] == pytest.approx((sent.wait[rows] > 0).mean(), abs=0.001)
    assert found.waiting[0] > 0.05
    exact, plain = quick.exact([plan], Monitor()), quick.by_plain_loop([plan], Monitor())
    assert exact.objective.mean() == pytest.approx(plain.objective.mean(), abs=0.03)


def test_priorities_and_shifts_each_let_a_waiting_call_be_overtaken():
    assert town(3, 4, 3.0).is_first_come
    assert not town(3, 4, 3.0, WHOLE_SERVICE).is_first_come
    assert not town(3, 4, 3.0, duties=TYPED_DUTIES).is_first_come


@pytest.mark.parametrize(("calls", "away"), [(0.3, OtherDuty(0.2, 0.1)), (2.0, OtherDuty())])
def test_the_whole_service_agrees_with_the_reported_simulation(calls, away):
    problem = town(4, 4, calls, replace(WHOLE_SERVICE, other_duty=away), TYPED_DUTIES)
    found = estimator(problem).exact([TYPED_PLAN], Monitor()).on_time[0]
    (truth,) = simulate([problem.deployment(TYPED_PLAN)], SimulationOptions(5, 200_000), Monitor())
    assert abs(found.mean() - truth.on_time) < batch_margin(found) + truth.margin < 1.3


def test_the_objective_weighs_classes_and_counts_the_full_response():
    only_arrests = [WHOLE_SERVICE.classes[0], replace(WHOLE_SERVICE.classes[1], weight=0)]
    problem = town(4, 4, 0.5, replace(WHOLE_SERVICE, classes=only_arrests), TYPED_DUTIES, full_target=11.0)
    found = estimator(problem).exact([TYPED_PLAN], Monitor())
    counted = full_response_percent(problem.deployment(TYPED_PLAN), 11.0, 1, Monitor())
    assert found.objective.mean() == pytest.approx(counted, abs=1)
    assert found.on_time.mean() > counted + 10


def test_districts_add_up_to_the_whole():
    problem = town(5, 4, 1.0, WHOLE_SERVICE, TYPED_DUTIES, point_district=np.arange(30) % 3, districts=tuple("abc"))
    found = estimator(problem, 30_000).quick([TYPED_PLAN], 30_000, Monitor())
    assert found.districts[0] @ problem.district_shares == pytest.approx(found.on_time.mean(), abs=0.05)
    assert np.ptp(found.districts) > 1
