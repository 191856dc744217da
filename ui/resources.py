"""Icons and translations."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator
from qgis.PyQt.QtGui import QIcon

RESOURCES = Path(__file__).resolve().parents[1] / "resources"
CONTEXT = "mgk"


def tr(text: str) -> str:
    # Bytes, since PyQt takes a str as ASCII here and labels have Greek letters.
    return QCoreApplication.translate(CONTEXT, text.encode())


def icon_path(name: str) -> str:
    return str(RESOURCES / "icons" / f"{name}.svg")


def icon(name: str) -> QIcon:
    return QIcon(icon_path(name))


def install_translator() -> QTranslator:
    translator = QTranslator()
    if translator.load(f"{CONTEXT}_{QgsApplication.locale()}", str(RESOURCES / "i18n")):
        QCoreApplication.installTranslator(translator)
    return translator
