"""mgk:roster in real QGIS."""

import pytest

from qgis_support import points, rows, run


def test_a_roster_saved_as_a_shapefile_is_evaluated_as_it_is(tmp_path):
    shifts, hours = tmp_path / "shifts.csv", tmp_path / "hours.csv"
    shifts.write_text("Start,Hours,Days\n07:30,12,Mon-Sun\n19:30,12,\n")
    hours.write_text("hour,calls\n" + "".join(f"{hour},{9 if 8 <= hour < 19 else 1}\n" for hour in range(24)))
    town = {"DEMAND": points([0, 20], people=[60, 40]), "POPULATION": "people", "TOTAL_CALLS": 1e-6, "SPEED": 60}
    town.update(SITES=points([0, 20]), SITE_ID="id", HOURLY=str(hours), SIMULATED_CALLS=20_000)
    plan = run("roster", **town, SHIFTS=str(shifts), UNIT_HOURS=252, OUTPUT=str(tmp_path / "roster.shp"))
    crews = {(row["site_id"], row["start"], row["hours"], row["vehicles"]) for row in rows(plan["OUTPUT"])}
    assert crews == {(0, 7.5, 12, 1), (1, 7.5, 12, 1), (0, 19.5, 12, 1)}
    again = run("evaluate", **town, ROSTER=plan["OUTPUT"])
    assert again["ON_TIME_PERCENT"] == plan["ON_TIME_PERCENT"] == pytest.approx(100 - 40 * 12 / 112, abs=0.5)
