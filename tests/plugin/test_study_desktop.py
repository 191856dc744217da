"""The study window in the real desktop, on a real city's files as they are published."""

import json

from desktop_support import desktop_session

from support import SHARED, needs_shared

CITY = SHARED / "data" / "san-francisco-fire"


@needs_shared
def test_san_francisco_from_its_files_to_a_saved_report(tmp_path):
    """It takes minutes, as it fits a model and searches for a plan."""
    script = [
        ("INCIDENTS_FILE", str(CITY / "calls-2020.csv")),
        ("SITES_FILE", str(CITY / "stations.csv")),
        ("ROADS_FILE", str(CITY / "roads.gpkg")),
        ("DISTRICT_FIELD", "Supervisor District"),
        *[("next",)] * 3,
        ("add_option",),
        ("next",),
        ("save_report", str(tmp_path / "report.html")),
    ]
    (tmp_path / "script.json").write_text(json.dumps(script))
    seen = desktop_session(tmp_path, "study_session.py")
    assert seen["actions"] <= 20
    assert (seen["in_background"], seen["cleared"], seen["reopened"], seen["imported"]) == (True, True, True, [])
    assert (seen["values"]["TIME_FIELD"], seen["values"]["SITE_ID"]) == ("Received DtTm", "station")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "57.5%" in page  # the record, as the data's own notes give it
    assert all(title in page for title in ("How we did", "Does the model fit?", "The plan for &#39;1 new station&#39;"))
