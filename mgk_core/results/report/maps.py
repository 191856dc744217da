"""The map of a plan, on any matplotlib axes. No text of the user's is drawn: letters key stations to the tables."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.legend import Legend
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.transforms import offset_copy

from ...common.arrays import Floats
from ...inputs.places import is_placed
from ..columns import made, numbers
from . import palette
from .outlines import area_path, line_paths, with_holes_reversed
from .scene import Outlines, Scene, station_keys
from .themes import Shade, Theme

LEGEND_INCHES = 1.8
_ROAD = "#59636d"
_MOST_LABELS = 80
_MOST_SPOKES = 1500
_MOST_BORDERS = 3000
_LEGEND_STYLE: dict[str, Any] = {
    "borderaxespad": 0,
    "borderpad": 0,
    "frameon": False,
    "fontsize": 8,
    "handlelength": 1.7,
    "handleheight": 1.2,
    "handletextpad": 0.6,
    "labelspacing": 0.7,
    "labelcolor": palette.INK,
}
_HATCHES = {"s": "////", "^": "....", "P": "xxxx"}
_STATION_MARKERS = {"kept": "o", "new": "D", "closed": "X"}


def draw(axes: Any, scene: Scene, theme: Theme) -> None:
    """The legend needs LEGEND_INCHES to the right of the axes."""
    _frame(axes, scene)
    if scene.streets is not None:
        width = float(np.clip(45 / np.sqrt(len(scene.streets.row) + 1), 0.15, 0.6))
        roads = PathCollection(line_paths(scene.streets), facecolors="none", edgecolors=_ROAD, linewidths=width)
        axes.add_collection(roads, autolim=False).set(alpha=0.45, zorder=2)
    if scene.areas is None:
        _draw_points(axes, scene, theme)
    else:
        _draw_areas(axes, with_holes_reversed(scene.areas), theme)
    _legend(axes, {"Stations and vehicles": _draw_stations(axes, scene), theme.title: _demand_entries(scene, theme)})
    _draw_scale(axes)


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


def _draw_stations(axes: Any, scene: Scene) -> list[tuple[Any, str]]:
    vehicles = numbers(scene.stations, "vehicles")
    compared = made(scene.stations, "change")
    change = np.array(scene.stations.values("change") if compared else np.where(vehicles > 0, "kept", "closed"))
    labelled = len(vehicles) <= _MOST_LABELS
    widths = (9.5 + 2.2 * np.minimum(vehicles, 6) + 1.5 * (vehicles > 0)) * (1.0 if labelled else 0.4)
    keys, entries = station_keys(scene.stations), []
    for kind, marker in _STATION_MARKERS.items():
        rows = np.flatnonzero((change == kind) & is_placed(scene.station_xy))
        if not len(rows):
            continue
        colour, edge = palette.CHANGE[kind].colour, "white" if kind == "kept" else palette.INK
        sizes = (widths[rows] * (0.85 if kind == "new" else 1.0)) ** 2
        depth = 5 if kind == "closed" else 6
        axes.scatter(*scene.station_xy[rows].T, s=sizes, color=colour, marker=marker, edgecolors=edge, zorder=depth)
        label = palette.CHANGE[kind].label if compared else "Station" if kind == "kept" else "No vehicles"
        entries.append((_symbol(marker, colour, edge), label))
        for row in rows.tolist() if labelled else ():
            count = f"{vehicles[row]:.0f}" if vehicles[row] else ""
            _label_station(axes, scene.station_xy, row, (count, keys[row]), edge, widths[row])
    return entries


def _label_station(axes: Any, places: Floats, row: int, texts: tuple[str, str], ink: str, width: float) -> None:
    """The count of vehicles goes inside the symbol, and the key beside it."""
    place, (count, key) = places[row], texts
    style = {"fontsize": 9, "fontweight": "bold", "ha": "center", "va": "center_baseline", "zorder": 7}
    axes.text(*place, count, color=ink, clip_on=True, **style)
    axes.annotate(
        key,
        place,
        xytext=_clearest_side(axes, places, row) * (width / 2 + 8),
        textcoords="offset points",
        color=palette.INK,
        path_effects=[withStroke(linewidth=2.8, foreground="white")],
        **style,
    )


def _clearest_side(axes: Any, places: Floats, row: int) -> Floats:
    """Away from a close neighbour, and otherwise up and to the right."""
    away = places[row] - np.delete(places, row, axis=0)
    distance = np.nan_to_num(np.hypot(*away.T), nan=np.inf)
    if len(distance) and 0 < distance.min() < 0.06 * np.ptp(axes.get_xlim()):
        return away[distance.argmin()] / distance.min()
    return np.array([0.8, 0.6])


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


def _legend(axes: Any, groups: dict[str, list[tuple[Any, str]]]) -> None:
    """The groups one below the other."""
    points_down = 0.0
    for title, entries in groups.items():
        if not entries:
            continue
        labels = [label.replace(": ", ":\n") for _, label in entries]
        corner = offset_copy(axes.transAxes, axes.figure, x=9, y=-points_down, units="points")
        axes.text(1, 1, title, transform=corner, va="top", fontsize=8.5, weight="bold", color=palette.INK)
        legend = Legend(
            axes,
            [symbol for symbol, _ in entries],
            labels,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            bbox_transform=offset_copy(corner, axes.figure, y=-14, units="points"),
            handler_map={tuple: HandlerTuple(ndivide=None, pad=0)},
            **_LEGEND_STYLE,
        )
        axes.add_artist(legend).set_clip_on(False)
        points_down += 28 + 15 * len(labels)


def _draw_scale(axes: Any) -> None:
    span = float(np.ptp(axes.get_xlim()))
    power = 10 ** np.floor(np.log10(span / 5))
    km = max(step * power for step in (1, 2, 5) if step * power <= span / 5 * (1 + 1e-9))
    halo = {"path_effects": [withStroke(linewidth=3.5, foreground="white")], "color": palette.INK, "zorder": 8}
    left, right = 0.03, 0.03 + km / span
    backing = Rectangle((0.015, 0.018), right, 0.05, transform=axes.transAxes, color="#ffffffcc", lw=0, zorder=4.5)
    axes.add_artist(backing)
    axes.plot([left, left, right, right], [0.04, 0.03, 0.03, 0.04], transform=axes.transAxes, linewidth=1.2, **halo)
    axes.text((left + right) / 2, 0.04, f"{km:g} km", transform=axes.transAxes, ha="center", fontsize=8.5, **halo)
    axes.text(0.97, 0.975, "▲\nN", transform=axes.transAxes, ha="center", va="top", fontsize=9, **halo)
