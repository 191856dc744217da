"""A real, headless QGIS with the plugin loaded. Without QGIS these tests fail: they never skip."""

import pytest
from qgis.core import QgsProject

from qgis_support import QgisProcess
from tools.headless import start_qgis


@pytest.fixture(scope="session", autouse=True)
def qgis_app(tmp_path_factory):
    return start_qgis(tmp_path_factory.mktemp("profile"))


@pytest.fixture(scope="session")
def qgis_process(qgis_app, tmp_path_factory):
    return QgisProcess(tmp_path_factory.mktemp("qgis_process"))


@pytest.fixture(autouse=True)
def empty_project(qgis_app):
    """Tests run in any order, so none may leave layers for the next."""
    yield
    QgsProject.instance().clear()
