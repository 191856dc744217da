"""The textbook models through qgis_process."""

import json

import pytest

from qgis_support import Log, layer, points, rows, run
from support import SHARED, needs_shared

FOUR = {"MAX_STATIONS": 4}
COLUMNS = {
    "DEMAND_ID": "NAME",
    "SITE_ID": "NAME",
    "MATRIX_SITE": "name",
    "MATRIX_DEMAND": "DestinationName",
    "MATRIX_COST": "distance",
}


def test_a_plan_goes_straight_into_the_evaluation():
    inputs = {"DEMAND": points([0, 1, 30], people=[10, 20, 40]), "POPULATION": "people", "TOTAL_CALLS": 0.001}
    plan = run("mclp", **inputs, SITES=points([0, 30, 60]), MAX_STATIONS=2)
    assert (plan["OBJECTIVE"], plan["GAP_PERCENT"]) == (70, 0)
    assert run("evaluate", **inputs, SITES=plan["STATIONS"])["ON_TIME_PERCENT"] > 99


@needs_shared
@pytest.mark.parametrize(
    ("model", "values", "objective", "stores"),
    [
        ("mclp", {**FOUR, "MAX_DISTANCE": 5, "POPULATION": "POP2000"}, 875_247, [2, 11, 12, 15]),
        ("lscp", {"MAX_DISTANCE": 5}, 8, None),
        ("pmedian", {**FOUR, "POPULATION": "POP2000"}, 2.982127, [2, 11, 12, 15]),
        ("pcenter", FOUR, 7.403064, [7, 11, 13, 15]),
        ("backup", {"MAX_DISTANCE": 5}, 145, [2, 3, 6, 7, 11, 12, 14, 16]),
    ],
)
def test_san_francisco_from_its_csv_files(qgis_process, tmp_path, model, values, objective, stores):
    files = {"DEMAND": "demand", "SITES": "sites", "MATRIX": "distances"}
    done = qgis_process.attempt(
        model,
        **{name: SHARED / "data" / "san-francisco" / f"{file}.csv" for name, file in files.items()},
        **COLUMNS,
        **values,
        MATRIX_UNIT=3,
        SPEED=60,
        STATIONS=tmp_path / "stations.gpkg",
    )
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)["results"]
    assert (results["OBJECTIVE"], results["GAP_PERCENT"]) == (pytest.approx(objective), 0)
    chosen = {row["site_id"] for row in rows(results["STATIONS"])}
    assert chosen == {f"Store_{number}" for number in stores} if stores else len(chosen) == objective


def test_a_cancel_still_gives_the_plan_so_far():
    class CancelsDuringTheSearch(Log):
        def __init__(self):
            super().__init__()
            self.progressChanged.connect(lambda percent: percent > 30 and self.cancel())

    log = CancelsDuringTheSearch()
    result = run("pmedian", log, DEMAND=points([0, 1, 5, 9, 20, 22]), MAX_STATIONS=2)
    assert (len(rows(result["STATIONS"])), len(rows(result["ASSIGNMENTS"]))) == (2, 6)
    assert log.warnings == ["Cancelled: this is the best plan found so far."]


def test_a_plan_by_periods_goes_into_the_evaluation_through_files(qgis_process, tmp_path):
    (tmp_path / "demand.csv").write_text("id,lon,lat,day,night\nmill,10,0,100,1\nhomes,10.3,0,1,100\n")
    (tmp_path / "periods.csv").write_text("Period;Start;Hours;Demand\nday;07:00;12;day\nnight;19:00;12;night\n")
    inputs = {"DEMAND": tmp_path / "demand.csv", "DEMAND_ID": "id", "TOTAL_CALLS": 0.001}
    files = {"STATIONS": tmp_path / "stations.gpkg", "ROSTER": tmp_path / "roster.csv"}
    qgis_process.run("pmedian", **inputs, PERIODS=tmp_path / "periods.csv", MAX_STATIONS=1, **files)
    assert [(row["site_id"], float(row["start"])) for row in rows(files["ROSTER"])] == [("mill", 7), ("homes", 19)]
    simulated = qgis_process.run("evaluate", **inputs, SITES=files["STATIONS"], ROSTER=files["ROSTER"])
    assert simulated["ON_TIME_PERCENT"] == pytest.approx(50, abs=2)


def test_goals_and_a_trade_off_curve(tmp_path):
    inputs = {"DEMAND": points([0, 20, 40], people=[60, 30, 10]), "POPULATION": "people", "VEHICLES": 3}
    goals = layer([None] * 2, kind="None", goal=["cover", "stations"], target=[90, None])
    assert [row["achieved"] for row in rows(run("goals", **inputs, GOALS=goals)["ACHIEVED"])] == [90, 2]
    curve = run("tradeoff", **inputs, REPORT=str(tmp_path / "curve.html"))
    assert [(row["cover"], row["vehicles"]) for row in rows(curve["OUTPUT"])] == [(100, 3), (90, 2), (60, 1)]
    assert [row["scenario"] for row in rows(curve["PLANS"])] == ["plan A"] * 3 + ["plan B"] * 2 + ["plan C"]
    assert "3 plans" in (tmp_path / "curve.html").read_text()
