"""At 60 km/h unless a test says otherwise, so that minutes can be read off the map as km."""

import numpy as np
import pytest
from pytest import approx
from travel_support import drawn, lonlat, roads, street_grid

from mgk_core.common.errors import Cancelled, InputError
from mgk_core.common.files import InputFile
from mgk_core.common.layers import Drawn, Shape
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.calibration.write import calibration_text
from mgk_core.jobs import serviceareas, travelmatrix
from mgk_core.model import calibration, drive_model
from mgk_core.model.service import OtherDuty
from support import run, said, table

shapely = pytest.importorskip("shapely")

MAIN = [(0, 0), (10, 0)]
BANDS = [1.5, 3, 4]


def spots(xy, name="stations", **columns):
    return drawn(Shape.POINT, [[spot] for spot in xy], name, **columns)


def areas(stations, monitor=None, **values):
    usual = {"SITES": stations, "SITE_ID": "id", "SPEED": 60, "SNAP_LIMIT": 1}
    return run(serviceareas.JOB, monitor, **{**usual, **values})


def shapes(layer):
    return [shapely.MultiPolygon([(rings[0], rings[1:]) for rings in row]) for row in layer.geometry.lonlat]


def found_at(layer, field, xy):
    found = np.full(len(xy), None)
    for value, shape in zip(layer.values(field), shapes(layer)):
        found[shapely.contains_xy(shape, *lonlat(xy).T)] = value
    return found.tolist()


def calibration_file(measure, slow_west):
    """Half a minute and 0.8 a unit, and perhaps twice as slow west of x = 2."""
    grid = drive_model.Grid(tuple(lonlat((2, 2))[0]), 1.0, (12, 12))
    maps = drive_model.LocalMaps(grid, np.tile(np.repeat([np.log(2), 0], 6), (12, 1)), np.zeros((12, 12)))
    model = drive_model.DriveModel(measure, drive_model.Curve(0.5, 0.0, 0.8, 10.0), maps if slow_west else None)
    ones, hours = np.ones(len(calibration.PERCENTILES)), np.ones(24)
    classes = (calibration.FittedClass("all", 1.0, (calibration.FittedNeed((), 1, None),)),)
    period, area = ("2024-01-01", "2024-12-31"), calibration.Area(9, -1, 11, 1)
    made = calibration.Calibration(
        900, period, area, (model,), ones, ones, ones, hours, hours, classes, OtherDuty(), 30.0
    )
    return InputFile("town.json", calibration_text(made).encode())


def test_bands_along_one_road_are_diamonds_and_districts_meet_half_way_in_time():
    road = roads([(0, 0), (6, 0)], [(6, 0), (12, 0)], speed=[60, 20])
    made = areas(spots([(3, 0), (9, 0)], id=["A", "B"]), ROADS=road, SPEED_FIELD="speed", BANDS="1; 0,5").tables
    assert made["OUTPUT"].values("minutes").tolist() == [0.5, 1]
    assert made["OUTPUT"].values("area_km2") == approx(np.array([0.5, 1.5]) * (1 + 1 / 3), rel=0.03)
    places = [(6.95, 0.5), (7.05, 0.5), (-0.9, 0), (5, 1.1)]
    assert found_at(made["FIRST_DUE"], "site_id", places) == ["A", "B", "A", None]
    assert sum(made["FIRST_DUE"].values("area_km2")) == approx(24 + np.pi, rel=0.01)


def test_without_roads_bands_are_circles():
    made = areas(spots([(0, 0)]), BANDS="1, 2").tables
    assert made["OUTPUT"].values("area_km2") == approx([np.pi, 3 * np.pi], rel=0.01)
    assert found_at(made["OUTPUT"], "minutes", [(0, 0), (1.5, 0), (2.5, 0)]) == [1, 2, None]


@pytest.mark.parametrize(
    ("by_road", "measure", "slow_west"),
    [
        (True, None, False),
        (False, None, False),
        (True, drive_model.Measure.ROUTE_MINUTES, True),
        (True, drive_model.Measure.ROUTE_KM, False),
        (True, drive_model.Measure.STRAIGHT_KM, True),
    ],
)
def test_areas_and_run_orders_agree_with_the_travel_table(by_road, measure, slow_west):
    rng = np.random.default_rng(0)
    directions = ["both", "forward", "backward", "forward", "both"] * 2
    town = roads(*street_grid(5), speed=rng.choice([25, 50, 90], 10).tolist(), direction=directions)
    stations, xy = spots(rng.uniform(0, 4, (8, 2))), rng.uniform(-0.5, 4.5, (1500, 2))
    given = {"DEMAND": spots(xy, "demand"), "DEMAND_ID": "id", "SPEED": 30}
    given.update({"ROADS": town, "SPEED_FIELD": "speed", "DIRECTION_FIELD": "direction"} if by_road else {})
    given.update({"CALIBRATION": calibration_file(measure, slow_west)} if measure else {})
    drives = run(travelmatrix.JOB, SITES=stations, SITE_ID="id", **given).tables["OUTPUT"].values("travel_min")
    drives, made = drives.reshape(8, -1), areas(stations, BANDS=BANDS, CELL_SIZE=15, **given).tables

    band = np.array([*BANDS, None])[np.searchsorted(BANDS, drives.min(axis=0))]
    assert np.mean(found_at(made["OUTPUT"], "minutes", xy) == band) > 0.98
    assert np.mean(found_at(made["FIRST_DUE"], "site_id", xy) == drives.argmin(axis=0)) > 0.98
    assert np.array_equal(made["RUN_ORDER"].values("travel_min"), np.sort(drives, axis=0).T.ravel())
    assert np.array_equal(made["RUN_ORDER"].values("site_id"), drives.argsort(axis=0).T.ravel())
    assert made["RUN_ORDER"].values("rank").tolist() == list(range(1, 9)) * 1500
    for polygons in map(shapes, (made["OUTPUT"], made["FIRST_DUE"])):
        whole = shapely.union_all(polygons)
        assert shapely.is_valid(polygons).all() and whole.area == approx(shapely.area(polygons).sum(), rel=1e-9)
    assert whole.geom_type == "Polygon" and not whole.interiors


def test_a_station_with_no_vehicles_or_no_road_has_no_area():
    stations, monitor = spots([(0, 0), (5, 0), (9, 0), (5, 9)], Vehicles=[1, 0, 2, 1], station=list("NSEW")), Monitor()
    made = areas(stations, monitor, ROADS=roads(MAIN), DEMAND=spots([(5, 0.5), (5, 7)], "demand"), RUN_DEPTH=1)
    assert made.tables["FIRST_DUE"].values("site_name") == ["N", "E"]
    assert made.tables["RUN_ORDER"].values("site_id").tolist() == [2]
    assert "No district is left for 1 station (W)" in said(monitor, warnings_only=True)
    assert "No station reaches 1 point" in made.answer[-1]


def test_a_boundary_is_filled_and_not_passed():
    boundary = drawn(Shape.POLYGON, [[(1, -0.5), (9, -0.5), (1, 0.5), (1, -0.5)]], "county")
    for travel in ({"ROADS": roads(MAIN)}, {}):
        made = areas(spots([(0, 0), (4, 0)]), BOUNDARY=boundary, BANDS=1, **travel).tables
        assert sum(made["FIRST_DUE"].values("area_km2")) == approx(4, rel=0.02)


def test_areas_stay_whole_across_the_antimeridian():
    station = table("stations", Drawn.points(np.array([[179.999, -17.0]])), id=[1])
    (ring,) = shapes(areas(station, BANDS=1).tables["OUTPUT"])
    assert ring.is_valid and ring.bounds[2] - ring.bounds[0] < 0.1


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"BANDS": "4, soon"}, "BANDS"),
        ({"BANDS": "0, 4"}, "more than 0"),
        ({"SITE_VEHICLES": "none"}, "gives no station a vehicle"),
        ({"ROADS": roads([(0, 50), (1, 50)])}, "reaches any place"),
        (
            {"BOUNDARY": drawn(Shape.POLYGON, [[(0, 50), (1, 50), (0, 51), (0, 50)]], "far"), "ROADS": roads(MAIN)},
            "CRS",
        ),
        ({"CELL_SIZE": 1, "BANDS": 60}, "too large for cells of 1 m"),
    ],
)
def test_bad_input_gets_a_message(values, words):
    with pytest.raises(InputError, match=words):
        areas(spots([(0, 0)], none=[0]), **values)


def test_cancel_stops_the_drawing():
    progress = []
    monitor = Monitor(on_progress=progress.append, is_cancelled=lambda: bool(progress) and progress[-1] > 0.45)
    with pytest.raises(Cancelled):
        areas(spots([(0, 0)]), monitor, ROADS=roads(MAIN))
