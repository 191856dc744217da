"""What a dialog shows first, and what it fills in."""

from invented_job import invented_job
from qgis.core import QgsApplication, QgsProcessingParameterDefinition, QgsProject
from qgis.PyQt.QtWidgets import QLabel

from qgis_support import points, run
from tools.headless import plugin_module


def main_inputs(algorithm):
    advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    definitions = algorithm.parameterDefinitions()
    return [each.name() for each in definitions if not each.isDestination() and not each.flags() & advanced]


def test_the_main_part_is_short_and_holds_what_a_real_run_needs():
    algorithms = QgsApplication.processingRegistry().providerById("mgk").algorithms()
    main = {each.name(): main_inputs(each) for each in algorithms}
    assert max(map(len, main.values())) <= 15
    assert [name for name, inputs in main.items() if "ROADS" in inputs and "DIRECTION_FIELD" not in inputs] == []
    for name in ("locate", "ontime", "ranksites"):
        needed = {"CALL_RATE", "SERVICE_TIME", "EXISTING", "EXISTING_VEHICLES", "SPEED_FIELD", "DIRECTION_FIELD"}
        assert needed <= set(main[name]), name


def test_a_field_comes_after_its_layer():
    for algorithm in QgsApplication.processingRegistry().providerById("mgk").algorithms():
        names = [each.name() for each in algorithm.parameterDefinitions()]
        for each in algorithm.parameterDefinitions():
            assert set(each.dependsOnOtherParameters()) <= set(names[: names.index(each.name())]), each.name()


def test_a_dialog_has_headings_and_proposes_obvious_fields():
    project = QgsProject.instance()
    first = project.addMapLayer(points([0], name="first", Units=[1], calls=[2]))
    second = project.addMapLayer(points([0], name="second", n_crews=[1], other=[2]))
    job = invented_job(lambda name: plugin_module(f"mgk_core.{name}"))
    algorithm = plugin_module("ui.algorithm").JobAlgorithm(job).create()
    algorithm.setProvider(QgsApplication.processingRegistry().providerById("mgk"))
    dialog = algorithm.createCustomParametersWidget()

    def shown_after(**values):
        dialog.setParameters(values)
        shown = dialog.createProcessingParameters()
        return shown["CREWS"] or None, shown["CALLS"] or None

    assert "<b>Files and report</b>" in [label.text() for label in dialog.findChildren(QLabel)]
    assert shown_after() == (None, None)
    assert shown_after(DEPOTS=first.id()) == ("Units", "calls")
    assert shown_after(ALL=3) == ("Units", None)
    assert shown_after(CREWS="") == shown_after(ALL=4) == (None, None)
    assert shown_after(DEPOTS=second.id()) == ("n_crews", None)
    assert shown_after(CREWS="other") == shown_after(ALL=None) == ("other", None)
    assert dialog.createProcessingParameters()["SPREAD"] == 0.35


def test_the_sample_towns_fields_are_all_proposed():
    town = run("sampledata")
    QgsProject.instance().addMapLayers([town[name] for name in ("DEMAND", "ROADS", "STATIONS")])
    dialog = QgsApplication.processingRegistry().createAlgorithmById("mgk:ontime").createCustomParametersWidget()
    dialog.setParameters({"DEMAND": town["DEMAND"], "ROADS": town["ROADS"], "EXISTING": town["STATIONS"]})
    shown = dialog.createProcessingParameters()
    fields = [
        shown[name] for name in ("POPULATION", "CALL_RATE", "EXISTING_VEHICLES", "SPEED_FIELD", "DIRECTION_FIELD")
    ]
    assert fields == ["population", "calls_hour", "vehicles", "speed_kmh", "direction"]
