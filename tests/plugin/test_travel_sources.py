"""Other programs' roads and tables as real files, and service areas, through real QGIS."""

import json
import sys

import pytest
from pytest import approx
from qgis.core import QgsGeometry, QgsProcessingException, QgsVectorLayer
from qgis_travel_support import NEAR, drives, lines, spots, utm

from qgis_support import Log, layer, points, rows, run

TOWN = """<?xml version="1.0" encoding="UTF-8"?>
<osm version="0.6">
<node id="1" lat="0" lon="10"/><node id="2" lat="0" lon="10.1"/><node id="3" lat="0.01" lon="10.05">
<tag k="highway" v="traffic_signals"/></node>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="motorway"/></way>
<way id="2"><nd ref="1"/><nd ref="3"/><nd ref="2"/><tag k="highway" v="residential"/>
<tag k="maxspeed" v="20 mph"/></way>
<way id="3"><nd ref="2"/><nd ref="1"/><tag k="railway" v="rail"/><tag k="maxspeed" v="160"/></way>
</osm>"""


def native(algorithm, parameters):
    import processing

    return processing.run(algorithm, parameters)


@pytest.mark.parametrize("suffix", ["", "|layername=lines"])
def test_an_osm_file_as_it_comes(tmp_path, suffix):
    (tmp_path / "town.osm").write_text(TOWN)
    ends, log = layer(["Point(10 0)", "Point(10.1 0)"], "EPSG:4326"), Log()
    assert drives(ends, ends, log, ROADS=f"{tmp_path / 'town.osm'}{suffix}") == approx([0, 6.679, 21.157, 0], **NEAR)
    assert "2 of its 3 lines may be driven" in str(log) and not log.warnings


def test_roads_whose_first_feature_is_a_point(tmp_path):
    shapes = [("Point", [10, 0]), ("Point", [10.2, 0]), ("LineString", [[10, 0], [10.05, 0.01], [10.1, 0]])]
    features = [{"type": "Feature", "geometry": {"type": kind, "coordinates": xy}} for kind, xy in shapes]
    (tmp_path / "roads.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    ends, log = layer(["Point(10 0)", "Point(10.1 0)"], "EPSG:4326"), Log()
    assert drives(ends, ends, log, ROADS=str(tmp_path / "roads.geojson"))[1] == approx(11.349, **NEAR)
    assert "left out 2 features with no line" in "".join(log.warnings)


def test_odd_ids_come_back_from_our_own_csv(tmp_path):
    ids = [
        "-A",
        "+1 B",
        "=2+2",
        "@home",
        "'quoted",
        "'=x",
        "-7",
        "007",
        "7",
        "1e3",
        "a,b",
        'c"d',
        "NA",
        "null",
        "Total",
    ]
    places, path = points(range(len(ids)), id=ids), str(tmp_path / "drives.csv")
    given, log = {"DEMAND": places, "DEMAND_ID": "id", "SITES": places, "SITE_ID": "id"}, Log()
    run("travelmatrix", OUTPUT=path, **given)
    assert rows(run("travelmatrix", log, MATRIX=path, **given)["OUTPUT"]) == rows(
        run("travelmatrix", **given)["OUTPUT"]
    )
    assert not log.warnings


def test_ranks_and_ids_that_a_dbf_cuts_alike(tmp_path):
    fields = {"OriginOID": [0, 0], "DestinationRank": [0, 1], "DestinationOID": [1, 0], "Total_Time": [2.0, 7.0]}
    matrix, path = layer([None] * 2, kind="None", **fields), tmp_path / "lines.dbf"
    native("native:savefeatures", {"INPUT": matrix, "OUTPUT": str(path.with_suffix(".shp"))})
    assert drives(points([0]), points([5, 1]), MATRIX=str(path), SITE_ID="id", DEMAND_ID="id") == [7, 2]


def test_qgis_distance_matrix_in_feet_is_refused_until_its_unit_is_set():
    sites, demand = (
        layer([f"Point({980_000 + feet} 200000)" for feet in own], "EPSG:2263") for own in ([0], [5000, 10_000])
    )
    fields = {"INPUT_FIELD": "id", "TARGET_FIELD": "id", "MATRIX_TYPE": 0, "OUTPUT": "memory:"}
    matrix = native("qgis:distancematrix", {"INPUT": sites, "TARGET": demand, **fields})["OUTPUT"]
    given = {"MATRIX": matrix, "SITE_ID": "id", "DEMAND_ID": "id"}
    with pytest.raises(QgsProcessingException, match="impossible speeds.*in feet"):
        drives(sites, demand, **given)
    assert drives(sites, demand, MATRIX_UNIT=6, **given) == approx([1.524, 3.048], **NEAR)


@pytest.mark.parametrize("has_scipy", [True, False])
def test_service_areas_are_valid_and_tile_the_map_in_the_stations_crs(tmp_path, has_scipy, monkeypatch):
    if not has_scipy:
        monkeypatch.setitem(sys.modules, "scipy.sparse.csgraph", None)
    roads = lines([(0, 0), (3, 0), (6, 0)], [(3, -2), (3, 0), (3, 2)])
    paths = {name: str(tmp_path / f"{name}.shp") for name in ("OUTPUT", "FIRST_DUE")}
    given = {"SITES": spots((0, 0), (5, 0)), "SITE_ID": "id", "ROADS": roads, "SPEED": 60, "SNAP_LIMIT": 1}
    made = run("serviceareas", BANDS="1, 2", DEMAND=spots((3, 1)), RUN_ORDER="memory:", **given, **paths)
    assert [(row["rank"], row["site_id"]) for row in rows(made["RUN_ORDER"])] == [(1, 1), (2, 0)]
    assert [row["minutes"] for row in rows(made["OUTPUT"])] == [1, 2]
    west, east = (row.geometry() for row in QgsVectorLayer(made["FIRST_DUE"]).getFeatures())
    assert west.isGeosValid() and east.isGeosValid() and west.intersection(east).area() == 0
    assert len(west.combine(east).asPolygon()) == 1
    assert west.contains(QgsGeometry.fromWkt(f"Point({utm((2.4, 0.1))})"))
    assert east.contains(QgsGeometry.fromWkt(f"Point({utm((2.6, 0.1))})"))
