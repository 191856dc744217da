"""What QGIS loads: the Processing provider, and on the desktop its menu."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .ui.provider import Provider
from .ui.resources import icon, install_translator, tr

MENU = "&MGK Planner"


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.action: Any = None
        self.dialog: Any = None
        self.study_action: Any = None
        self.study: Any = None
        self.translator = install_translator()

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from qgis.PyQt.QtWidgets import QAction

        self.initProcessing()
        self.study_action = QAction(icon("mgk"), tr("Study…"), self.iface.mainWindow())
        self.study_action.triggered.connect(self.open_study)
        self.iface.addPluginToMenu(MENU, self.study_action)
        self.action = QAction(icon("mgk"), tr("Try the sample town"), self.iface.mainWindow())
        self.action.triggered.connect(self.open_sample_town)
        self.iface.addPluginToMenu(MENU, self.action)

    def open_study(self) -> None:
        from .ui.study.window import StudyWindow

        self.study = self.study or StudyWindow(self.iface.mainWindow())
        self.study.show()
        self.study.raise_()

    def open_sample_town(self) -> None:
        from .ui.sample import open_sample_town

        self.dialog = open_sample_town(self.iface)

    def unload(self) -> None:
        if self.study is not None:
            self.study.shut()
        for action in filter(None, (self.study_action, self.action)):
            self.iface.removePluginMenu(MENU, action)
            action.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        QgsApplication.removeTranslator(self.translator)
        self.action = self.study_action = self.provider = self.dialog = self.study = None
