"""The ZIP in a fresh profile of the real desktop. With MGK_SCREENSHOTS set, the docs' pictures are copied there."""

import json
import os
import shutil
import subprocess
from pathlib import Path

from qgis_support import qgis_program
from tools.package import write_zip

PICTURES = ("map", "dialog", "gain")
# A test has no business on the network: no news, and no look for plugin updates.
QUIET_PROFILE = """[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
plugin_installer\\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
"""


def desktop_session(folder):
    write_zip(folder / "mgk_planner.zip")
    (folder / "settings.ini").write_text(QUIET_PROFILE)
    command = [qgis_program("qgis.bin", "qgis"), "--nologo", "--noversioncheck", "--profiles-path", folder]
    command += [
        "--globalsettingsfile",
        folder / "settings.ini",
        "--code",
        Path(__file__).with_name("desktop_session.py"),
    ]
    # Without Xvfb the window is drawn off screen, but QGIS starts only if DISPLAY exists.
    environment = {**os.environ, "MGK_SESSION": str(folder), "QT_QPA_PLATFORM": "offscreen", "DISPLAY": ""}
    if shutil.which("xvfb-run"):
        command = ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24", *command]
        environment["QT_QPA_PLATFORM"] = "xcb"
    done = subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True, timeout=600)
    assert (folder / "seen.json").exists(), f"QGIS ended with {done.returncode}: {done.stderr[-3000:]}"
    found = json.loads((folder / "seen.json").read_text())
    assert found["errors"] == []
    for name in PICTURES if "MGK_SCREENSHOTS" in os.environ else ():
        shutil.copy(folder / f"{name}.png", os.environ["MGK_SCREENSHOTS"])
    return found


def test_the_zip_in_the_desktop(tmp_path):
    """One test, so that parallel workers do not each start a desktop."""
    seen = desktop_session(tmp_path)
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
