"""Which fleets keep up with their calls, and the least that would."""

from dataclasses import replace

import numpy as np
import pytest

from mgk_core.common.monitor import Monitor
from mgk_core.model.problem import Demand
from mgk_core.model.roster import Crew, Roster, Shift
from mgk_core.model.service import CallClass, Hourly, Need, Service
from mgk_core.simulation.deployment import Deployment
from mgk_core.simulation.stability import clears_backlog, keeps_up, least_fleet

NO = np.inf


def fleet(vehicles, drive, loads, round_trip=0.0):
    """`loads` are each point's erlangs, without driving."""
    demand = Demand(loads, np.array(loads) / 30, np.full(len(loads), 30), 1.0, round_trip)
    return Deployment.plain(demand, np.array(vehicles), np.array(drive, dtype=float))


@pytest.mark.parametrize(("load", "least"), [(0, 1), (0.95, 1), (1.0, 2), (1.5, 2), (7.2, 8), (50_000, 50_506)])
def test_one_station_needs_more_vehicles_than_its_load(load, least):
    station = fleet([1], [[2]], [load])
    assert keeps_up(station, Monitor()) == (least == 1)
    assert least_fleet(station, Monitor()).tolist() == [least]


def test_spare_vehicles_do_not_help_where_they_cannot_go():
    apart = fleet([9, 1], [[1, NO], [NO, 1]], [0.5, 1.2])
    assert not keeps_up(apart, Monitor())
    assert least_fleet(apart, Monitor()).tolist() == [1, 2]


@pytest.mark.parametrize(("load", "verdict"), [(1.4, True), (1.6, False)])
def test_overlapping_pools_are_judged_together(load, verdict):
    """Each of two points has two vehicles in reach, but between them only three. A fourth station is idle."""
    drive = [[1, NO, NO], [2, 2, NO], [NO, 1, NO], [3, 3, 1]]
    assert keeps_up(fleet([1, 1, 1, 5], drive, [load, load, 0.1]), Monitor())
    drive[3] = [NO, NO, 1]
    assert keeps_up(fleet([1, 1, 1, 5], drive, [load, load, 0.1]), Monitor()) == verdict


def test_drives_that_lengthen_under_a_backlog_count():
    """From next door the vehicles would be busy 60% of the time, but a queue sends them across."""
    towns = fleet([1, 1], [[0, 30], [30, 0]], [0.6, 0.6], round_trip=2.0)
    assert not keeps_up(towns, Monitor())
    assert keeps_up(towns.districted(np.array([0, 1])), Monitor())
    assert least_fleet(towns, Monitor()).sum() == 3


def test_a_large_fleet_that_never_nears_a_backlog_keeps_up():
    towns = fleet([30, 30], [[0, 60], [60, 0]], [11, 11], round_trip=2.0)
    assert not clears_backlog(towns)
    assert keeps_up(towns, Monitor())
    assert not keeps_up(towns.resized(np.array([14, 14])), Monitor())


@pytest.mark.parametrize(("load", "verdict"), [(1.8, True), (2.05, False)])
def test_a_fleet_may_fall_behind_at_the_peak_if_it_catches_up_at_night(load, verdict):
    peaked = Service(hourly=Hourly(np.repeat([0.2, 1.8], 12)))
    assert keeps_up(replace(fleet([2], [[2]], [load]), service=peaked), Monitor()) == verdict


@pytest.mark.parametrize(("load", "least"), [(0.45, 1), (0.6, 2), (1.3, 3)])
def test_a_day_shift_has_half_the_hours(load, least):
    days = replace(fleet([1], [[2]], [load]), roster=Roster(1, (Crew(0, shift=Shift(7, 12)),)))
    assert keeps_up(days, Monitor()) == (least == 1)
    assert least_fleet(days, Monitor()).tolist() == [least]


def test_spare_vehicles_of_another_type_do_not_help():
    service = Service(classes=(CallClass(needs=(Need(frozenset({"als"})),)),))
    mixed = replace(fleet([1], [[2]], [1.2]), service=service, roster=Roster(1, (Crew(0, 1, "als"), Crew(0, 9, "bls"))))
    assert not keeps_up(mixed, Monitor())
    assert least_fleet(mixed, Monitor()).tolist() == [2, 1]
