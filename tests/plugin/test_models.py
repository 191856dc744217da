"""Saved models: the examples that ship, and one from each release, which must run in every later one."""

import pytest
from qgis.core import QgsProcessingModelAlgorithm

from qgis_support import rows, run
from support import ROOT

MODELS = [ROOT / "resources" / "call_log_to_plan.model3", *sorted((ROOT / "tests" / "released").glob("*.model3"))]


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_a_saved_model_runs_from_call_log_to_evaluation(path, tmp_path):
    import processing

    town = run("sampledata")
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    stations, points, report = (
        next(each.name() for each in model.destinationParameterDefinitions() if word in each.description())
        for word in ("Stations", "in time", "Report")
    )
    inputs = {"call_log": town["INCIDENTS"], "zones": town["ZONES"], "sites": town["SITES"], "roads": town["ROADS"]}
    inputs = {**{each.name(): each.defaultValue() for each in model.parameterDefinitions()}, **inputs}
    result = processing.run(model, {**inputs, stations: "memory:", points: "memory:", report: str(tmp_path / "r.html")})
    assert sum(row["vehicles"] for row in rows(result[stations])) == 8
    chances = [row["on_time"] for row in rows(result[points])]
    assert len(chances) == town["ZONES"].featureCount()
    assert min(chances) < 10 < 80 < max(chances)
    assert result[points].renderer().type() == "graduatedSymbol"
    assert "<html" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", [*MODELS, ROOT / "resources" / "whole_study.model3"], ids=lambda path: path.name)
def test_a_saved_model_sets_every_mandatory_input(path):
    """QGIS 3.22's model builder calls a model invalid without one, even one that has a default."""
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    unset = [
        (name, each.name())
        for name, step in model.childAlgorithms().items()
        for each in step.algorithm().parameterDefinitions()
        if not (each.isDestination() or each.flags() & each.FlagOptional or each.name() in step.parameterSources())
    ]
    assert unset == []
