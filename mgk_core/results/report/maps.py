"""The map of a plan, on any matplotlib axes."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch

from ...common.arrays import Floats, Ints
from ...inputs.places import is_placed
from ..columns import made, numbers
from . import palette
from .labels import Labels, drawable
from .outlines import area_path, with_holes_reversed
from .scene import Outlines, Scene
from .surroundings import draw_districts, draw_legend, draw_roads, draw_scale
from .themes import Shade, Theme

LEGEND_INCHES = 1.8
MOST_NAMES = 60
_MOST_LABELS = 80
_MOST_SPOKES = 1500
_MOST_BORDERS = 3000
_HATCHES = {"s": "////", "^": "....", "P": "xxxx"}
_COUNT_STYLE = {"fontsize": 9, "fontweight": "bold", "ha": "center", "va": "center_baseline", "zorder": 7}
_STATION_MARKERS = {"kept": "o", "new": "D", "closed": "X"}


def draw(axes: Any, scene: Scene, theme: Theme) -> None:
    """The legend needs LEGEND_INCHES to the right of the axes."""
    _frame(axes, scene)
    if scene.areas is None:
        _draw_points(axes, scene, theme)
    else:
        _draw_areas(axes, with_holes_reversed(scene.areas), theme)
    labels = Labels(axes)
    groups = {"Stations and vehicles": _draw_stations(axes, scene, labels), theme.title: _demand_entries(scene, theme)}
    draw_legend(axes, {**groups, "Landmarks": [*draw_roads(axes, scene), *draw_districts(axes, scene, labels)]})
    draw_scale(axes)


def _frame(axes: Any, scene: Scene) -> None:
    """The scene's extent, widened to the shape of the axes."""
    low, high = scene.extent
    room = axes.get_position().size * axes.figure.get_size_inches()
    half = room * ((high - low) / room).max() / 2
    left, bottom = (low + high) / 2 - half
    axes.set(xlim=(left, left + 2 * half[0]), ylim=(bottom, bottom + 2 * half[1]), xticks=[], yticks=[])
    axes.set(aspect="equal", facecolor="white")
    for spine in axes.spines.values():
        spine.set(color=palette.NO_VALUE, linewidth=0.8)


def _draw_areas(axes: Any, rings: Outlines, theme: Theme) -> None:
    large = len(rings.row) <= _MOST_BORDERS
    for shade in theme.shades:
        if shade.rows.any():
            axes.add_artist(PathPatch(area_path(rings, shade.rows), zorder=1, **_fill(shade, large)))


def _fill(shade: Shade, large: bool) -> dict[str, Any]:
    """Borders and hatching would drown small areas."""
    hatch = _HATCHES.get(shade.marker) if large else None
    return {"facecolor": shade.colour, "edgecolor": "#ffffff99", "linewidth": 0.5 * large, "hatch": hatch}


def _draw_points(axes: Any, scene: Scene, theme: Theme) -> None:
    """A dot's area follows its people, within limits, and many dots are smaller than a few."""
    typical = float(np.clip(18_000 / scene.demand.count, 1.5, 90))
    sizes = typical * np.clip(scene.weight / (scene.weight.mean() or 1.0), 0.35, 3.0) * (3 if typical < 3 else 1)
    few = scene.demand.count <= _MOST_SPOKES
    for shade in theme.shades:
        rows = np.flatnonzero(shade.rows & scene.shown)
        if theme.by_station and few and not shade.label:
            spokes = list(zip(scene.demand_xy[rows], scene.station_xy[scene.station_of[rows]]))
            axes.add_collection(LineCollection(spokes, colors=shade.colour, linewidths=0.8, zorder=3), autolim=False)
        edge = {"edgecolors": "#00000055", "linewidths": 0.4 if few else 0.0}
        axes.scatter(*scene.demand_xy[rows].T, s=sizes[rows], color=shade.colour, marker=shade.marker, zorder=4, **edge)


def _draw_stations(axes: Any, scene: Scene, labels: Labels) -> list[tuple[Any, str]]:
    vehicles = numbers(scene.stations, "vehicles")
    compared = made(scene.stations, "change")
    change = np.array(scene.stations.values("change") if compared else np.where(vehicles > 0, "kept", "closed"))
    labelled = len(vehicles) <= _MOST_LABELS
    widths = (9.5 + 2.2 * np.minimum(vehicles, 6) + 1.5 * (vehicles > 0)) * (1.0 if labelled else 0.4)
    entries, placed = [], is_placed(scene.station_xy)
    for kind, marker in _STATION_MARKERS.items():
        rows = np.flatnonzero((change == kind) & placed)
        if not len(rows):
            continue
        colour, edge = palette.CHANGE[kind].colour, "white" if kind == "kept" else palette.INK
        sizes = (widths[rows] * (0.85 if kind == "new" else 1.0)) ** 2
        depth = 5 if kind == "closed" else 6
        axes.scatter(*scene.station_xy[rows].T, s=sizes, color=colour, marker=marker, edgecolors=edge, zorder=depth)
        label = palette.CHANGE[kind].label if compared else "Station" if kind == "kept" else "No vehicles"
        entries.append((_symbol(marker, colour, edge), label))
        for row in rows[vehicles[rows] > 0].tolist() if labelled else ():
            axes.text(*scene.station_xy[row], f"{vehicles[row]:.0f}", color=edge, clip_on=True, **_COUNT_STYLE)
    if labelled:
        _name_stations(scene, np.flatnonzero(placed), widths, labels)
    return entries


def _name_stations(scene: Scene, rows: Ints, widths: Floats, labels: Labels) -> None:
    """Among very many, a station goes by the id that the tables give beside its name."""
    ids = scene.stations.values("site_id")
    names = scene.stations.values("site_name") if len(rows) <= MOST_NAMES else ids
    for row in rows:
        labels.keep_clear(scene.station_xy[row], widths[row])
    for row in rows:
        style = {"color": palette.INK, "fontweight": "bold" if len(rows) <= 12 else "normal"}
        labels.beside(scene.station_xy[row], drawable(names[row], ids[row]), widths[row] / 2 + 2, 7.5, **style)


def _demand_entries(scene: Scene, theme: Theme) -> list[tuple[Any, str]]:
    def symbol(shade: Shade) -> Any:
        if scene.areas is None:
            return _symbol(shade.marker, shade.colour, "#00000055")
        return Patch(**_fill(shade, len(scene.areas.row) <= _MOST_BORDERS))

    covered = tuple(Patch(color=shade.colour, linewidth=0) for shade in theme.shades if not shade.label)[:4]
    entries = [(covered, "Covered: in its station's colour")] if covered else []
    return entries + [(symbol(shade), shade.label) for shade in theme.shades if shade.label]


def _symbol(marker: str, colour: str, edge: str) -> Line2D:
    return Line2D([], [], linestyle="", marker=marker, markersize=8, markerfacecolor=colour, markeredgecolor=edge)
