"""Travel through real QGIS, where CRSs, geometry types and file formats matter."""

import sqlite3
import sys
from contextlib import closing

import numpy as np
import pytest
from pytest import approx
from qgis.core import QgsProcessingException, QgsVectorLayer
from qgis_travel_support import NEAR, drives, lines, spots, utm

from qgis_support import Log, layer, points, rows, run
from support import SHARED, needs_shared
from tools.headless import plugin_module

UTM = "EPSG:32632"


def locate(demand, sites, **parameters):
    usual = {"POPULATION": "people", "TOTAL_CALLS": 0.001, "MAX_TRAVEL": 5, "VEHICLES": 1, "SPEED": 60}
    return run("locate", DEMAND=demand, SITES=sites, DEMAND_ID="id", SITE_ID="id", **{**usual, **parameters})


@pytest.mark.parametrize("by_road", [False, True], ids=["straight", "road"])
@pytest.mark.parametrize(
    ("crs", "start", "end", "minutes"),
    [
        ("EPSG:2263", "980000 200000", "990000 200000", 3.048),
        ("EPSG:4326", "10 0", "10.1 0", 11.132),
        ("EPSG:3857", "1000000 8399737.89", "1010000 8399737.89", 5.0126),
        ("EPSG:3832", "3334018.749 0", "3345150.698 0", 11.132),
    ],
    ids=["US feet", "degrees", "Web Mercator at 60 north", "antimeridian"],
)
def test_map_units_are_not_taken_for_metres(crs, start, end, minutes, by_road):
    road = {"ROADS": layer([f"LineString({start}, {end})"], crs, "LineString")} if by_road else {}
    found = drives(layer([f"Point({start})"], crs), layer([f"Point({end})"], crs), **road)
    assert found == approx([minutes], abs=0.001)


def test_roads_in_degrees_and_points_in_utm():
    road = layer(["LineString(9 45, 9 45.3)"], "EPSG:4326", "LineString")
    assert drives(spots((0, 0)), spots((0, 2)), ROADS=road) == approx([2], **NEAR)


@pytest.mark.parametrize(
    ("kind", "wkt", "minutes"),
    [
        ("MultiLineString", f"MultiLineString(({utm((0, 0), (1, 0))}), ({utm((2, 0), (1, 0))}))", 2),
        ("LineStringZM", "LineStringZM(500000 5000000 0 7, 502000 5000000 900 8)", 2),
        ("MultiLineStringZ", "MultiLineStringZ((500000 5000000 0, 502000 5000000 900))", 2),
        ("CircularString", f"CircularString({utm((0, 0), (1, 1), (2, 0))})", np.pi),
        ("MultiCurve", f"MultiCurve(CompoundCurve(CircularString({utm((0, 0), (1, 1), (2, 0))})))", np.pi),
    ],
)
def test_multi_part_curved_and_measured_lines(kind, wkt, minutes):
    assert drives(points([0]), points([2]), ROADS=layer([wkt], kind=kind)) == approx([minutes], **NEAR)


def test_the_parts_of_one_feature_are_not_joined_across_a_gap():
    road = layer([f"MultiLineString(({utm((0, 0), (2, 0))}), ({utm((3, 0), (5, 0))}))"], kind="MultiLineString")
    assert drives(points([0]), points([1, 5]), ROADS=road) == approx([1], **NEAR)


def test_an_empty_speed_gets_the_default_and_is_counted():
    log, road = Log(), lines([(0, 0), (1, 0)], kmh=[None])
    assert drives(points([0]), points([1]), log, ROADS=road, SPEED_FIELD="kmh", SPEED=30) == approx([2], **NEAR)
    assert "for 1 road" in log.warnings[0]


def test_no_snap_and_the_snaps_layer():
    road = lines([(0, 0), (4, 0)], [(0, 0), (0, 1), (4, 1)], highway=["motorway", None])
    common = {"ROADS": road, "NO_SNAP": "\"highway\" = 'motorway'", "SNAPS": "memory:", "SPEED": 60}
    made = run("travelmatrix", SITES=spots((0, 1)), DEMAND=spots((2, 0.1)), **common)
    assert rows(made["OUTPUT"])[0]["travel_min"] == approx(2.9, **NEAR)
    assert [row["length_m"] for row in rows(made["SNAPS"])] == approx([0, 900], abs=0.5)
    assert [snap.geometry().length() for snap in made["SNAPS"].getFeatures()] == approx([0, 900], abs=0.01)


def test_the_fix_that_the_warning_names_works():
    import processing

    streets = [[(-1, at), (3, at)] for at in range(3)] + [[(at, -1), (at, 3)] for at in range(3)]
    log = Log()
    assert drives(spots((-1, 0)), spots((2, 3)), log, ROADS=lines(*streets)) == []
    assert "native:splitwithlines" in str(log)
    noded = processing.run(
        "native:splitwithlines", {"INPUT": lines(*streets), "LINES": lines(*streets), "OUTPUT": "memory:"}
    )
    assert drives(spots((-1, 0)), spots((2, 3)), ROADS=noded["OUTPUT"]) == approx([6], **NEAR)


def test_roads_without_a_crs_are_refused():
    with pytest.raises(QgsProcessingException, match="'roads' has no coordinate reference system"):
        drives(points([0]), points([1]), ROADS=lines([(0, 0), (1, 0)], crs=""))


@pytest.mark.parametrize("suffix", ["gpkg", "csv"])
def test_geometry_roads_and_a_table_agree(suffix, tmp_path):
    demand, sites, road = points([1, 2, 9], people=[10, 20, 40]), points([0]), lines([(0, 0), (10, 0)])
    path = str(tmp_path / f"drives.{suffix}")
    run("travelmatrix", DEMAND=demand, SITES=sites, DEMAND_ID="id", SITE_ID="id", ROADS=road, SPEED=60, OUTPUT=path)
    for travel in ({}, {"ROADS": road}, {"MATRIX": path}):
        assert locate(demand, sites, **travel)["COVERED_POPULATION"] == 30
        assert locate(demand, sites, **travel, MAX_TRAVEL=None, MAX_DISTANCE=1.5)["COVERED_POPULATION"] == 10


def test_an_empty_cost_is_not_read_as_zero():
    matrix = layer(
        [None] * 4, kind="None", site_id=[0, 0, 1, 1], demand_id=[0, 1, 0, 1], travel_min=[2.0, None, 9.0, 3.0]
    )
    made = locate(points([0, 1], people=[10, 30]), points([5, 6]), MATRIX=matrix)
    assert made["COVERED_POPULATION"] == 30 and [row["site_id"] for row in rows(made["STATIONS"])] == [1]


@pytest.mark.parametrize(("cost", "unit"), [(0.1, 2), (6.0, 0), (360.0, 1)])
def test_hours_minutes_and_seconds_meet_the_same_range(cost, unit):
    matrix = layer([None], kind="None", site_id=[0], demand_id=[0], cost=[cost])
    made = locate(points([9], people=[10]), points([0]), MATRIX=matrix, MATRIX_UNIT=unit, MAX_TRAVEL=6)
    assert made["COVERED_POPULATION"] == 10


def test_a_point_on_an_island_has_no_time():
    made = locate(points([1, 22], people=[10, 20]), points([0]), ROADS=lines([(0, 0), (2, 0)], [(22, 0), (22.3, 0)]))
    island = rows(made["ASSIGNMENTS"])[1]
    assert (island["status"], island["travel_min"]) == ("out_of_range", None)


def test_the_drive_out_counts_and_not_the_drive_back():
    ring = lines([(0, 0), (4, 0)], [(4, 0), (4, 4), (0, 4), (0, 0)], oneway=["yes", "yes"])
    travel = {"ROADS": ring, "DIRECTION_FIELD": "oneway"}
    assert locate(points([4], people=[10]), points([0]), **travel)["COVERED_POPULATION"] == 10
    assert locate(points([0], people=[10]), points([4]), **travel)["COVERED_POPULATION"] == 0


def test_qgis_own_distance_matrix_is_read_as_it_comes():
    import processing

    demand = points([0, 3])
    fields = {"INPUT_FIELD": "id", "TARGET_FIELD": "id"}
    matrix = processing.run("qgis:distancematrix", {"INPUT": demand, "TARGET": demand, **fields, "OUTPUT": "memory:"})
    assert drives(None, demand, DEMAND_ID="id", MATRIX=matrix["OUTPUT"]) == approx([0, 3, 3, 0], **NEAR)


def test_without_scipy_qgis_graph_gives_the_same_table(monkeypatch):
    town = run("sampledata")
    given = {name: town[name] for name in ("DEMAND", "ROADS")}
    given.update(SITES=town["STATIONS"], SPEED_FIELD="speed_kmh", DIRECTION_FIELD="direction", MAX_TRAVEL=9)
    by_scipy = rows(run("travelmatrix", **given)["OUTPUT"])
    monkeypatch.setitem(sys.modules, "scipy.sparse.csgraph", None)
    assert len(by_scipy) > 100 and rows(run("travelmatrix", **given)["OUTPUT"]) == by_scipy


def test_candidate_sites_take_the_demands_crs_and_honour_an_area_in_another():
    west = layer(["Polygon((8 45, 9.02 45, 9.02 46, 8 46, 8 45))"], "EPSG:4326", "Polygon")
    made = run("candidatesites", DEMAND=spots((0, 0), (3, 3), (3, 0)), EXCLUDED_AREA=west, COUNT=20)["OUTPUT"]
    assert made.crs().authid() == UTM and 15 <= made.featureCount() <= 20
    assert made.extent().xMinimum() > 501_570


@needs_shared
@pytest.mark.parametrize("city", ["edmonton", "auckland"])
def test_the_real_cities_give_a_complete_matrix_that_agrees_with_the_reference(city):
    job = plugin_module("mgk_core.jobs.travelmatrix").JOB
    layers = {
        parameter: QgsVectorLayer(f"{SHARED / 'data' / city}.gpkg|layername={name}", name, "ogr")
        for parameter, name in (("DEMAND", "demand"), ("SITES", "candidates"), ("ROADS", "roads"))
    }
    values = {parameter: plugin_module("ui.read").QgisLayer(source) for parameter, source in layers.items()}
    values.update(SPEED=45, SPEED_FIELD="speed_kmh", DIRECTION_FIELD="direction")
    request = plugin_module("mgk_core.jobs.request").Request(job.parameters, values)
    made = job.run(request, plugin_module("mgk_core.common.monitor").Monitor()).tables["OUTPUT"]
    assert made.count == values["SITES"].count * values["DEMAND"].count

    # The reference numbers sites and points by their rows, as feature ids do.
    minutes = np.zeros((values["SITES"].count + 1, values["DEMAND"].count + 1))
    minutes[made.values("site_id"), made.values("demand_id")] = made.values("travel_min")
    with closing(sqlite3.connect(f"{(SHARED / 'reference' / city).as_uri()}.gpkg?immutable=1", uri=True)) as reference:
        site, point, expected = zip(*reference.execute("SELECT site_id, demand_id, travel_min FROM travel"))
    seconds = 60 * (minutes[site, point] - expected)
    assert abs(seconds.mean()) < 0.1 and np.percentile(np.abs(seconds), 99) < 1.5
