"""The menu entry: the sample town on the map, and the main dialog filled in for it."""

from __future__ import annotations

from typing import Any

import processing
from qgis.core import QgsProcessing, QgsProject

from ..mgk_core.inputs.sample.demo import DEMO_LAYERS, DEMO_VALUES
from ..mgk_core.jobs.catalogue import JOBS

HIDDEN = ("INCIDENTS", "DEMAND")


def open_sample_town(iface: Any) -> Any:
    outputs = {table.name: QgsProcessing.TEMPORARY_OUTPUT for table in JOBS["sampledata"].tables}
    loaded = processing.runAndLoadResults("mgk:sampledata", outputs)
    project = QgsProject.instance()
    for name in HIDDEN:
        project.layerTreeRoot().findLayer(loaded[name]).setItemVisibilityChecked(False)
    iface.setActiveLayer(project.mapLayer(loaded["ZONES"]))
    iface.zoomToActiveLayer()
    layers = {parameter: loaded[output] for parameter, output in DEMO_LAYERS.items()}
    dialog = processing.createAlgorithmDialog("mgk:locate", {**layers, **DEMO_VALUES})
    dialog.show()
    return dialog
