import itertools
import os
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from mgk_core.common.errors import Cancelled
from mgk_core.common.monitor import Deadline, Monitor
from mgk_core.model.checker import fleet_faults
from mgk_core.model.limits import Limits
from mgk_core.optimisation import highs, milp
from mgk_core.optimisation.milp import Milp, add_limits

pytestmark = pytest.mark.usefixtures("either_interface")


def hard_knapsack():
    """A programme that HiGHS needs minutes to close, and a value that some solution reaches."""
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 100, (30, 200))
    gain = weights.sum(axis=0) + rng.integers(1, 50, 200)
    model = Milp()
    taken = model.variables(gain)
    model.rows(30, (np.arange(30)[:, None], taken, weights), upper=weights.sum(axis=1) / 2)
    return model, gain, weights


def test_the_optimum_is_found_and_proven():
    model = Milp()
    taken = model.variables(np.array([10, 7, 6]))
    model.row(taken, np.array([5, 3, 3]), upper=6)
    answer = model.solve(Deadline(), Monitor(), start=np.array([1.0, 0, 0]))
    assert (answer.values.tolist(), answer.bound, answer.proven) == ([0, 1, 1], pytest.approx(13), True)
    model.row(taken[1:], upper=1)
    assert model.solve(Deadline(), Monitor()).values.tolist() == [1, 0, 0]


def test_a_linear_programme_is_its_own_bound():
    model = Milp()
    model.row(model.variables(np.array([10, 7]), whole=False), np.array([5, 3]), upper=6)
    assert model.solve(Deadline(), Monitor()).bound == pytest.approx(13)


def test_no_solution_is_told_apart_from_no_time():
    model = Milp()
    model.row(model.variables(np.ones(2)), lower=3)
    none, unknown = model.solve(Deadline(), Monitor()), model.solve(Deadline(0), Monitor())
    assert (none.values, none.bound, none.proven) == (None, -np.inf, True)
    assert (unknown.values, unknown.bound, unknown.proven) == (None, np.inf, False)


def test_without_a_solver_nothing_is_claimed(monkeypatch):
    monkeypatch.setattr(milp, "has_solver", lambda: False)
    answer = hard_knapsack()[0].solve(Deadline(), Monitor())
    assert (answer.values, answer.bound, answer.proven) == (None, np.inf, False)


@pytest.mark.parametrize("seconds", [0.001, 0.2])
def test_a_search_cut_short_says_so_and_keeps_its_bound_valid(seconds):
    model, gain, weights = hard_knapsack()
    fitting = (weights.cumsum(axis=1) <= weights.sum(axis=1, keepdims=True) / 2).all(axis=0)
    deadline = Deadline(seconds)
    answer = model.solve(deadline, Monitor())
    assert deadline.cut_short and not answer.proven
    assert answer.bound >= gain[fitting].sum()


def test_cancel_ends_the_search_and_its_thread():
    threads, began = threading.active_count(), time.monotonic()
    with pytest.raises(Cancelled):
        hard_knapsack()[0].solve(Deadline(), Monitor(is_cancelled=lambda: time.monotonic() > began + 0.3))
    while threading.active_count() > threads and time.monotonic() < began + 30:
        time.sleep(0.02)
    assert threading.active_count() == threads


def test_standard_output_is_closed_only_while_the_solver_runs(capfd):
    with highs._stdout_closed():
        os.write(1, b"solver")
    os.write(1, b"result")
    assert capfd.readouterr().out == "result"


@pytest.mark.parametrize("seed", range(12))
def test_the_rows_allow_the_fleets_that_the_checker_allows(seed):
    rng = np.random.default_rng(seed)
    today = rng.integers(0, 2, 5)
    limits = replace(
        Limits.plain(5, 3, 5),
        capacity=rng.integers(0, 4, 5),
        required=rng.random(5) < 0.15,
        cost=rng.integers(1, 6, 5) * 1e6,
        existing=today > 0,
        today=today,
        budget=1.1e7,
        vehicle_cost=1e6,
        max_new=int(rng.integers(0, 3)),
        max_closed=int(rng.integers(1, 3)),
    )
    worth = rng.normal(size=(5, 4)) * np.arange(4)
    fleets = [fleet for fleet in itertools.product(range(4), repeat=5) if not fleet_faults(limits, fleet)]
    site, size = np.repeat(np.arange(5), 3), np.tile([1, 2, 3], 5)
    model = Milp()
    add_limits(model, limits, model.variables(worth[site, size]), site, 1, size)
    best = max((worth[np.arange(5), fleet].sum() for fleet in fleets), default=-np.inf)
    assert model.solve(Deadline(), Monitor()).bound == pytest.approx(best)


@pytest.mark.filterwarnings("error")
def test_a_scipy_that_takes_no_node_limit_still_stops(monkeypatch):
    monkeypatch.setattr("scipy.__version__", "1.9.0")
    monkeypatch.setattr(highs, "direct_interface", lambda: None)
    monkeypatch.setattr(highs, "FIRST_TURN_SECONDS", 0.02)
    monkeypatch.setattr(highs, "LAST_TURN_SECONDS", 0.05)
    deadline = Deadline(60)
    assert not hard_knapsack()[0].solve(deadline, Monitor(), nodes=1, gap=1e-6).proven
    assert not deadline.cut_short
