"""A job that is added to the catalogue works in QGIS."""

import pytest
from invented_job import invented_job
from qgis.core import QgsProcessingException, QgsVectorLayer

from tools.headless import plugin_module


@pytest.fixture
def algorithm():
    job = invented_job(lambda name: plugin_module(f"mgk_core.{name}"))
    return plugin_module("ui.algorithm").JobAlgorithm(job).create()


def test_files_go_in_and_out(algorithm, tmp_path):
    import processing

    first = processing.run(algorithm, {"TALLY": "TEMPORARY_OUTPUT"})
    processing.run(algorithm, {"EARLIER": first["TALLY"], "TALLY": str(tmp_path / "two.json")})
    assert (tmp_path / "two.json").read_text() == '{"runs": 2}'
    with pytest.raises(QgsProcessingException, match="would overwrite the input EARLIER"):
        processing.run(algorithm, {"EARLIER": first["TALLY"], "TALLY": first["TALLY"]})


def test_only_a_dialog_starts_at_the_dialogs_default(algorithm):
    import processing

    assert algorithm.parameterDefinition("SPREAD").defaultValueForGui() == 0.35
    assert processing.run(algorithm, {})["SPREAD"] == 0


def test_polygons_keep_their_holes_and_are_styled_by_their_fields(algorithm, tmp_path):
    import processing

    result = processing.run(algorithm, {"OUTPUT": str(tmp_path / "rings.gpkg"), "AREAS": "memory:"})
    rings = QgsVectorLayer(result["OUTPUT"])
    assert [max(feature.geometry().area(), 0) for feature in rings.getFeatures()] == [16 - 1 + 1, 0]
    assert [each.label() for each in rings.renderer().ranges()] == ["0 to 4 min", "4 to 8 min"]
    assert [each.label() for each in result["AREAS"].renderer().categories()] == ["Station it's", "Station B"]
