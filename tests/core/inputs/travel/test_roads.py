"""Roads are driven at 60 km/h unless a test says otherwise, so minutes can be read off the map as km."""

import sys

import numpy as np
import pytest
from pytest import approx
from travel_support import minutes, places, roads, router, street_grid

from mgk_core.common.errors import InputError
from mgk_core.common.layers import Drawn, Shape
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.travel.choose import snap_table
from mgk_core.inputs.travel.roads import read
from mgk_core.model.times import Places, Range
from support import said, table

MAIN = [(0, 0), (10, 0)]
NO_WAY = np.inf


def drive(start, end, layer, monitor=None, **values):
    fields = {f"{field.upper()}_FIELD": field for field in ("speed", "direction") if field in layer.fields}
    return approx(minutes([start], [end], monitor, ROADS=layer, **fields, **values)[0, 0], abs=1e-3)


def test_points_join_the_edge_and_the_legs_are_driven_at_speed():
    assert drive((2, 0.5), (5, -0.25), roads(MAIN, speed=[90]), SPEED=30) == 1 + 2 + 0.5


def test_a_site_at_the_point_itself_does_not_drive_to_the_road_and_back():
    both = [(2, 0.5), (2, -0.5)]
    assert minutes(both, both, ROADS=roads(MAIN)) == approx(np.array([[0, 1], [1, 0]]))


def test_lines_join_at_interior_vertices_and_a_bare_crossing_is_a_bridge():
    detour = [(4, 0), (4, 2), (2, 2)]
    assert drive((0, 0), (2, 1), roads([(0, 0), (2, 0), (4, 0)], [(2, -2), (2, 0), (2, 2)], detour)) == 3
    assert drive((0, 0), (2, 1), roads([(0, 0), (2, 0), (4, 0)], [(2, -2), (2, 2)], detour)) == 9


@pytest.mark.parametrize(
    "side_road",
    [
        [(4.00003, 0.00002), (4, 3)],
        [(2, 0.00005), (2, 1), (4, 1), (4, 3)],
        [(2, -0.00005), (2, 1), (4, 1), (4, 3)],
        [(1, -1), (1.00002, 0.00002), (1, 3), (4, 3)],
    ],
    ids=["end to end", "undershoot", "overshoot", "vertices inside both"],
)
def test_centimetre_gaps_are_closed(side_road):
    layer, monitor = roads([(0, 0), (1, 0), (4, 0)], side_road), Monitor()
    assert drive((0, 0), (4, 3), layer, monitor) == 7
    assert "Closed 1 gap" in said(monitor)
    assert drive((0, 0), (4, 3), layer, ROAD_TOLERANCE=0) == NO_WAY


def test_a_ring_that_just_misses_its_own_start_is_closed():
    ring = roads([(0, 0), (4, 0), (4, 4), (0, 4), (0, 0.00002)])
    assert drive((1, 0), (0, 1), ring) == 2


def test_a_gap_of_metres_stays_open_until_the_tolerance_is_raised():
    layer, monitor = roads([(0, 0), (2, 0)], [(2.003, 0), (4, 0)]), Monitor()
    assert drive((0, 0), (4, 0), layer, monitor) == NO_WAY
    assert "2 separate networks" in said(monitor, warnings_only=True)
    assert drive((0, 0), (4, 0), layer, ROAD_TOLERANCE=5) == 4


def test_a_finely_drawn_one_way_street_keeps_its_length_and_direction():
    fine = [(x, 0) for x in np.linspace(0, 0.2, 1001)]
    layer = roads(fine, [(0.2, 0), (0.2, 1), (0, 1), (0, 0)], direction=["forward", "forward"])
    assert drive((0, 0), (0.2, 0), layer) == 0.2
    assert drive((0.2, 0), (0, 0), layer) == 2.2


def test_parallel_roads_keep_the_faster_each_way():
    layer = roads(MAIN, MAIN[::-1], MAIN, speed=[30, 120, 20], direction=["both", "forward", "both"])
    assert (drive((0, 0), (10, 0), layer), drive((10, 0), (0, 0), layer)) == (20, 5)


def test_the_drive_is_out_from_the_site_and_in_to_the_hospital():
    ring = roads([(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)], direction=["yes"])
    travel = router([(0, 0)], [(4, 0)], ROADS=ring, DIRECTION_FIELD="direction")
    assert travel.times(Monitor(), Range(5)).minutes == approx([4])
    assert travel.minutes_to_nearest(places([(0, 0), (1, 0)]), Monitor()) == approx([12], abs=1e-3)


@pytest.mark.parametrize(
    ("codes", "out", "back"),
    [
        (["both", "no", "B", "", None, 0, False, "NULL", "N"], 10, 10),
        (["forward", "yes", " Yes ", "F", "FT", "ft", 1, 1.0, True], 10, NO_WAY),
        (["backward", "-1", -1, -1.0, "T", "TF"], NO_WAY, 10),
    ],
)
def test_direction_codes(codes, out, back):
    for code in codes:
        monitor, layer = Monitor(), roads(MAIN, direction=[code])
        assert (drive((0, 0), (10, 0), layer, monitor), drive((10, 0), (0, 0), layer)) == (out, back), code
        assert "unknown" not in said(monitor)


def test_unknown_directions_are_counted_and_shown():
    monitor = Monitor()
    layer = roads([(0, 0), (1, 0)], [(1, 0), (2, 0)], [(2, 0), (3, 0)], direction=["reversible", "?", "reversible"])
    assert drive((3, 0), (0, 0), layer, monitor) == 3
    assert "3 roads ('reversible' × 2, '?' × 1)" in said(monitor, warnings_only=True)


def test_n_beside_ft_closes_a_road():
    monitor, layer = Monitor(), roads(MAIN, [(0, 0), (0, 1), (10, 1), (10, 0)], MAIN, direction=["N", "", "TF"])
    assert drive((0, 0), (10, 0), layer, monitor) == 12
    assert "closes 1 road" in said(monitor, warnings_only=True)


@pytest.mark.parametrize(
    ("typed", "kmh"),
    [
        ("60 km/h", 60),
        ("30 MPH", 48.28032),
        ("60,5", 60.5),
        (" 80kph", 80),
        ("10 knots", 18.52),
        ("70;50", 50),
        ("['50', '30 mph']", 48.28032),
        ("DE:zone30", 30),
        (np.int64(40), 40),
    ],
)
def test_speeds_as_typed(typed, kmh):
    monitor = Monitor()
    assert drive((0, 0), (10, 0), roads(MAIN, speed=[typed]), monitor, SPEED=5) == 600 / kmh
    assert not said(monitor, warnings_only=True)


@pytest.mark.parametrize("typed", [None, 0, "0", "NULL", np.nan, "signals", "none", "RU:urban", -1, "50 furlongs"])
def test_a_road_without_a_speed_gets_the_default_and_is_counted(typed):
    monitor = Monitor()
    assert drive((0, 0), (1, 0), roads([(0, 0), (1, 0)], speed=[typed]), monitor, SPEED=30) == 2
    assert "for 1 road" in said(monitor, warnings_only=True)


def test_the_speed_unit_is_for_speeds_that_name_none():
    layer = roads([(0, 0), (1, 0)], [(1, 0), (2, 0)], [(2, 0), (3, 0)], speed=["60", "60 km/h", None])
    assert drive((0, 0), (3, 0), layer, SPEED=30, SPEED_UNIT="mph") == 1 + 3 / 1.609344


def test_an_implausible_speed_is_used_with_a_warning():
    monitor = Monitor()
    assert drive((0, 0), (10, 0), roads(MAIN, speed=[600]), monitor) == 1
    assert "'600' × 1" in said(monitor, warnings_only=True)


@pytest.mark.parametrize(
    ("stub", "direction"),
    [([(4.9, 0.4), (5.1, 0.4)], "both"), ([(10, 0), (5, 0.4)], "forward"), ([(10, 0), (5, 0.4)], "backward")],
    ids=["fragment", "no way out", "no way in"],
)
def test_fragments_and_traps_are_passed_over(stub, direction):
    layer, monitor = roads(MAIN, stub, direction=["both", direction]), Monitor()
    assert drive((0, 0), (5, 0.5), layer, monitor) == 5.5
    assert drive((5, 0.5), (0, 0), layer) == 5.5
    assert "past a nearer fragment or trap" in said(monitor)


@pytest.mark.parametrize("offshore", [2, 20])
def test_an_island_with_its_own_site_works_and_is_not_reached_from_the_mainland(offshore):
    layer = roads(MAIN, [(4, offshore), (5, offshore)])
    found = minutes([(0, 0), (4, offshore)], [(3, 0), (5, offshore)], ROADS=layer)
    assert found == approx(np.array([[3, NO_WAY], [NO_WAY, 1]]), abs=1e-3)


def test_a_far_island_without_a_site_has_no_time():
    monitor = Monitor()
    found = minutes([(0, 0)], [(3, 0), (5, 20), (4, 0)], monitor, ROADS=roads(MAIN, [(4, 20), (5, 20)]))
    assert found == approx(np.array([[3, NO_WAY, 4]]))
    assert "only a cut-off fragment" in said(monitor, warnings_only=True)


def test_no_snap_roads_are_driven_but_not_joined():
    layer = roads(MAIN, [(0, 0), (0, 1)], [(10, 0), (10, 1), (5, 1)], barred=[0])
    assert drive((0, 1), (5, 0.1), layer, NO_SNAP="motorway") == 1 + 10 + 1 + 5 + 0.9
    with pytest.raises(InputError, match="NO_SNAP holds for every road"):
        drive((0, 0), (1, 0), roads(MAIN, barred=[0]), NO_SNAP="motorway")


def test_the_snap_limit_and_the_snaps_layer():
    monitor = Monitor()
    points = places([(1, 0.2), (2, 2), (3, 2.5), (5, 0.5)], "demand", ["near", "far", "lost", "yard"])
    travel = router([(0, 0), (0, 3)], points, monitor, ROADS=roads(MAIN, [(5, 0.4), (5.1, 0.4)]), SNAP_LIMIT=2)
    assert travel.times(monitor).dense() == approx(np.array([[1.2, 4, NO_WAY, 5.5], [NO_WAY] * 4]), abs=1e-3)
    assert "(lost at 2.50 km) with no road to join within 2 km" in said(monitor, warnings_only=True)
    assert "(far at 2.00 km) far from a road" in said(monitor, warnings_only=True)
    snaps = snap_table(travel)
    assert snaps.values("kind") == ["site"] * 2 + ["demand"] * 4
    assert snaps.values("status") == ["nearest", "too_far", "nearest", "nearest", "too_far", "moved"]
    assert snaps.values("length_m") == approx([0, 3000, 200, 2000, 2500, 500], abs=0.1)
    assert snaps.paths().lonlat[1::2, 1] == approx(0, abs=1e-7)


def test_max_distance_is_the_length_of_the_fastest_route():
    layer = roads([(0, 0), (4, 0)], [(0, 0), (0, 1), (4, 1), (4, 0)], speed=[20, 120])
    travel = router([(0, 0)], [(4, 0), (0.5, 0)], ROADS=layer, SPEED_FIELD="speed")
    assert travel.times(Monitor()).km == approx([6, 0.5], abs=1e-4)
    assert travel.times(Monitor(), Range(km=5)).dense() == approx(np.array([[NO_WAY, 1.5]]))


def test_lines_that_cross_without_sharing_vertices_get_a_warning_with_the_fix():
    for lines, warned in ((street_grid(6), False), ([[line[0], line[-1]] for line in street_grid(6)], True)):
        monitor = Monitor()
        drive((0, 0), (5, 5), roads(*lines), monitor)
        assert ("Split with lines" in said(monitor, warnings_only=True)) == warned


def test_roads_across_the_antimeridian():
    lines = [np.array([[179.95, 0], [180, 0]]), np.array([[-180, 0], [-179.95, 0]])]
    site, point = (Places("places", [1], np.array([[east, 0.0]])) for east in (179.95, -179.95))
    layer = table("roads", Drawn(Shape.LINE, lines), id=[1, 2])
    assert minutes(site, point, ROADS=layer, ROAD_TOLERANCE=0).tolist() == [[11.131949]]


def test_roads_without_a_usable_geometry_are_named():
    monitor = Monitor()
    assert drive((0, 0), (3, 0), roads(None, MAIN, [(0, 0), (0, 5e4)], [(1, 1), (1, 1)]), monitor) == 3
    assert "left out 2 features" in said(monitor, warnings_only=True) and "feature 1, 3" in said(monitor)
    for useless in (roads(None), roads([(1, 1), (1, 1)])):
        with pytest.raises(InputError, match="layer 'roads'|Layer 'roads'"):
            drive((0, 0), (3, 0), useless)


def test_too_many_roads_are_refused_unread():
    layer = roads(MAIN)
    layer.count, layer.paths = read.MAX_ROADS + 1, None
    with pytest.raises(InputError, match="3,000,000.*Clip it"):
        drive((0, 0), (3, 0), layer)


def test_without_scipy_or_qgis_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.sparse.csgraph", None)
    with pytest.raises(InputError, match="pip install scipy"):
        drive((0, 0), (3, 0), roads(MAIN))
