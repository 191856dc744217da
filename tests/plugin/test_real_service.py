"""A service's tables as QGIS reads them from files, and the results that feed other algorithms."""

import pytest

from qgis_support import points, rows, run

QUICK = {"SPEED": 60, "SIMULATED_CALLS": 10_000, "SITE_ID": "id", "TOTAL_CALLS": 1e-5}


def saved(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8-sig")
    return str(folder / name)


def test_tables_as_a_spreadsheet_saves_them(tmp_path):
    roster = "Site_ID;Type;Start;Hours;Days\n0;ALS;07:00;12;Mon-Fri\n1;als;00:00;24;\n"
    classes = "Class;Share;Priority;Target_min;Type\nUrgent;25%;1;7,5;Als\nRoutine;75%;2;15;ALS|BLS\n"
    tables = {"ROSTER": saved(tmp_path, "roster.csv", roster), "CLASSES": saved(tmp_path, "classes.csv", classes)}
    found = run("evaluate", DEMAND=points([2]), SITES=points([0, 12]), BREAKDOWN="TEMPORARY_OUTPUT", **QUICK, **tables)
    by_class = {row["key"]: row["on_time"] for row in rows(found["BREAKDOWN"]) if row["by"] == "class"}
    assert by_class == pytest.approx({"Urgent": 100 * 60 / 168, "Routine": 100}, abs=2.5)


def test_a_saved_move_up_table_is_followed(tmp_path):
    town = {"DEMAND": points([20]), "SITES": points([0, 18], vehicles=[1, 0]), **QUICK}
    made = run("moveup", OUTPUT=str(tmp_path / "table.gpkg"), **town)
    assert (made["TODAY_ON_TIME_PERCENT"], made["ON_TIME_PERCENT"]) == pytest.approx((0, 100), abs=0.1)
    assert run("evaluate", MOVE_UP=made["OUTPUT"], **town)["ON_TIME_PERCENT"] == pytest.approx(made["ON_TIME_PERCENT"])


def test_merged_layers_are_scenarios():
    import processing

    layers = [points([0], "Today", vehicles=[1]), points([18], "Moved by hand", vehicles=[1])]
    merged = processing.run("native:mergevectorlayers", {"LAYERS": layers, "OUTPUT": "TEMPORARY_OUTPUT"})["OUTPUT"]
    found = run("scenarios", DEMAND=points([20]), SCENARIOS=merged, **{**QUICK, "SITE_ID": None})
    assert [(row["scenario"], round(row["gain"])) for row in rows(found["OUTPUT"])] == [
        ("Today", 0),
        ("Moved by hand", 100),
    ]
