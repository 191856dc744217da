"""The ZIP in a fresh profile of the real desktop. With MGK_SCREENSHOTS set, the docs' pictures are copied there."""

from desktop_support import desktop_session

PICTURES = ("map", "dialog", "gain")


def test_the_zip_in_the_desktop(tmp_path):
    """One test, so that parallel workers do not each start a desktop."""
    seen = desktop_session(tmp_path, "desktop_session.py", PICTURES)
    assert seen["loaded"] == [True, False, True]
    assert seen["imported"] == []

    assert seen["in_background"] == [True, True]
    assert seen["log"].count("the plan covers") == 2
    assert "Traceback" not in seen["log"]
    assert len(seen["groups"]) == 2
    for stations, assignments in seen["groups"]:
        assert stations["name"].startswith("Stations (8 vehicles")
        assert (stations["renderer"], stations["labels"]) == ("categorizedSymbol", True)
        assert assignments["renderer"] == "categorizedSymbol"
        assert assignments["features"] > 100
        assert sorted(assignments["styles"]) == [
            "By station",
            "Chance of help in time",
            "Gain or loss against today",
        ]

    assert seen["model"] == {"faults": [], "steps": ["demand", "evaluation", "plan"]}

    assert seen["batch"] == {"stations": [1, 2], "layers_loaded": 2}
