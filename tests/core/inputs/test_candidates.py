import numpy as np
import pytest
from travel_support import drawn, roads, street_grid, xy_of

from mgk_core.common.errors import InputError
from mgk_core.common.layers import Shape
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import candidatesites
from support import run, said


def sites(monitor=None, **values):
    made = run(candidatesites.JOB, monitor, **values).tables["OUTPUT"]
    assert list(made.values("id")) == list(range(1, made.count + 1))
    return np.round(xy_of(made), 6)


def box(west, south, east, north):
    return drawn(Shape.POLYGON, [[(west, south), (east, south), (east, north), (west, north), (west, south)]], "area")


def demand(xy):
    return drawn(Shape.POINT, [[spot] for spot in xy], "demand")


def gaps(these, those):
    return np.linalg.norm(np.asarray(these)[:, None] - np.asarray(those), axis=2)


def least_gap(xy):
    return gaps(xy, xy)[np.triu_indices(len(xy), 1)].min()


def test_junctions_are_spread_so_that_none_is_far_from_a_site():
    chosen = sites(ROADS=roads(*street_grid(21)), COUNT=25)
    every = sites(ROADS=roads(*street_grid(21)), COUNT=1000)
    assert (len(chosen), len(every)) == (25, 21 * 21 - 4)
    assert np.array_equal(chosen, np.round(chosen))
    assert 4 <= least_gap(chosen) >= gaps(every, chosen).min(axis=1).max()
    assert np.array_equal(chosen, sites(ROADS=roads(*street_grid(21)[::-1]), COUNT=25))


@pytest.mark.parametrize("source", [{}, {"ROADS": roads(*street_grid(21))}], ids=["grid", "roads"])
def test_allowed_and_excluded_areas_and_spacing(source):
    areas = {"ALLOWED_AREA": box(1.5, 1.5, 12.5, 12.5), "EXCLUDED_AREA": box(4.5, 4.5, 9.5, 9.5)}
    chosen = sites(**source, **areas, COUNT=60)
    from_centre = np.abs(chosen - 7).max(axis=1)
    assert 50 <= len(chosen) <= 60 and from_centre.min() > 2.49 and from_centre.max() < 5.51
    assert least_gap(sites(**source, **areas, SPACING=3)) > 2.999
    assert len(sites(**source, **areas, COUNT=1)) == 1


@pytest.mark.parametrize("source", [{}, {"ROADS": roads(*street_grid(21))}], ids=["grid", "roads"])
def test_sites_stay_near_demand_and_every_town_gets_some(source):
    towns = np.random.default_rng(0).normal([[3, 3], [17, 16]], 0.8, (100, 2, 2)).reshape(-1, 2)
    apart = gaps(sites(**source, DEMAND=demand(towns), COUNT=30), towns)
    assert apart.min(axis=1).max() < 2.001 and apart.min(axis=0).max() < 2


def test_one_demand_point_gives_a_site_there():
    assert sites(DEMAND=demand([(3, 4)])).tolist() == [[3, 4]]


def test_no_site_on_a_barred_road_or_a_fragment():
    fragment = [[(30, 0), (30.1, 0), (30.2, 0)], [(30.1, 0), (30.1, 0.1)]]
    layer, monitor = roads(*street_grid(5), *fragment, barred=[2]), Monitor()
    chosen = sites(monitor, ROADS=layer, NO_SNAP="motorway")
    assert len(chosen) == 25 - 4 - 5 and 2 not in chosen[:, 1] and "Passed over 1 junction" in said(monitor)
    assert sites(ROADS=layer, ALLOWED_AREA=box(29, -1, 31, 1)).tolist() == [[30.1, 0]]


def test_roads_without_junctions_give_their_vertices():
    monitor = Monitor()
    assert sorted(sites(monitor, ROADS=roads([(0, 0), (1, 0), (2, 0)]))[:, 0]) == [0, 1, 2]
    assert "no junction" in said(monitor, warnings_only=True)


def test_nothing_to_go_by_and_nowhere_left_are_errors():
    with pytest.raises(InputError, match="Give DEMAND, ROADS or ALLOWED_AREA"):
        sites()
    for source in ({"ROADS": roads(*street_grid(3))}, {"DEMAND": demand([(0, 0), (1, 1)])}):
        for area in ({"ALLOWED_AREA": box(50, 50, 51, 51)}, {"EXCLUDED_AREA": box(-9, -9, 9, 9)}):
            with pytest.raises(InputError, match="No place is left"):
                sites(**source, **area)
