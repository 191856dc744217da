"""A one-way street leaves the avenue at the origin, and comes back to it round a block."""

import numpy as np
import pytest
from pytest import approx
from travel_support import minutes, places, roads, router

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.model.times import Places
from support import said, table

BLOCK = [(0, 0), (1, 0), (1, 1), (0, 1)]


def town(avenue=((0, -2), (0, 0), (0, 1)), direction="forward"):
    return {"ROADS": roads(avenue, BLOCK, direction=["both", direction]), "DIRECTION_FIELD": "direction"}


@pytest.mark.parametrize("station", [(0.0007, 0.0002), (0.0002, 0.0007), (0.0025, 0), (0.012, 0.010), (0, 0)])
def test_a_station_on_a_corner_leaves_by_either_road(station):
    assert minutes([station], [(0, -2), (0.5, 0)], **town()) == approx(np.array([[2, 0.5]]), abs=0.025)


def test_the_avenue_may_end_where_the_one_way_street_starts():
    assert minutes([(0.002, 0)], [(0, 0.5)], **town(avenue=[(0, 0), (0, 1)]))[0, 0] == approx(0.502, abs=1e-4)


def test_further_along_the_street_a_station_must_go_round():
    assert minutes([(0.004, 0.0002)], [(0, -2)], **town())[0, 0] == approx(6, abs=0.01)


def test_a_call_and_a_hospital_on_a_corner_are_reached_by_either_road():
    corner, inward = (0.0007, 0.0002), town(direction="backward")
    assert minutes([(0, -2)], [corner], **inward)[0, 0] == approx(2, abs=0.01)
    to_hospital = router([(0, 1)], [(0, -2)], **inward).minutes_to_nearest(places([corner]), Monitor())
    assert to_hospital == approx([2], abs=0.01)


def test_no_route_passes_through_a_station_between_two_roads():
    hairpin = roads([(0, 0), (5, 0), (5, 0.004), (0, 0.004)])
    found = minutes([(1, 0.002), (0, -0.1)], [(1.5, 0.002), (0, 0.104)], ROADS=hairpin)
    assert found[:, 1] == approx([1.102, 10.204], abs=1e-3)


def test_a_bend_in_the_same_road_is_no_short_cut():
    assert minutes([(1, 0.1)], [(3, 0)], ROADS=roads([(0, 0), (1.02, 0), (3, 0)]))[0, 0] == approx(2.1, abs=1e-4)


def test_drives_from_site_to_site_follow_the_one_way_streets():
    sites = places([(0.5, 0), (1, 0.5)])
    found = router(sites, [(0, 0)], **town()).between(sites, sites, Monitor())
    assert found.dense() == approx(np.array([[0, 1], [3, 0]]), abs=1e-3)
    assert router(sites, [(0, 0)]).between(sites, sites, Monitor()).minutes == approx([0, 0.707, 0.707, 0], abs=1e-3)


def test_a_table_gives_drives_between_sites_at_its_own_typical_speed():
    sites, monitor = places([(0, 0), (6, 0)]), Monitor()
    matrix = table(site_id=[0, 0, 1, 1], demand_id=[0, 1, 0, 1], travel_min=[4, 10, 8, 9])
    travel = router(sites, [(2, 0), (5, 0)], MATRIX=matrix)
    assert travel.between(sites, sites, monitor).minutes == approx([0, 12, 12, 0], abs=1e-3)
    assert "straight lines at 30 km/h" in said(monitor)
    nowhere = Places("sites", [0, 1], np.full((2, 2), np.nan))
    with pytest.raises(InputError, match="'sites'.*geometr"):
        router(nowhere, [(2, 0), (5, 0)], MATRIX=matrix).between(nowhere, nowhere, monitor)
