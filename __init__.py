"""MGK Planner, the QGIS plugin. QGIS is not imported here, so that tools can load this folder without it."""

import os
import site


def classFactory(iface: object) -> object:
    site.addsitedir(os.path.join(os.path.dirname(__file__), "bundled"))  # last on the path, so QGIS's own copies win
    from .plugin import Plugin

    return Plugin(iface)
