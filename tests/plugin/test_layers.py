"""Layers into and out of real QGIS."""

import csv
import datetime

import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsExpressionContextUtils,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

from qgis_support import Log, layer, points, rows, run

USUAL = {"POPULATION": "people", "TOTAL_CALLS": 0.01, "VEHICLES": 1, "SPEED": 60, "MAX_TRAVEL": 5, "SIMULATE": False}


def locate(feedback=None, **parameters):
    return run("locate", feedback, **{**USUAL, **parameters})


def algorithms():
    return QgsApplication.processingRegistry().providerById("mgk").algorithms()


def test_every_algorithm_explains_itself():
    assert len(algorithms()) >= 19
    for algorithm in algorithms():
        definitions = algorithm.parameterDefinitions()
        assert [each.name() for each in definitions if not each.help()] == []
        assert "Example" in algorithm.shortHelpString()
        assert not algorithm.icon().pixmap(16).isNull()
        assert algorithm.group() in ("Prepare", "Plan", "Evaluate", "Textbook models")


def test_results_keep_the_demand_layers_crs_and_geometry():
    ring = "(500000 5000000, 502000 5000000, 502000 5002000, 500000 5002000, 500000 5000000)"
    demand = layer([f"Polygon({ring})"], kind="Polygon", people=[10])
    sites = layer(["Point(9.0 45.15)"], crs="EPSG:4326")
    result = locate(DEMAND=demand, SITES=sites, LINES="memory:")
    assert {result[name].crs().authid() for name in ("STATIONS", "ASSIGNMENTS", "LINES")} == {"EPSG:32632"}
    assert next(result["ASSIGNMENTS"].getFeatures()).geometry().area() == 4e6
    start, end = next(result["LINES"].getFeatures()).geometry().asPolyline()
    assert (start.x(), end.x(), end.y()) == pytest.approx((500_000, 501_000, 5_001_000), abs=0.01)


@pytest.mark.parametrize(
    ("kind", "wkt"),
    [
        ("MultiPoint", "MultiPoint((501000 5000000), (503000 5000000))"),
        ("PointZ", "PointZ(502000 5000000 80)"),
        ("Polygon", "Polygon((501999 4999999, 502001 5000001, 502001 4999999, 501999 5000001, 501999 4999999))"),
        ("CurvePolygon", "CurvePolygon(CircularString(501000 5000000, 503000 5000000, 501000 5000000))"),
    ],
)
def test_demand_of_any_shape_has_a_place(kind, wkt):
    result = locate(DEMAND=layer([wkt], kind=kind, people=[10]), SITES=points([0]))
    assert rows(result["ASSIGNMENTS"])[0]["travel_min"] == pytest.approx(2, abs=0.01)


def test_only_selected_features_are_used():
    demand = QgsProject.instance().addMapLayer(points([0, 1, 2], people=[1, 10, 100]))
    demand.selectByExpression("people > 5")
    result = locate(DEMAND=QgsProcessingFeatureSourceDefinition(demand.id(), selectedFeaturesOnly=True))
    assert result["COVERED_POPULATION"] == 110
    assert [row["demand_id"] for row in rows(result["ASSIGNMENTS"])] == [2, 3]


def test_attributes_of_every_type_survive(tmp_path):
    source = tmp_path / "demand.geojson"
    source.write_text(
        '{"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": {"type": "Point", "coordinates": '
        '[9, 45]}, "properties": {"people": 3, "big": 60816029001234, "day": "2024-03-01", "none": null, '
        '"at": "2024-03-01T10:20:30Z", "flag": true, "name": "Bia\\u0142a", "fid": "a"}}]}'
    )
    locate(DEMAND=str(source), ASSIGNMENTS=str(tmp_path / "out.gpkg"))
    (row,) = rows(tmp_path / "out.gpkg")
    assert (row["big"], row["flag"], row["name"], row["fid_in"], row["none"]) == (
        60816029001234,
        True,
        "Biała",
        "a",
        None,
    )
    assert row["day"] == datetime.date(2024, 3, 1)
    assert row["at"].replace(tzinfo=None) == datetime.datetime(2024, 3, 1, 10, 20, 30)


def test_a_csv_as_a_spreadsheet_saves_it(tmp_path):
    source = tmp_path / "areas.csv"
    text = "Census 2021\r\n\r\nName;PEOPLE;Lon;Lat\r\nKöln;1 200;6,95;50,93\r\n=1+1;30;6,96;50,93\r\n"
    source.write_bytes(text.encode("cp1252"))
    result = locate(DEMAND=str(source), DEMAND_ID="name", ASSIGNMENTS=str(tmp_path / "out.csv"))
    assert result["COVERED_POPULATION"] == 1230
    with open(tmp_path / "out.csv", encoding="utf-8-sig") as written:
        assert [row["demand_id"] for row in csv.DictReader(written)] == ["Köln", "'=1+1"]


def test_a_saved_geopackage_keeps_its_styles_and_aliases(tmp_path):
    plan = tmp_path / "plan.gpkg"
    outputs = {name: f"ogr:dbname='{plan}' table=\"{name}\" (geom)" for name in ("STATIONS", "ASSIGNMENTS")}
    sites = points([0], id=["it's \"A\" || 'x'"])
    result = locate(DEMAND=points([0, 30], people=[5, 5]), SITES=sites, SITE_ID="id", SIMULATE=True, **outputs)
    stations, assignments = (QgsVectorLayer(result[name], "", "ogr") for name in outputs)
    assert stations.labelsEnabled()
    assert stations.attributeAlias(stations.fields().indexOf("wait_min")) == "Mean wait (min)"
    labels = [category.label() for category in assignments.renderer().categories()]
    assert labels == ["it's \"A\" || 'x'", "Not covered: no site in range"]
    related, _, names, _, _ = assignments.listStylesInDatabase()
    assert sorted(names[:related]) == ["By station", "Chance of help in time"]


def test_a_second_run_into_a_geopackage_replaces_only_its_own_styles(qgis_process, tmp_path):
    demand, plan = tmp_path / "areas.csv", tmp_path / "plan.gpkg"
    demand.write_text("people,lon,lat\n5,9,45\n")
    outputs = {name: f"ogr:dbname='{plan}' table=\"{name}\" (geom)" for name in ("STATIONS", "ASSIGNMENTS")}
    first = qgis_process.run("locate", **{**USUAL, "SIMULATE": True}, DEMAND=demand, **outputs)
    restyled = QgsVectorLayer(first["ASSIGNMENTS"], "", "ogr")
    getattr(restyled, "saveStyleToDatabaseV2", restyled.saveStyleToDatabase)("Mine", "", False, "")
    del restyled
    second = qgis_process.run("locate", **USUAL, DEMAND=demand, **outputs)
    stored = {name: QgsVectorLayer(second[name], "", "ogr").listStylesInDatabase() for name in outputs}
    names = {name: sorted(styles[2][: styles[0]]) for name, styles in stored.items()}
    assert names == {"STATIONS": ["Vehicles"], "ASSIGNMENTS": ["By station", "Mine"]}


def test_a_second_run_into_a_loaded_file_styles_it_afresh(tmp_path):
    import processing

    target = str(tmp_path / "assignments.gpkg")
    values = {**USUAL, "DEMAND": points([0, 30], people=[5, 4]), "ASSIGNMENTS": target}
    processing.runAndLoadResults("mgk:locate", {**values, "SIMULATE": True})
    (loaded,) = QgsProject.instance().mapLayers().values()
    loaded.styleManager().setCurrentStyle("Chance of help in time")
    processing.runAndLoadResults("mgk:locate", {**values, "VEHICLES": 2})
    newest = [each for each in QgsProject.instance().mapLayers().values() if each is not loaded] or [loaded]
    styles, renderer = newest[0].styleManager().styles(), newest[0].renderer().clone()
    statuses = [row["status"] for row in rows(newest[0])]
    fields = newest[0].fields().names()
    assert statuses == ["covered", "covered"]
    assert "on_time" not in fields
    assert styles == ["By station"]
    assert [category.label() for category in renderer.categories()] == ["Site 1", "Site 2"]


def without_crs():
    made = points([0], name="homes", people=[1])
    made.setCrs(QgsCoordinateReferenceSystem())
    return made


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (lambda _: {"DEMAND": without_crs()}, "'homes' has no coordinate reference system"),
        (lambda _: {"DEMAND": layer(["Point(5e5 5e6)"], "EPSG:4326", people=[1])}, "CRS is the one"),
        (lambda _: {"DEMAND": points([], name="homes", people=[])}, "'homes' .* is empty"),
        (lambda _: {"DEMAND": "nowhere.gpkg"}, "'nowhere.gpkg' .* cannot be opened"),
        (lambda _: {"DEMAND": None}, "DEMAND.* is needed"),
        (lambda _: {"POPULATION": "folk"}, "no field 'folk'"),
        (lambda _: {"MAX_WAIT": -1}, "MAX_WAIT.* Give 0 or more"),
        (lambda _: {"VEHICLES": "many"}, "VEHICLES.* whole number"),
        (lambda _: {"ROADS": points([0], name="stops")}, "'stops' is a point layer"),
        (lambda folder: {"REPORT": str(folder / "gone" / "report.html")}, "REPORT cannot be written"),
        (lambda folder: {"ASSIGNMENTS": str(folder / "stations.gpkg")}, "would overwrite the output STATIONS"),
    ],
)
def test_bad_input_is_one_clear_error_and_writes_nothing(tmp_path, changes, message):
    log = Log()
    parameters = {"DEMAND": points([0], people=[1]), "STATIONS": str(tmp_path / "stations.gpkg"), **changes(tmp_path)}
    with pytest.raises(QgsProcessingException, match=message) as raised:
        locate(log, **parameters)
    assert "Traceback" not in str(raised.value)
    assert "the plan covers" not in str(log)
    assert list(tmp_path.iterdir()) == []


def test_an_input_is_never_overwritten(tmp_path):
    source = tmp_path / "areas.csv"
    source.write_text("people,lon,lat\n5,9,45\n")
    with pytest.raises(QgsProcessingException, match="would overwrite the input DEMAND"):
        locate(DEMAND=str(source), ASSIGNMENTS=str(source))
    assert source.read_text() == "people,lon,lat\n5,9,45\n"


@pytest.mark.parametrize(
    ("source", "output", "target"),
    [
        ("town.gpkg|layername=town", "STATIONS", "ogr:dbname='{}/town.gpkg' table=\"TOWN\" (geom)"),
        ("town.gpkg|layername=town", "STATIONS", "{}/town"),
        ("town.gpkg|layername=town", "STATIONS", "ogr:{}/town.gpkg"),
        ("town.shp", "SUMMARY", "{}/town.dbf"),
    ],
)
def test_an_input_is_not_overwritten_under_another_name(tmp_path, source, output, target):
    import processing

    path = tmp_path / source.split("|")[0]
    processing.run("native:savefeatures", {"INPUT": points([0], people=[5]), "OUTPUT": str(path)})
    with pytest.raises(QgsProcessingException, match="would overwrite the input DEMAND"):
        locate(DEMAND=f"{tmp_path}/{source}", **{output: target.format(tmp_path)})
    assert [row["people"] for row in rows(path)] == [5]


def test_a_format_that_cannot_hold_the_fields_leaves_no_file(tmp_path):
    outputs = {"STATIONS": str(tmp_path / "stations.gpkg"), "ASSIGNMENTS": str(tmp_path / "assignments.gpx")}
    with pytest.raises(QgsProcessingException, match="assignments.gpx"):
        locate(DEMAND=points([0], people=[5]), **outputs)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("cancel_at", [15, 94])
def test_progress_only_grows_and_cancel_writes_nothing(tmp_path, cancel_at):
    demand = points(list(range(40)), people=[7 * step % 11 + 1 for step in range(40)])
    log, seen = Log(), []
    log.progressChanged.connect(seen.append)
    locate(log, DEMAND=demand, TOTAL_CALLS=3, VEHICLES=5, SIMULATE=True)
    assert seen == sorted(seen)
    assert len(seen) > 10
    assert seen[-1] == 100

    log = Log()
    log.progressChanged.connect(lambda percent: percent > cancel_at and log.cancel())
    result = locate(
        log, DEMAND=demand, TOTAL_CALLS=3, VEHICLES=5, STATIONS=str(tmp_path / "stations.shp"), LINES="memory:"
    )
    assert "COVERED_POPULATION" not in result
    assert list(tmp_path.iterdir()) == []


def test_ids_and_names_like_formulas_are_text_in_a_csv_and_come_back_unchanged(tmp_path):
    ids = ["-A", "+B", "=C", "@D", "'=E"]
    homes, table = points(range(5), code=ids, people=[1] * 5), str(tmp_path / "drives.csv")
    homes.dataProvider().renameAttributes({0: "=2+2"})
    homes.updateFields()
    places = {"DEMAND": homes, "DEMAND_ID": "code", "SITES": homes, "SITE_ID": "code"}
    run("travelmatrix", **places, OUTPUT=table)
    for matrix in (table, QgsVectorLayer(f"file://{table}?geomType=none", "drives", "delimitedtext")):
        result = locate(**places, MATRIX=matrix, MAX_TRAVEL=60, ASSIGNMENTS=str(tmp_path / "out.csv"))
        assert result["COVERED_POPULATION"] == 5
    with open(tmp_path / "out.csv", encoding="utf-8-sig") as written:
        assert [(row["'=2+2"], row["code"]) for row in csv.DictReader(written)][2] == ("2", "'=C")


@pytest.mark.parametrize("expression", ['"kmh" > @fast', "$length < 500", "@layer_name = 'streets' AND kmh = 90"])
def test_an_expression_means_what_it_means_to_qgis(expression):
    import processing

    project = QgsProject.instance()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    project.setEllipsoid("EPSG:7030")
    QgsExpressionContextUtils.setProjectVariable(project, "fast", 60)
    lines = ["LineString(10 50, 10.002 50)", "LineString(10.002 50, 10.02 50)"]
    roads = project.addMapLayer(layer(lines, "EPSG:4326", "LineString", "streets", kmh=[90, 30]))
    native = {"INPUT": roads, "EXPRESSION": expression, "OUTPUT": "memory:"}
    assert [row["id"] for row in rows(processing.run("native:extractbyexpression", native)["OUTPUT"])] == [0]
    home = layer(["Point(10 50)"], "EPSG:4326")
    snaps = run("travelmatrix", DEMAND=home, ROADS=roads, NO_SNAP=expression, SNAPS="memory:")["SNAPS"]
    assert {round(feature.geometry().asPolyline()[-1].x(), 4) for feature in snaps.getFeatures()} == {10.002}


def test_a_projected_csv_gives_results_in_the_crs_that_is_named(tmp_path):
    (tmp_path / "grid.csv").write_text("people,easting,northing\n5,530000,180000\n")
    (tmp_path / "degrees.csv").write_text("people,lon,lat\n5,-0.13,51.5\n")
    grid, degrees = (locate(DEMAND=str(tmp_path / f"{name}.csv"), CRS="EPSG:27700") for name in ("grid", "degrees"))
    assert [each["STATIONS"].crs().authid() for each in (grid, degrees)] == ["EPSG:27700", "EPSG:4326"]
    assert tuple(next(grid["STATIONS"].getFeatures()).geometry().asPoint()) == pytest.approx(
        (530_000, 180_000), abs=0.1
    )


def test_demand_of_mixed_shapes_comes_out_as_points(tmp_path):
    source = tmp_path / "homes.csv"
    source.write_text('people,WKT\n5,POINT(10 50)\n7,"POLYGON((10 50,10.01 50,10 50.01,10 50))"\n')
    homes = QgsVectorLayer(str(source))
    homes.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    result = locate(DEMAND=homes)
    assert result["COVERED_POPULATION"] == 12
    assert [round(each.geometry().asPoint().y(), 3) for each in result["ASSIGNMENTS"].getFeatures()] == [50, 50.003]
