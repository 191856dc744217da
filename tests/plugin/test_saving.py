"""Nothing is lost when QGIS writes under real faults."""

import os
from pathlib import Path

import pytest
from faults import contents, file_size_limit, other_program, query, wait_until, write_homes
from qgis.core import QgsProcessingException, QgsProject, QgsVectorLayer

from qgis_support import Log, points, rows, run


def plan(count, log=None, **outputs):
    homes = points([row / 100 for row in range(count)], people=[1] * count)
    return run("mclp", log, DEMAND=homes, SITES=points([0]), POPULATION="people", MAX_STATIONS=1, **as_text(outputs))


def as_text(values):
    return {name: str(value) for name, value in values.items()}


def table_in(path, name):
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


@pytest.mark.parametrize("suffix", ["gpkg", "ods", "xlsx", "geojson", "shp", "fgb", "gml", "csv", "sqlite", "kml"])
def test_a_file_that_cannot_grow_is_an_error_and_changes_nothing(tmp_path, suffix):
    plan(400, ASSIGNMENTS=tmp_path / f"size.{suffix}")
    needed = max(path.stat().st_size for path in tmp_path.iterdir() if path.suffix != ".qml")
    outputs = {"STATIONS": tmp_path / "first.csv", "ASSIGNMENTS": tmp_path / f"plan.{suffix}"}
    assert len(rows(plan(3, **outputs)["ASSIGNMENTS"])) == 3
    before = contents(tmp_path)
    for limit in (needed // 2, needed - 20):
        with pytest.raises(QgsProcessingException, match="could not be written") as raised, file_size_limit(limit):
            plan(400, **outputs)
        assert "Traceback" not in str(raised.value)
        assert contents(tmp_path) == before
    assert len(rows(plan(5, **outputs)["ASSIGNMENTS"])) == 5


def test_a_report_that_does_not_fit_leaves_the_earlier_one(tmp_path):
    values = {"DEMAND": points([0]), "TOTAL_CALLS": 0.1, "VEHICLES": 1, "SIMULATE": False}
    run("locate", **values, REPORT=str(tmp_path / "plan.html"))
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="could not be written: File too large"), file_size_limit(2_000):
        run("locate", **values, REPORT=str(tmp_path / "plan.html"))
    assert contents(tmp_path) == before


def test_a_second_table_that_fails_or_a_cancel_leaves_both_earlier_ones(tmp_path):
    outputs = {"STATIONS": tmp_path / "a.gpkg", "ASSIGNMENTS": table_in(tmp_path / "b.gpkg", "homes")}
    plan(3, **outputs)
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="lines.gpx"):
        plan(5, **outputs, LINES=tmp_path / "lines.gpx")
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 95 and log.cancel())
    assert "OBJECTIVE" not in plan(5, log, **outputs)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite"])
def test_a_table_joins_a_file_and_a_whole_file_replaces_it(tmp_path, suffix):
    path = tmp_path / f"it is.{suffix}"
    first = plan(3, STATIONS=table_in(path, "Stations 1"), ASSIGNMENTS=table_in(path, "homes"))
    second = plan(5, ASSIGNMENTS=table_in(path, "homes"))
    assert (len(rows(first["STATIONS"])), len(rows(second["ASSIGNMENTS"]))) == (1, 5)
    whole = QgsVectorLayer(plan(7, ASSIGNMENTS=path)["ASSIGNMENTS"])
    assert (whole.featureCount(), len(whole.dataProvider().subLayers())) == (7, 1)


def locks_on(path):
    held = [line.split() for line in Path("/proc/locks").read_text().splitlines()]
    return [lock for lock in held if lock[-4] == str(os.getpid()) and lock[-3].endswith(f":{path.stat().st_ino}")]


@pytest.mark.skipif(not os.path.exists("/proc/locks"), reason="only Linux lists locks")
def test_a_geopackage_that_is_being_edited_keeps_its_locks_and_its_edits(tmp_path):
    path = tmp_path / "town.gpkg"
    edited = QgsProject.instance().addMapLayer(
        QgsVectorLayer(plan(3, ASSIGNMENTS=table_in(path, "homes"))["ASSIGNMENTS"])
    )
    assert edited.startEditing() and edited.deleteFeature(1) and edited.dataProvider().enterUpdateMode()
    assert len(rows(edited)) == 2 and locks_on(path)

    stations = plan(5, STATIONS=table_in(path, "stations"))["STATIONS"]

    assert locks_on(path)
    with other_program(path, "BEGIN; CREATE TABLE theirs AS SELECT 7"):
        edited.deleteFeature(2)
    assert edited.commitChanges()
    assert (len(rows(edited)), rows(stations)[0]["population"]) == (1, 5)
    QgsProject.instance().clear()
    assert query(path, "PRAGMA integrity_check") + query(path, "SELECT * FROM theirs") == ["ok", 7]


def test_a_kill_inside_the_transaction_leaves_the_earlier_tables(qgis_process, tmp_path):
    outputs = {"STATIONS": tmp_path / "a.gpkg", "ASSIGNMENTS": tmp_path / "b.gpkg"}
    plan(3, **outputs)
    values = {"DEMAND": write_homes(tmp_path / "homes.csv", 50), "MAX_STATIONS": 1, **outputs}
    reading = "PRAGMA journal_mode = DELETE; BEGIN; SELECT * FROM b"  # which holds up the commit
    with other_program(outputs["ASSIGNMENTS"], reading):
        running = qgis_process.start("mclp", **values)
        wait_until(Path(f"{outputs['ASSIGNMENTS']}-journal").exists, running)
        running.kill()
        running.communicate()
    assert (rows(outputs["STATIONS"])[0]["population"], len(rows(outputs["ASSIGNMENTS"]))) == (3, 3)


def test_an_input_that_is_given_as_its_folder_is_not_overwritten(tmp_path):
    plan(3, ASSIGNMENTS=tmp_path / "homes.shp")
    before = contents(tmp_path)
    for demand in (str(tmp_path), f"{tmp_path}|layername=homes"):
        with pytest.raises(QgsProcessingException, match="would overwrite the input DEMAND"):
            run("mclp", DEMAND=demand, MAX_STATIONS=1, STATIONS=str(tmp_path / "homes.shp"))
    assert contents(tmp_path) == before
    assert len(rows(run("mclp", DEMAND=demand, MAX_STATIONS=1, STATIONS=str(tmp_path / "new.shp"))["STATIONS"])) == 1


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "csv"])
def test_a_result_that_is_on_the_map_is_shown_anew_after_a_second_run(tmp_path, suffix):
    import processing

    for count in (3, 5):
        values = {"DEMAND": points(range(count)), "MAX_STATIONS": 1, "ASSIGNMENTS": str(tmp_path / f"plan.{suffix}")}
        processing.runAndLoadResults("mgk:mclp", values)
        shown = QgsProject.instance().mapLayers().values()
        assert max(len(rows(each)) for each in shown) == count
        assert all(each.name().startswith("Assignments (") for each in shown)


def test_a_table_does_not_go_into_a_file_that_is_no_geopackage(tmp_path):
    (tmp_path / "notes.gpkg").write_text("Somebody's notes")
    with pytest.raises(QgsProcessingException, match="is not a GeoPackage"):
        plan(3, STATIONS=table_in(tmp_path / "notes.gpkg", "stations"))
    assert contents(tmp_path) == {"notes.gpkg": b"Somebody's notes"}
