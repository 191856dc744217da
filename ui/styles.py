"""How each result is drawn. Ids and names go into categories as values, never into expressions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsGraduatedSymbolRenderer,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
)

from ..mgk_core.common.layers import Shape, Table
from ..mgk_core.jobs.job import Job, Outcome
from ..mgk_core.results.report import palette
from ..mgk_core.results.tables import COVERED
from . import symbols
from .resources import tr

FAR = 1e9  # stands for an open end of a class
STATUS_MARKERS = {"no_capacity": "triangle", "no_station": "square", "out_of_range": "cross_fill", "invalid": "diamond"}
ACTION_MARKERS = {"open": "star", "close": "square", "add": "triangle", "remove": "diamond"}
DENSITY_COLOURS = ("#fff7e6", "#fee0b6", "#fdb863", "#e08214", "#b35806")
# Layers that need only a quiet symbol of their own: colour, marker and emphasis.
BACKDROPS = {
    "ROADS": ("#7d8791", "circle", 1.0),
    "ZONES": ("#e9ecef", "circle", 1.0),
    "SITES": ("#ffffff", "diamond", 1.0),
    "STATIONS": (palette.INK, "square", 1.5),
    "HOSPITALS": (palette.ACCENT, "cross_fill", 1.8),
    "SNAPS": (palette.ACCENT, "circle", 1.0),
}


def apply_styles(layer: Any, job: Job, outcome: Outcome, output: str) -> None:
    """Sets aliases and styles. The first style is shown, and the others wait in the layer's Styles menu."""
    table = outcome.tables[output]
    for column in table.columns:
        position = layer.fields().indexOf(column.name)
        if position >= 0 and column.label:
            layer.setFieldAlias(position, tr(column.label))
    if table.shape == Shape.NONE or not layer.isSpatial():
        return
    if output == "STATIONS" and "site_id" in table.fields:
        layer.setLabeling(symbols.station_labels("change" in table.fields))
        layer.setLabelsEnabled(True)
    styles = layer.styleManager()
    for earlier in set(styles.styles()) - {styles.currentStyle()}:  # of a layer that an earlier run left on the map
        styles.removeStyle(earlier)
    (first, shown), *others = _renderers(job, outcome, output)
    for name, renderer in others:
        layer.setRenderer(renderer)
        styles.addStyleFromLayer(name)
    layer.setRenderer(shown)
    styles.renameStyle(styles.currentStyle(), first)


def _renderers(job: Job, outcome: Outcome, output: str) -> list[tuple[str, Any]]:
    table = outcome.tables[output]
    if output == "STATIONS" and "site_id" in table.fields:
        return [(tr("Vehicles"), _stations(table))]
    if output == "LINES":
        return [(tr("By station"), _categories('to_string("site_id")', _station_entries(outcome, table, "")))]
    if output == "ASSIGNMENTS":
        return _assignment_renderers(job, outcome)
    if job.id == "ranksites":
        return [(tr("By action"), _actions(table))]
    if output == "DEMAND" or (job.id, output) == ("demandfromincidents", "OUTPUT"):
        return [(tr("Calls an hour"), _bands(table, "calls_hour", _quantiles(table.values("calls_hour"))))]
    return [(tr("Plain"), QgsSingleSymbolRenderer(symbols.plain(table, *BACKDROPS.get(output, (palette.PLAN,)))))]


def _assignment_renderers(job: Job, outcome: Outcome) -> list[tuple[str, Any]]:
    table, findings = outcome.tables["ASSIGNMENTS"], outcome.findings
    by_station = [(tr("By station"), _districts(outcome))]
    if findings is None or findings.evaluation is None:
        return by_station
    simulated = [(tr("Chance of help in time"), _bands(table, "on_time", palette.ON_TIME))]
    if findings.today is not None:
        simulated.append((tr("Gain or loss against today"), _bands(table, "gain_min", palette.GAIN)))
    return by_station + simulated if findings.solution else simulated + by_station


def _stations(table: Table) -> Any:
    if "change" not in table.fields:
        return QgsSingleSymbolRenderer(symbols.station("kept"))
    entries = [(change, symbols.station(change), tr(swatch.label)) for change, swatch in palette.CHANGE.items()]
    return _categories("change", entries)


def _districts(outcome: Outcome) -> Any:
    table = outcome.tables["ASSIGNMENTS"]
    present = set(table.values("status"))
    missed = [
        (status, symbols.plain(table, swatch.colour, STATUS_MARKERS[status], 1.3), tr(swatch.label))
        for status, swatch in palette.STATUS.items()
        if status != COVERED and status in present
    ]
    expression = f"""if("status" = '{COVERED}', 'at ' || to_string("site_id"), "status")"""
    return _categories(expression, [*_station_entries(outcome, table, "at "), *missed])


def _station_entries(outcome: Outcome, table: Table, prefix: str) -> list[tuple[str, Any, str]]:
    stations = outcome.tables["STATIONS"]
    staffed = np.flatnonzero(np.array(stations.values("vehicles"), dtype=float) > 0)
    ids, colours = stations.values("site_id"), palette.station_colours(stations.anchors()[staffed])
    return [
        (f"{prefix}{ids[row]}", symbols.plain(table, colour), tr("Station {}").format(ids[row]))
        for row, colour in zip(staffed, colours)
    ]


def _actions(table: Table) -> Any:
    entries = [
        (action, symbols.plain(table, colour, marker, 1.5), action)
        for (action, marker), colour in zip(ACTION_MARKERS.items(), palette.SERIES)
    ]
    return _categories("action", entries)


def _categories(expression: str, entries: Iterable[tuple[str, Any, str]]) -> Any:
    return QgsCategorizedSymbolRenderer(expression, [QgsRendererCategory(*entry) for entry in entries])


def _bands(table: Table, field: str, bands: Sequence[palette.Band]) -> Any:
    """Classes of a field. Features without a value get a class too, since a graduated style would hide them."""
    ranges = [
        QgsRendererRange(max(band.low, -FAR), min(band.high, FAR), symbols.plain(table, band.colour), tr(band.label))
        for band in reversed(bands)  # a value on a border takes the first class that has it, so the higher one
    ]
    if not np.isnan(np.array(table.values(field), dtype=float)).any():
        return QgsGraduatedSymbolRenderer(field, ranges)
    ranges.append(QgsRendererRange(-3 * FAR, -2 * FAR, symbols.plain(table, palette.NO_VALUE), tr("No figure")))
    return QgsGraduatedSymbolRenderer(f'coalesce("{field}", {-2.5 * FAR:.0f})', ranges)


def _quantiles(values: Any) -> list[palette.Band]:
    edges = np.nanquantile(np.array(values, dtype=float), np.linspace(0, 1, len(DENSITY_COLOURS) + 1)).tolist()
    ends = [-FAR, *edges[1:-1], FAR]
    return [
        palette.Band(ends[step], ends[step + 1], f"{edges[step]:.2g} to {edges[step + 1]:.2g}", colour)
        for step, colour in enumerate(DENSITY_COLOURS)
        if ends[step] < ends[step + 1]
    ]
