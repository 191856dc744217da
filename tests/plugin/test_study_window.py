"""The study window on the sample town, without a desktop: its steps, what it keeps, and what goes wrong."""

import json
import re
import time

import pytest
from qgis.core import QgsApplication, QgsGeometry, QgsProject, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from qgis_support import points, run
from support import ROOT
from tools.headless import plugin_module

ENTRY = ("mgk_planner", "study")
ROLES = {"INCIDENTS": "INCIDENTS", "SITES": "STATIONS", "ZONES": "ZONES", "CANDIDATES": "SITES"}
NAME = "<b>East & 'West'"


class User:
    def __init__(self):
        self.window = plugin_module("ui.study.window").StudyWindow()
        self.session = self.window.session

    def __getitem__(self, name):
        return self.window.findChild(QWidget, name)

    def choose(self, name, text):
        self[name].setCurrentIndex([self[name].itemText(at) for at in range(self[name].count())].index(text))
        self[name].activated.emit(self[name].currentIndex())

    def click(self, name):
        """Gives the titles of the runs that it took."""
        self[name].click()
        return self.wait()

    def wait(self):
        titles, end = [], time.monotonic() + 300
        while self.session.running:
            assert time.monotonic() < end
            titles.append(self.session.running.title)
            QgsApplication.processEvents()
            time.sleep(0.01)
        return list(dict.fromkeys(titles))

    def add(self, kind, name, layer=None):
        self.window.steps.setCurrentIndex(3)
        self["kind"].setCurrentIndex(self["kind"].findData(kind))
        self["name"].setText(name)
        if layer:
            self.choose("layer", layer)
        return self.click("add_option")

    def compare(self):
        self.window.steps.setCurrentIndex(3)
        return self.click("next")

    @property
    def message(self):
        return self["message"].text()


@pytest.fixture(scope="module")
def town(qgis_app, tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    return run("sampledata", **{name: str(folder / f"{name}.gpkg") for name in ROLES.values()})


@pytest.fixture
def user(town, tmp_path):
    QgsProject.instance().setFileName(str(tmp_path / "town.qgs"))
    user = User()
    for role, output in ROLES.items():
        QgsProject.instance().addMapLayer(QgsVectorLayer(town[output], output.lower(), "ogr"))
        user.choose(role, output.lower())
    yield user
    user.session.cancel()
    user.wait()
    sip.delete(user.window)


def uncalibrated(user):
    """Quicker, with coarse demand."""
    user["CELL_SIZE"].setValue(2)
    user["UNCALIBRATED"].click()


def test_fields_are_proposed_and_a_correction_is_kept(user):
    shown = [user[name].currentText() for name in ("TIME_FIELD", "SITE_ID", "SITE_VEHICLES", "ZONE_NAME")]
    assert shown == ["received", "id", "vehicles", "ward"]
    user.choose("UNIT_FIELD", "")
    assert json.loads(QgsProject.instance().readEntry(*ENTRY)[0])["values"]["UNIT_FIELD"] is None


def test_a_study_goes_to_one_report_and_reopens_whole_in_another_folder(user, tmp_path, monkeypatch):
    """It runs every step, so it is slow."""
    user["TITLE"].textEdited.emit(NAME)
    user["CELL_SIZE"].setValue(2)
    assert user.click("next") == ["Performance from a call log"] and "of" in user["record"].toPlainText()
    assert user.click("next") == ["Calibrate on a dispatch log"]
    assert user.add("by_hand", NAME)[-1] == NAME and user.message == ""
    (moved,) = QgsProject.instance().mapLayersByName(NAME)
    first, second, *_ = moved.getFeatures()
    moved.changeGeometry(second.id(), QgsGeometry(first.geometry()))  # not saved yet
    assert user.compare() == ["Compare scenarios"] and user.message == ""
    assert NAME in user["comparison"].toPlainText()

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "paper"), ""))
    assert user.click("save_report") == []
    page = (tmp_path / "paper.html").read_text(encoding="utf-8")
    assert re.findall(r"<h1>\d\. (.*)</h1>", page) == ["How we did", "Does the model fit?", "The options compared"]
    assert "<b>East" not in page and "<h1>&lt;b&gt;East" in page and "Old Town" in page
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(set(ids)) == len(ids) and set(re.findall(r'href="#([^"]+)"', page)) <= set(ids)

    assert moved.commitChanges()
    project, elsewhere = QgsProject.instance(), tmp_path.with_name(f"{tmp_path.name}-moved")
    project.write()
    project.clear()
    assert user.session.study.options == []
    tmp_path.rename(elsewhere)
    project.read(str(elsewhere / "town.qgs"))
    assert NAME in user["comparison"].toPlainText() and user.session.is_current("comparison")

    user["RESPONSE_TARGET"].setValue(9)
    assert "Out of date" in user["comparison"].toPlainText()


def test_a_layer_that_has_left_is_named_and_the_rest_stays(user, town):
    user.choose("UNIT_FIELD", "")
    QgsProject.instance().removeMapLayer(user.session.study.layers["INCIDENTS"].id)
    assert user["INCIDENTS"].currentText() == "incidents (no longer in the project)"
    assert user.click("next") == [] and "Layer 'incidents' is no longer in the project" in user.message
    assert (user.session.study.values["TIME_FIELD"], user.session.study.layers["SITES"].name) == (
        "received",
        "stations",
    )


def test_an_option_that_cannot_be_compared_is_named_and_the_rest_stays(user):
    """It runs the steps up to today's stations, so it is slow."""
    uncalibrated(user)
    idle = QgsProject.instance().addMapLayer(points([0], name="idle", vehicles=[0]))
    user.add("given", "Nobody", "idle")
    user.add("given", "nobody", "idle")
    assert "'nobody' is taken" in user.message
    user.compare()
    assert "scenario 'Nobody'" in user.message and "no vehicles" in user.message
    QgsProject.instance().removeMapLayer(idle.id())
    assert user.compare() == [] and "Remove the option 'Nobody'" in user.message
    user.window.steps.setCurrentIndex(3)
    user.click("remove_option")
    assert user.compare() == [] and user.message == "" and "fleet reaches" in user["comparison"].toPlainText()


def test_cancel_keeps_no_half_result(user):
    user["next"].click()
    user.click("cancel")
    assert user.message.startswith("Cancelled") and user.session.study.results == {}


@pytest.mark.parametrize(("text", "said"), [('{"format": 2, "more": 1}', "newer MGK Planner"), ("[1", "damaged")])
def test_a_study_that_cannot_be_read_is_left_as_it_is(user, tmp_path, text, said):
    project = QgsProject.instance()
    project.writeEntry(*ENTRY, text)
    project.write()
    project.read(str(tmp_path / "town.qgs"))
    user.session.keep()
    assert said in user.message and not user["next"].isEnabled() and project.readEntry(*ENTRY)[0] == text


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "released").glob("study-*.json")), ids=lambda path: path.stem)
def test_every_released_format_opens_whole(path):
    text = path.read_text(encoding="utf-8")
    study = plugin_module("mgk_core.jobs.guided.saved").GuidedStudy.from_json(text)
    saved, again = json.loads(text), json.loads(study.to_json())
    assert study.options and all(again[key] == saved[key] for key in saved if key != "format")
