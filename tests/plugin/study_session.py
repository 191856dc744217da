"""Runs inside the QGIS desktop, for test_study_window.py: takes a study to its report, and counts what that takes."""

import json
import os
import sys
import time
import traceback
from pathlib import Path

import pyplugin_installer
import qgis.utils
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

FOLDER = Path(os.environ["MGK_SESSION"])
SCRIPT = json.loads((FOLDER / "script.json").read_text())
seen = {"errors": [], "actions": 2, "answers": {}, "seconds": {}}  # the menu and its entry are two


def pause(seconds):
    loop = QEventLoop()
    QTimer.singleShot(int(1000 * seconds), loop.quit)
    loop.exec()


def act(window, name, value=None):
    """A click is one action. So is a choice from a list, or of a file, after the click that opens it."""
    widget = window.findChild(QWidget, name)
    assert widget.isVisible() and widget.isEnabled(), name
    seen["actions"] += 1 + (value is not None)
    if hasattr(widget, "findText"):
        assert widget.findText(value) >= 0, value
        widget.setCurrentIndex(widget.findText(value))
        widget.activated.emit(widget.currentIndex())
    else:
        QFileDialog.getOpenFileName = QFileDialog.getSaveFileName = staticmethod(lambda *_: (value, ""))
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton)
    began, photographed = time.monotonic(), False
    while window.session.running:
        seen["in_background"] = True
        pause(0.2)
        if not photographed and time.monotonic() > began + 3:
            photographed = window.grab().save(str(FOLDER / "running.png"))
    assert not window.session.message, window.session.message
    pause(0.2)
    step = window.steps.currentIndex() + 1
    seen["seconds"][f"{step} {name}"] = round(time.monotonic() - began)
    window.grab().save(str(FOLDER / f"step{step}.png"))


def session():
    qgis.utils.iface.mainWindow().resize(1280, 800)
    pyplugin_installer.instance().installFromZipFile(str(FOLDER / "mgk_planner.zip"))
    plugin = qgis.utils.plugins["mgk_planner"]
    plugin.study_action.trigger()
    window = plugin.study
    pause(0.5)
    for action in SCRIPT:
        act(window, *action)
    before = window.session.study.to_json()
    qgis.utils.iface.zoomFull()
    pause(2)
    qgis.utils.iface.mainWindow().grab().save(str(FOLDER / "desktop.png"))
    project = QgsProject.instance()
    project.write(str(FOLDER / "study.qgz"))
    project.clear()
    seen["cleared"] = not window.session.study.layers
    project.read(str(FOLDER / "study.qgz"))
    seen["reopened"] = window.session.study.to_json() == before and window.session.is_current("comparison")
    seen["values"] = window.session.study.values
    qgis.utils.unloadPlugin("mgk_planner")
    pause(0.2)
    project.clear()  # nothing of the window may still be listening
    seen["imported"] = [name for name in ("geopandas", "pyproj") if name in sys.modules]


def note_error(*details, **_):
    seen["errors"].append("".join(traceback.format_exception(*details[:3])))


def main():
    sys.excepthook = qgis.utils.showException = note_error
    try:
        session()
    except BaseException:
        note_error(*sys.exc_info())
    (FOLDER / "seen.json").write_text(json.dumps(seen))
    os._exit(0)  # quitting properly would ask whether to save the project


QTimer.singleShot(0, main)
