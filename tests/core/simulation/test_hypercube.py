"""The approximate hypercube model against the exact chain, Erlang's formulas and the simulation."""

import numpy as np
import pytest

from benchmarks.simulation_exact import NO_TURNOUT, exact_chain, small_town
from mgk_core.common.monitor import Monitor
from mgk_core.model.problem import Demand
from mgk_core.simulation import hypercube
from mgk_core.simulation.deployment import Deployment
from mgk_core.simulation.hypercube import all_busy_chances, neighbours_busy_chances, second_opinion, solve_hypercube
from mgk_core.simulation.replications import SimulationOptions, simulate


@pytest.mark.parametrize("busy", [0.2, 0.45, 0.7])
@pytest.mark.parametrize("vehicles", range(1, 9))
def test_it_is_near_the_exact_chain(vehicles, busy):
    town = small_town(vehicles, vehicles, busy)
    chances, exact_busy = exact_chain(town, 8.0)
    found = solve_hypercube(town, 8.0, Monitor())
    assert found.on_time == pytest.approx(100 * np.average(chances, weights=town.demand.rate), abs=2)
    assert found.busy == pytest.approx(exact_busy, abs=0.04)


def test_stations_that_keep_to_themselves_are_erlang_queues():
    drive = np.array([[3, np.inf, np.inf], [np.inf, 2, np.inf]])
    town = Deployment.plain(Demand([1, 1, 1], [2 / 60, 0.5 / 60, 1 / 60], [45] * 3, 1.0, 0.0), np.array([2, 1]), drive)
    pair, single = 1 - 9 / 14 * np.exp(-5 * 0.5 / 45), 1 - 0.375 * np.exp(-6 * 0.625 / 45)
    found = solve_hypercube(town, 8.0, Monitor())
    assert found.on_time == pytest.approx(100 * (2 * pair + 0.5 * single) / 3.5, abs=0.01)
    assert found.busy == pytest.approx([0.75, 0.375], abs=1e-4)


@pytest.mark.parametrize(("calls_hour", "points"), [(6, 1), (8, 2), (11, None)])
def test_it_follows_the_simulation_and_is_withheld_near_overload(calls_hour, points):
    rng = np.random.default_rng(0)
    drive = np.linalg.norm(rng.uniform(3, 27, (12, 1, 2)) - rng.uniform(0, 30, (200, 2)), axis=2)
    demand = Demand(np.ones(200), np.full(200, calls_hour / 60 / 200), np.full(200, 40))
    town = Deployment.plain(demand, np.arange(12) % 3 // 2 + 1, drive, NO_TURNOUT)
    (simulated,) = simulate([town], SimulationOptions(1, 100_000), Monitor())
    if points is None:
        assert solve_hypercube(town, 8.0, Monitor()).on_time > simulated.on_time + 2
    assert second_opinion(town, Monitor()) == (points and pytest.approx(simulated.on_time, abs=points))


def test_a_large_area_is_solved_on_a_sample(monkeypatch):
    town = small_town(2, 6, 0.4)
    whole = solve_hypercube(town, 8.0, Monitor()).on_time
    monkeypatch.setattr(hypercube, "CELLS", 150)
    assert 0 < abs(solve_hypercube(town, 8.0, Monitor()).on_time - whole) < 0.5


def test_an_overloaded_fleet_has_no_solution():
    assert solve_hypercube(small_town(0, 4, 1.2), 8.0, Monitor()) is None


def test_chances_that_several_vehicles_are_busy():
    assert all_busy_chances(2, 1.5) == pytest.approx([1, 0.75, 9 / 14])
    # Two vehicles offered one erlang lose a fifth of it, and so are each busy 0.4 of the time.
    assert neighbours_busy_chances(2, 0.4) == pytest.approx([1, 0.4, 0.2], abs=1e-4)
