"""Symbols and labels, for whichever shape a layer has."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRuleBasedLabeling,
    QgsTextBufferSettings,
    QgsTextFormat,
)
from qgis.PyQt.QtGui import QColor

from ..mgk_core.common.layers import Shape, Table
from ..mgk_core.results.report.palette import CHANGE, INK

STATION_MM = 'if("vehicles" > 0, 3.4 + 2 * sqrt("vehicles"), 3.6)'
CROWDED_ROWS = 2_000


def plain(table: Table, colour: str, marker: str = "circle", emphasis: float = 1.0) -> Any:
    """Thinner where the layer is crowded, so that outlines do not drown the colours."""
    crowded = table.count > CROWDED_ROWS
    if table.shape == Shape.LINE:
        return QgsLineSymbol.createSimple({"color": colour, "width": str(emphasis * (0.1 if crowded else 0.3))})
    look = {"color": colour, "outline_style": "no" if crowded else "solid", "outline_width": "0.1"}
    if table.shape == Shape.POLYGON:
        return QgsFillSymbol.createSimple({**look, "outline_color": "#ffffff"})
    size = str(emphasis * (1.2 if crowded else 2.4))
    return QgsMarkerSymbol.createSimple({**look, "outline_color": "#55616c", "name": marker, "size": size})


def station(change: str) -> Any:
    symbol = QgsMarkerSymbol.createSimple(
        {
            "name": "square" if change == "closed" else "circle",
            "color": CHANGE[change].colour,
            "outline_color": "#ffffff" if change == "kept" else INK,
            "outline_width": "0.4",
            "size": "5",
        }
    )
    symbol.setDataDefinedSize(QgsProperty.fromExpression(STATION_MM))
    return symbol


def station_labels(name_field: str, has_change: bool) -> Any:
    """The number of vehicles inside each station's symbol, and its name beside it."""
    count = _label("""if("vehicles" > 0, to_string("vehicles"), '×')""", "#ffffff", bold=True)
    count.placement = QgsPalLayerSettings.Placement.OverPoint
    count.displayAll = True
    if has_change:
        ink = QgsProperty.fromExpression(f"""if("change" = 'kept', '#ffffff', '{INK}')""")
        count.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Color, ink)
    name = _label(f'"{name_field}"', INK, halo=True)
    name.placement = QgsPalLayerSettings.Placement.OrderedPositionsAroundPoint
    name.offsetType = QgsPalLayerSettings.OffsetType.FromSymbolBounds
    root = QgsRuleBasedLabeling.Rule(None)
    for settings, description in ((count, "Vehicles"), (name, "Site")):
        root.appendChild(QgsRuleBasedLabeling.Rule(settings, 0, 0, "", description))
    return QgsRuleBasedLabeling(root)


def _label(expression: str, colour: str, bold: bool = False, halo: bool = False) -> Any:
    look = QgsTextFormat()
    font = look.font()
    font.setBold(bold)
    look.setFont(font)
    look.setSize(9 if bold else 8)
    look.setColor(QColor(colour))
    buffer = QgsTextBufferSettings()
    buffer.setEnabled(halo)
    buffer.setSize(0.7)
    look.setBuffer(buffer)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = expression, True
    settings.setFormat(look)
    return settings
