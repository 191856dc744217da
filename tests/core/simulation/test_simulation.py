"""The simulation against queueing theory, an exact chain, and a plain event-list simulation."""

import heapq
import tracemalloc

import numpy as np
import pytest

from benchmarks.simulation_exact import exact_chain, small_town
from mgk_core.common.errors import Cancelled
from mgk_core.common.monitor import Monitor
from mgk_core.model.problem import Demand
from mgk_core.simulation import statistics as simulation
from mgk_core.simulation.calls import CallStream
from mgk_core.simulation.deployment import Deployment, Target, distinct_columns, thin_demand
from mgk_core.simulation.dispatch import Dispatcher
from mgk_core.simulation.points import point_outcomes
from mgk_core.simulation.statistics import SimulationOptions, simulate


def one_station(vehicles, calls_hour, drive=0.0, variation=1.0):
    demand = Demand([1], [calls_hour / 60], [45], variation)
    return Deployment(demand, np.array([vehicles]), np.array([[drive]]))


def simulated(deployment, minutes=8.0, turnout=0.0, seed=1, calls=200_000):
    return simulate([deployment], SimulationOptions(Target(minutes, turnout), seed, calls), Monitor())[0]


def patchy_town(seed):
    """Busy, and with a travel table that lacks many pairs."""
    rng = np.random.default_rng(seed)
    drive = np.where(rng.random((5, 30)) < 0.45, np.inf, rng.uniform(1, 12, (5, 30)))
    drive[:, 0] = np.inf
    demand = Demand(np.ones(30), rng.uniform(0, 0.015, 30), rng.uniform(10, 40, 30), 0.7, 2.0)
    return Deployment(demand, rng.integers(1, 4, 5), drive)


def by_event_list(town, calls):
    """Each call's station and wait, from an explicit queue and list of events."""
    free, queue, answers = town.vehicles.tolist(), [], {}
    events = [(time, "call", call) for call, time in enumerate(calls.time)]

    def send(station, call, now):
        answers[call] = (station, now - calls.time[call])
        busy = calls.service[call] + 2 * town.drive[station, calls.point[call]]
        heapq.heappush(events, (now + busy, "back", station))

    while events:
        now, kind, which = heapq.heappop(events)
        if kind == "call":
            drives = np.where(free, town.drive[:, calls.point[which]], np.inf)
            if np.isfinite(drives.min()):
                free[drives.argmin()] -= 1
                send(drives.argmin(), which, now)
            else:
                queue.append(which)
        elif (call := next((c for c in queue if np.isfinite(town.drive[which, calls.point[c]])), None)) is not None:
            queue.remove(call)
            send(which, call, now)
        else:
            free[which] += 1
    return np.array([answers[call] for call in sorted(answers)]).T


@pytest.mark.parametrize("seed", range(4))
def test_every_call_gets_what_an_event_list_gives_it(seed):
    town = patchy_town(seed)
    calls = CallStream(town.demand, np.random.default_rng(seed)).take(1500)
    answers = Dispatcher(town).answer(calls)
    station, wait = by_event_list(town, calls)
    assert len(station) < len(calls) and (wait > 0).sum() > 20
    assert (answers.station == station).all()
    assert answers.wait == pytest.approx(wait)


@pytest.mark.parametrize("seed", range(3))
def test_a_snapshot_tells_a_call_its_own_fate(seed):
    town = patchy_town(seed)
    calls = CallStream(town.demand, np.random.default_rng(seed)).take(300)
    answers = Dispatcher(town).answer(calls)
    snapshots = answers.snapshots(answers.calls.time[5::7])
    delays = (answers.wait + answers.drive)[5::7]
    for moment, (point, delay) in enumerate(zip(answers.calls.point[5::7], delays)):
        on_time, minutes = point_outcomes(town, snapshots[:, [moment]], 9.0, Monitor())
        assert minutes[point] == pytest.approx(delay)
        assert on_time[point] == (delay <= 9.0)
        assert np.isnan(minutes[0]) and on_time[0] == 0


def test_two_vehicles_agree_with_erlang_c():
    found = simulated(one_station(2, calls_hour=2), turnout=1, calls=1_000_000)
    delayed, draining = 9 / 14, 0.5 / 45
    assert abs(found.on_time - 100 * (1 - delayed * np.exp(-7 * draining))) < found.margin < 0.5
    assert found.mean_wait == pytest.approx(57.86, rel=0.03)
    assert found.percentile(90) == pytest.approx(1 + np.log(10 * delayed) / draining, rel=0.03)
    assert found.busy == pytest.approx([0.75], abs=0.005)


@pytest.mark.parametrize("variation", [0, 0.5, 1.5])
def test_one_vehicle_agrees_with_pollaczek_khinchine(variation):
    found = simulated(one_station(1, calls_hour=0.5, drive=3, variation=variation), minutes=4, turnout=1)
    load = 51 / 120
    wait = (51**2 + (45 * variation) ** 2) / 120 / (2 * (1 - load))
    assert found.mean_wait == pytest.approx(wait, rel=0.04)
    assert found.mean_response == pytest.approx(4 + found.mean_wait)
    assert abs(found.on_time - 100 * (1 - load)) < 1.5 * found.margin


def test_the_margin_covers_the_truth_although_calls_are_correlated():
    runs = [simulated(one_station(2, calls_hour=2), minutes=0, seed=seed, calls=10_000) for seed in range(60)]
    errors = np.array([abs(run.on_time - 100 * 5 / 14) for run in runs])
    margins = np.array([run.margin for run in runs])
    assert (errors <= margins).sum() >= 52
    assert (errors <= margins / 2).sum() <= 50


def test_points_and_stations_agree_with_the_exact_chain():
    town = small_town(3, vehicles=6, busy=0.55)
    chances, busy = exact_chain(town, 8.0)
    found = simulated(town, calls=400_000)
    assert abs(found.on_time - 100 * np.average(chances, weights=town.demand.rate)) < 1.5 * found.margin
    assert found.busy == pytest.approx(busy, abs=0.006)
    assert point_outcomes(town, found.snapshots, 8.0, Monitor())[0] == pytest.approx(chances, abs=0.012)
    assert found.percent_within(np.array([8.0])) == pytest.approx(found.on_time, abs=0.3)


def test_a_fleet_gets_the_same_calls_alone_or_beside_another():
    town = small_town(1, vehicles=4, busy=0.4)
    larger = town.with_vehicles(town.vehicles + 1)
    _, beside = simulate([larger, town], SimulationOptions(Target(8, 0), 1, 20_000), Monitor())
    assert beside.on_time == simulated(town, calls=20_000).on_time != simulated(town, seed=2, calls=20_000).on_time


def test_a_rough_first_run_is_followed_by_a_longer_one():
    found = simulated(one_station(3, calls_hour=1.9), calls=None)
    assert found.calls > 500_000 and found.margin < 0.3


def test_memory_does_not_grow_with_the_calls(monkeypatch):
    for name, small in (("CHUNK", 250), ("SNAPSHOTS", 1000), ("BINS", 100)):
        monkeypatch.setattr(simulation, name, small)

    def peak(calls):
        tracemalloc.start()
        simulated(one_station(2, calls_hour=1), calls=calls)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(50_000) < 1.5 * peak(10_000)


def test_a_long_run_can_be_cancelled():
    seen = []
    with pytest.raises(Cancelled):
        simulate(
            [one_station(2, 1)],
            SimulationOptions(calls=10**9),
            Monitor(seen.append, is_cancelled=lambda: len(seen) > 3),
        )


@pytest.mark.parametrize("rows", [1, 62, 63, 130])
def test_distinct_columns_give_back_the_whole(rows):
    marks = (np.random.default_rng(rows).random((rows, 20)) < 0.1)[:, np.arange(60) % 20]
    distinct, which = distinct_columns(marks)
    assert (marks == distinct[which].T).all()
    assert len(distinct) == len({tuple(column) for column in marks.T})


def test_a_sample_of_points_keeps_the_calls_and_every_large_point():
    rate = np.r_[np.full(500, 0.001), 0.25, np.zeros(10)]
    points, demand = thin_demand(Demand(rate, rate, np.arange(511.0)), 30)
    assert demand.rate.sum() == pytest.approx(0.75)
    assert (points[-1], demand.service[-1], demand.rate[-1]) == (500, 500, pytest.approx(0.25))
