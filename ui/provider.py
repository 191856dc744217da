"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..mgk_core.common.version import __version__
from ..mgk_core.jobs.catalogue import JOBS
from .algorithm import JobAlgorithm
from .resources import icon, icon_path


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "mgk"

    def name(self) -> str:
        return "MGK Planner"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return icon("mgk")

    def svgIconPath(self) -> str:
        return icon_path("mgk")

    def loadAlgorithms(self) -> None:
        for job in JOBS.values():
            self.addAlgorithm(JobAlgorithm(job))
