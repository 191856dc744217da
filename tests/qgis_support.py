"""What the plugin's tests share: small layers, and the ways a user runs an algorithm."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

from tools.headless import ROOT, plugin_module

_FIELD_TYPES = {int: "integer", float: "double", str: "string", bool: "boolean"}


def layer(wkts, crs="EPSG:32632", kind="Point", name="layer", **columns):
    """A memory layer with an `id` from 0. A WKT of None is a missing geometry; kind "None" makes a table."""
    columns = {"id": list(range(len(wkts))), **columns}
    types = {
        field: _FIELD_TYPES[next((type(value) for value in values if value is not None), float)]
        for field, values in columns.items()
    }
    made = QgsVectorLayer(
        "&".join([f"{kind}?crs={crs}", *(f"field={f}:{t}" for f, t in types.items())]), name, "memory"
    )
    features = []
    for wkt, row in zip(wkts, zip(*columns.values())):
        feature = QgsFeature(made.fields())
        feature.setAttributes(list(row))
        if wkt is not None:
            feature.setGeometry(QgsGeometry.fromWkt(wkt))
        features.append(feature)
    assert made.dataProvider().addFeatures(features)[0]
    return made


def points(km, name="points", **columns):
    """Points `km` east of a UTM zone's central meridian."""
    return layer(
        [east if east is None else f"Point({500_000 + 1000 * east} 5000000)" for east in km], name=name, **columns
    )


def rows(result):
    """A result layer, or its path, as a list of dicts."""
    result = QgsVectorLayer(str(result), "", "ogr") if isinstance(result, (str, Path)) else result
    from_qt = plugin_module("ui.values").from_qt
    return [dict(zip(result.fields().names(), from_qt(feature.attributes()))) for feature in result.getFeatures()]


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.warnings = [], []

    def pushInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.lines.append(text)
        self.warnings.append(text)

    def __str__(self):
        return "\n".join(self.lines)


def run(algorithm, feedback=None, **parameters):
    """Runs `mgk:<algorithm>` as a script would. Outputs that a dialog would make become temporary layers."""
    import processing

    definitions = (
        QgsApplication.processingRegistry().algorithmById(f"mgk:{algorithm}").destinationParameterDefinitions()
    )
    outputs = {each.name(): "memory:" for each in definitions if each.type() == "sink" and each.createByDefault()}
    return processing.run(f"mgk:{algorithm}", {**outputs, **parameters}, feedback=feedback)


def qgis_program(*names):
    """A program of the QGIS that this Python belongs to, not of another on the path."""
    beside = os.pathsep.join(str(Path(prefix) / "bin") for prefix in (QgsApplication.prefixPath(), sys.base_prefix))
    return next(found for path in (beside, None) for name in names if (found := shutil.which(name, path=path)))


@dataclass
class QgisProcess:
    """The command line, with its own profile in `folder`."""

    folder: Path
    plugin: Path = ROOT

    def __post_init__(self):
        (self.folder / "plugins").mkdir(parents=True)
        (self.folder / "plugins" / "mgk_planner").symlink_to(self.plugin)
        assert self("plugins", "enable", "mgk_planner").returncode == 0

    def __call__(self, *arguments):
        return subprocess.run(**self._call(arguments), timeout=300)

    def attempt(self, algorithm, **parameters):
        return self(*_run_words(algorithm, parameters))

    def start(self, algorithm, **parameters):
        return subprocess.Popen(**self._call(_run_words(algorithm, parameters)))

    def run(self, algorithm, **parameters):
        done = self.attempt(algorithm, **parameters)
        assert done.returncode == 0, done.stderr + done.stdout
        return json.loads(done.stdout[done.stdout.index("{") :])["results"]

    def _call(self, arguments):
        program = qgis_program("qgis_process.bin", "qgis_process")
        places = {"QGIS_PLUGINPATH": str(self.folder / "plugins"), "QGIS_CUSTOM_CONFIG_PATH": str(self.folder)}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return {"args": [program, *arguments], "env": {**os.environ, **places}, **pipes}


def _run_words(algorithm, parameters):
    return ["--json", "run", f"mgk:{algorithm}", "--", *(f"{name}={value}" for name, value in parameters.items())]
