"""What helps to read a map: its roads, districts, legend and scale."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.legend import Legend
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.transforms import offset_copy

from . import borders, palette
from .labels import Labels, drawable
from .outlines import line_paths, with_holes_reversed
from .scene import Outlines, Scene

_MOST_DISTRICT_NAMES = 40
_MAIN_ROAD = ((1.9, "#7d868f"), (1.1, "white"))  # widths and colours: white in a grey casing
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


def draw_roads(axes: Any, scene: Scene) -> list[tuple[Any, str]]:
    """Gives its legend entries."""
    if scene.streets is None:
        return []

    def draw(lines: Outlines, width: float, colour: str, **style: Any) -> None:
        paths = PathCollection(line_paths(lines), facecolors="none", edgecolors=colour, linewidths=width, zorder=2)
        axes.add_collection(paths, autolim=False).set(**style)

    width = float(np.clip(45 / np.sqrt(len(scene.streets.row) + 1), 0.15, 0.5))
    draw(scene.streets.of_rows(~scene.is_main_road), width, palette.ROAD, alpha=0.4)
    if not scene.is_main_road.any():
        return []
    for width, colour in _MAIN_ROAD:
        draw(scene.streets.of_rows(scene.is_main_road), width, colour, capstyle="round")
    casing = withStroke(linewidth=_MAIN_ROAD[0][0], foreground=_MAIN_ROAD[0][1])
    return [(Line2D([], [], color="white", linewidth=_MAIN_ROAD[1][0], path_effects=[casing]), "Main road")]


def draw_districts(axes: Any, scene: Scene, labels: Labels) -> list[tuple[Any, str]]:
    """Gives its legend entries."""
    if not borders.has_borders(scene):
        return []
    if scene.areas is None:
        borders.between_points(axes, scene)
    else:
        borders.between_areas(axes, scene, with_holes_reversed(scene.areas))
    for district, name in enumerate(scene.districts if len(scene.districts) <= _MOST_DISTRICT_NAMES else ()):
        xy = scene.demand_xy[scene.shown & (scene.district == district)]
        if len(xy):
            central = xy[np.hypot(*(xy - xy.mean(axis=0)).T).argmin()]
            labels.if_room(central, drawable(name), 7, color=palette.BORDER, fontstyle="italic")
    label = "District border" + ": approximate" * (scene.areas is None)
    return [(Line2D([], [], color=palette.BORDER, linewidth=0.8), label)]


def draw_legend(axes: Any, groups: dict[str, list[tuple[Any, str]]]) -> None:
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
        points_down += 26 + 14.5 * len(labels) + 7 * sum("\n" in label for label in labels)


def draw_scale(axes: Any) -> None:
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
