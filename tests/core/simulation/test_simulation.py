"""The simulation against queueing theory and an exact chain."""

import math
import tracemalloc
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from benchmarks.simulation_exact import exact_chain, small_town
from benchmarks.simulation_theory import cobham_waits, priority_station
from mgk_core.common.errors import Cancelled
from mgk_core.common.monitor import Monitor
from mgk_core.model.distribution import Distribution
from mgk_core.model.problem import Demand
from mgk_core.model.service import CallClass, Hourly, Need, OtherDuty
from mgk_core.simulation import replications, statistics
from mgk_core.simulation.breakdown import percentile
from mgk_core.simulation.calls import draw_calls, service_load
from mgk_core.simulation.deployment import Deployment, distinct_columns, thin_demand
from mgk_core.simulation.points import point_figures
from mgk_core.simulation.replications import SimulationOptions, simulate


def one_station(vehicles, calls_hour, drive=0.0, variation=1.0):
    demand = Demand([1], [calls_hour / 60], [45], variation)
    return Deployment.plain(demand, np.array([vehicles]), np.array([[drive]]))


def simulated(deployment, minutes=8.0, turnout=0.0, seed=1, calls=200_000, **changes):
    service = replace(deployment.service, target=minutes, turnout=Distribution.constant(turnout), **changes)
    return simulate([replace(deployment, service=service)], SimulationOptions(seed, calls), Monitor())[0]


def test_two_vehicles_agree_with_erlang_c():
    found = simulated(one_station(2, calls_hour=2), turnout=1, calls=1_000_000)
    delayed, draining = 9 / 14, 0.5 / 45
    assert abs(found.on_time - 100 * (1 - delayed * np.exp(-7 * draining))) < found.margin < 0.5
    assert found.mean_wait == pytest.approx(57.86, rel=0.03)
    assert percentile(found.kept.response) == pytest.approx(1 + np.log(10 * delayed) / draining, rel=0.03)
    assert found.busy == pytest.approx([0.75], abs=0.005)


@pytest.mark.parametrize("variation", [0, 0.5, 1.5])
def test_one_vehicle_agrees_with_pollaczek_khinchine(variation):
    found = simulated(one_station(1, calls_hour=0.5, drive=3, variation=variation), minutes=4, turnout=1)
    load = 51 / 120
    wait = (51**2 + (45 * variation) ** 2) / 120 / (2 * (1 - load))
    assert found.mean_wait == pytest.approx(wait, rel=0.04)
    assert found.mean_response == pytest.approx(4 + found.mean_wait)
    assert abs(found.on_time - 100 * (1 - load)) < 1.5 * found.margin


@pytest.mark.parametrize(("vehicles", "variation", "minutes"), [(3, 1.0, (40, 40, 40)), (1, 0.5, (20, 60, 35))])
def test_priorities_wait_as_cobham_found(vehicles, variation, minutes):
    station = priority_station(vehicles, variation, minutes)
    kept = simulated(station, calls=150_000).kept
    waits = [kept.response[kept.call_class == each].mean() for each in range(3)]
    assert waits == pytest.approx(cobham_waits(station), rel=0.06)


@pytest.mark.parametrize("vehicles", [1, 2])
def test_an_idle_fleet_is_late_by_the_lognormals_own_tail(vehicles):
    drives = np.array([3.0, 6.9, 7.0, 7.1, 12.0])
    town = Deployment.plain(Demand(drives, np.full(5, 1e-8), np.full(5, 45)), np.array([4]), drives[None])
    needs = (CallClass(needs=(Need(count=vehicles),)),)
    found = simulated(town, turnout=1, calls=40_000, drive_factor=Distribution.lognormal(0.35), classes=needs)
    chances = 1 - np.array([NormalDist().cdf(math.log(drive / 7) / 0.35) for drive in drives]) ** vehicles
    assert abs(found.on_time - 100 * chances.mean()) < max(found.margin, 0.03)
    assert point_figures(found, Monitor())[0] == pytest.approx(chances, abs=0.002)


def test_a_class_may_be_driven_more_slowly():
    classes = (CallClass("sirens"), CallClass("quiet", drive=2.0))
    found = simulated(
        one_station(1, 1e-6, drive=4), calls=20_000, classes=classes, drive_factor=Distribution.lognormal(0.35)
    )
    chance = (NormalDist().cdf(math.log(2) / 0.35) + 0.5) / 2
    assert found.on_time == pytest.approx(100 * chance, abs=0.05)
    assert point_figures(found, Monitor())[0] == pytest.approx(chance, abs=0.002)
    assert found.mean_response == pytest.approx(6 * math.exp(0.35**2 / 2), rel=0.01)


def test_calls_and_drives_follow_the_hour():
    hourly = Hourly(np.repeat([1, 3], 12), np.repeat([1.0, 2.0], 12))
    found = simulated(one_station(1, 1e-6, drive=5), calls=40_000, hourly=hourly)
    afternoon = found.kept.minute % 1440 >= 720
    assert afternoon.mean() == pytest.approx(0.75, abs=0.01)
    assert (found.kept.response == np.where(afternoon, 10, 5)).all()
    assert abs(found.on_time - 25) < 1.5 * found.margin
    assert [figure[0] for figure in point_figures(found, Monitor())] == pytest.approx([0.25, 8.75], abs=0.002)


@pytest.mark.parametrize(("duty", "away"), [(OtherDuty(share=0.5), 0.25), (OtherDuty(0.5, 0.2), 0.4)])
def test_a_station_on_other_duty_is_passed_over_unless_all_are(duty, away):
    town = Deployment.plain(Demand([1], [1e-8], [45]), np.array([2, 2]), np.array([[4.0], [9.0]]))
    found = simulated(town, calls=40_000, other_duty=duty)
    assert abs(found.on_time - 100 * (1 - away * (1 - away))) < 1.5 * found.margin
    assert point_figures(found, Monitor())[0] == pytest.approx(found.on_time / 100, abs=0.01)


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
    assert point_figures(found, Monitor())[0] == pytest.approx(chances, abs=0.012)
    assert 100 * np.mean(found.kept.response <= 8) == pytest.approx(found.on_time, abs=0.3)


def test_a_fleet_gets_the_same_calls_alone_or_beside_another():
    town = small_town(1, vehicles=4, busy=0.4)
    larger = town.resized(town.vehicles + 1)
    _, beside = simulate([larger, town], SimulationOptions(1, 20_000), Monitor())
    assert beside.on_time == simulated(town, calls=20_000).on_time != simulated(town, seed=2, calls=20_000).on_time


def test_a_rough_first_run_goes_on_and_keeps_its_samples_bounded(monkeypatch):
    monkeypatch.setattr(statistics, "KEPT_CALLS", 60_000)
    monkeypatch.setattr(statistics, "SNAPSHOTS", 5_000)
    answered, answer = [], replications.answer
    monkeypatch.setattr(replications, "answer", lambda *given: answered.append(len(given[1])) or answer(*given))
    options = SimulationOptions(effort=0.1)
    (found,) = simulate([one_station(4, calls_hour=4, variation=2.0)], options, Monitor())
    assert found.calls > 100_000 and found.margin < 1.3 * options.wanted_margin
    assert sum(answered) - found.calls < 7_500 * len(answered)  # only warm-ups are thrown away
    assert 30_000 < len(found.kept.point) < 75_000 and 2_500 < found.snapshots(0).shape[1] < 6_500


def test_the_luck_of_the_workload_is_taken_out_of_the_share(monkeypatch):
    station = one_station(2, calls_hour=1.2)
    found = simulated(station, minutes=0, calls=100_000)
    assert abs(found.on_time - 100 * (1 - 2 * 0.45**2 / 1.45)) < 1.5 * found.margin
    controlled = found.margin
    monkeypatch.setattr(statistics, "controlled", lambda batches, luck: batches)
    assert controlled < 0.8 * found.margin


def test_the_load_is_the_mean_of_what_is_drawn_or_else_the_share_would_be_biased():
    needs = (Need(count=2, service_min=20.0, service_shape=Distribution.lognormal(0.8)), Need())
    classes = (CallClass("fire", share=1, needs=needs), CallClass("fall", share=3))
    service = replace(one_station(1, 1).service, classes=classes, hourly=Hourly(np.repeat([1, 3], 12)))
    demand, minutes = Demand([1, 1], [0.1, 0.3], [10, 50]), 1440 * 700
    drawn = draw_calls(demand, service, 0, minutes, np.random.default_rng(1))
    assert drawn.service.sum() / minutes == pytest.approx(service_load(demand, service), rel=0.008)


def test_memory_does_not_grow_with_the_calls(monkeypatch):
    for name in ("KEPT_CALLS", "SNAPSHOTS"):
        monkeypatch.setattr(statistics, name, 1000)
    monkeypatch.setattr(replications, "REPLICATION_CALLS", 5000)
    monkeypatch.setattr(replications, "WARM_UP_CALLS", 60)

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
