"""The example model of the whole study. It has two searches and a calibration, and is slow."""

import pytest
from qgis.core import QgsProcessingModelAlgorithm

from qgis_support import Log, rows, run
from support import ROOT


def test_the_example_model_goes_from_the_call_log_to_the_options(tmp_path):
    import processing

    town, model, log = run("sampledata"), QgsProcessingModelAlgorithm(), Log()
    assert model.fromFile(str(ROOT / "resources" / "whole_study.model3"))
    outputs = {each.description(): each for each in model.destinationParameterDefinitions()}
    values = {each.name(): each.defaultValue() for each in model.parameterDefinitions()}
    values.update({name: town[name.upper()] for name in ("zones", "stations", "sites", "roads")})
    values.update(
        {each.name(): str(tmp_path / f"{label}.{each.defaultFileExtension()}") for label, each in outputs.items()}
    )
    result = processing.run(model, {**values, "call_log": town["INCIDENTS"]}, feedback=log)
    options = {row["scenario"]: row["on_time"] for row in rows(result[outputs["Options"].name()])}
    assert list(options) == ["Today", "Most people covered", "Most calls in time"]
    assert options["Today"] == pytest.approx(51, abs=3) and options["Most calls in time"] > 60
    measured = str(log).partition("set SERVICE_CV to ")[2][:4]
    assert float(str(log).partition("with a variation of ")[2].split(",")[0]) == pytest.approx(
        float(measured), abs=0.01
    )
    assert len(list(tmp_path.glob("Report*.html"))) == 3
