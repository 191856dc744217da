"""Runs a script in the real desktop, in a fresh profile beside the plugin's ZIP."""

import json
import os
import shutil
import subprocess
from pathlib import Path

from qgis_support import qgis_program
from tools.package import write_zip

# A test has no business on the network: no news, and no look for plugin updates.
QUIET_PROFILE = """[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
plugin_installer\\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
"""


def desktop_session(folder, script, pictures=()):
    """What the script saw. With MGK_SCREENSHOTS set, the docs' pictures are copied there."""
    write_zip(folder / "mgk_planner.zip")
    (folder / "settings.ini").write_text(QUIET_PROFILE)
    command = [qgis_program("qgis.bin", "qgis"), "--nologo", "--noversioncheck", "--profiles-path", folder]
    command += [
        "--globalsettingsfile",
        folder / "settings.ini",
        "--code",
        Path(__file__).parent / "plugin" / script,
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
    for name in pictures if "MGK_SCREENSHOTS" in os.environ else ():
        shutil.copy(folder / f"{name}.png", os.environ["MGK_SCREENSHOTS"])
    return found
