"""How each result is drawn, by the fields that it has. Ids and names go into categories, never into expressions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import cycle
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
from ..mgk_core.jobs.job import Outcome
from ..mgk_core.results.columns import made, numbers
from ..mgk_core.results.report import palette
from ..mgk_core.results.tables import COVERED
from . import symbols
from .resources import tr

FAR = 1e9  # stands for an open end of a class
STATUS_MARKERS = {"no_capacity": "triangle", "no_station": "square", "out_of_range": "cross_fill", "invalid": "diamond"}
ACTION_MARKERS = {"open": "star", "close": "square", "add": "triangle", "remove": "diamond", "move": "pentagon"}
DRIVE_COLOURS = ("#08519c", "#3182bd", "#6baed6", "#9ecae1", "#c6dbef")  # the nearest first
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


def apply_styles(layer: Any, outcome: Outcome, output: str) -> None:
    """Sets aliases and styles. The first style is shown, and the others wait in the layer's Styles menu."""
    table = outcome.tables[output]
    for column in table.columns:
        position = layer.fields().indexOf(column.name)
        if position >= 0 and column.label:
            layer.setFieldAlias(position, tr(column.label))
    if table.shape == Shape.NONE or not layer.isSpatial():
        return
    if _is_stations(table):
        layer.setLabeling(symbols.station_labels(_name_field(table), made(table, "change")))
        layer.setLabelsEnabled(True)
    styles = layer.styleManager()
    for earlier in set(styles.styles()) - {styles.currentStyle()}:  # of a layer that an earlier run left on the map
        styles.removeStyle(earlier)
    (first, shown), *others = _renderers(outcome, output)
    for name, renderer in others:
        layer.setRenderer(renderer)
        styles.addStyleFromLayer(name)
    layer.setRenderer(shown)
    styles.renameStyle(styles.currentStyle(), first)


def _is_stations(table: Table) -> bool:
    """A list of changes, shifts or move-ups has several rows a station."""
    has_repeats = any(_has(table, field) for field in ("action", "start", "free"))
    return table.shape == Shape.POINT and _has(table, "site_id", "vehicles") and not has_repeats


def _has(table: Table, *fields: str) -> bool:
    """Whether the job made these fields: one that is carried over from an input may mean anything."""
    return all(made(table, field) for field in fields)


def _name_field(table: Table) -> str:
    return "site_name" if _has(table, "site_name") else "site_id"


def _renderers(outcome: Outcome, output: str) -> list[tuple[str, Any]]:
    table = outcome.tables[output]
    if _is_stations(table):
        return [(tr("Vehicles"), _stations(table))]
    if _has(table, "action"):
        return [(tr("By action"), _actions(table))]
    if _has(table, "minutes"):
        return [(tr("Minutes of driving"), _rings(table))]
    found = []
    if _has(table, "site_id", "status"):
        found.append((tr("By station"), _districts(outcome, table)))
    elif _has(table, "site_id") and output not in BACKDROPS:
        found.append((tr("By station"), _categories('to_string("site_id")', _station_entries(outcome, table, ""))))
    by_chance = [
        (title, _bands(table, field, bands))
        for title, field, bands in (
            (tr("Chance of help in time"), "on_time", palette.ON_TIME),
            (tr("Gain or loss against today"), "gain_min", palette.GAIN),
        )
        if _has(table, field)
    ]
    found = found + by_chance if outcome.findings and outcome.findings.solution else by_chance + found
    if not found and "calls_hour" in table.fields and (output == "DEMAND" or _has(table, "calls_hour")):
        found = [(tr("Calls an hour"), _bands(table, "calls_hour", _quantiles(table.values("calls_hour"))))]
    plain = symbols.plain(table, *BACKDROPS.get(output, (palette.PLAN,)))
    return found or [(tr("Plain"), QgsSingleSymbolRenderer(plain))]


def _stations(table: Table) -> Any:
    if not _has(table, "change"):
        return QgsSingleSymbolRenderer(symbols.station("kept"))
    entries = [(change, symbols.station(change), tr(swatch.label)) for change, swatch in palette.CHANGE.items()]
    return _categories("change", entries)


def _districts(outcome: Outcome, table: Table) -> Any:
    present = set(table.values("status"))
    missed = [
        (status, symbols.plain(table, swatch.colour, STATUS_MARKERS[status], 1.3), tr(swatch.label))
        for status, swatch in palette.STATUS.items()
        if status != COVERED and status in present
    ]
    expression = f"""if("status" = '{COVERED}', 'at ' || to_string("site_id"), "status")"""
    return _categories(expression, [*_station_entries(outcome, table, "at "), *missed])


def _station_entries(outcome: Outcome, table: Table, prefix: str) -> list[tuple[str, Any, str]]:
    """A colour for each staffed station or, in a result without stations, for each that the table names."""
    stations = next(filter(_is_stations, outcome.tables.values()), table)
    ids, names = stations.values("site_id"), stations.values(_name_field(stations))
    staffed = np.ones(table.count) if stations is table else numbers(stations, "vehicles") > 0
    rows = list({ids[row]: row for row in np.flatnonzero(staffed).tolist() if ids[row] is not None}.values())
    label = "{}" if _has(stations, "site_name") else tr("Station {}")
    return [
        (f"{prefix}{ids[row]}", symbols.plain(table, colour), label.format(names[row]))
        for row, colour in zip(rows, palette.station_colours(stations.anchors()[rows]))
    ]


def _actions(table: Table) -> Any:
    actions = dict.fromkeys([*ACTION_MARKERS, *table.values("action")])
    present = set(table.values("action"))
    entries = [
        (action, symbols.plain(table, colour, ACTION_MARKERS.get(action, "circle"), 1.5), action)
        for action, colour in zip(actions, cycle(palette.SERIES))
        if action in present
    ]
    return _categories("action", entries)


def _rings(table: Table) -> Any:
    limits = np.unique(numbers(table, "minutes")).tolist()
    shades = np.linspace(0, len(DRIVE_COLOURS) - 1, len(limits)).round().astype(int)
    ranges = [
        QgsRendererRange(
            low, high, symbols.plain(table, DRIVE_COLOURS[shade]), tr("{:g} to {:g} min").format(low, high)
        )
        for low, high, shade in zip([0, *limits], limits, shades)
    ]
    return QgsGraduatedSymbolRenderer("minutes", ranges)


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
