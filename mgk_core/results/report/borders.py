"""The lines between districts, which are known only as a field of the demand."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.tri import Triangulation

from ...common.arrays import Floats
from . import palette
from .outlines import area_path
from .scene import Outlines, Scene

MOST_DISTRICTS = 200
_DPI = 220
_MOST_POINTS = 50_000
_SLIVER = 12.0  # a triangle's longest side over its height, beyond which it only skirts the town


def has_borders(scene: Scene) -> bool:
    return 1 < len(scene.districts) <= MOST_DISTRICTS


def between_areas(axes: Any, scene: Scene, rings: Outlines) -> None:
    """Found in a picture of the districts, because neighbouring polygons seldom share every vertex."""
    figure = Figure(axes.get_position().size * axes.figure.get_size_inches(), dpi=_DPI, facecolor="black")
    canvas, hidden = FigureCanvasAgg(figure), figure.add_axes((0, 0, 1, 1), xlim=axes.get_xlim(), ylim=axes.get_ylim())
    hidden.set_axis_off()
    for district in range(len(scene.districts)):
        red = ((district + 1) / 255, 0, 0)
        hidden.add_artist(PathPatch(area_path(rings, scene.district == district), color=red, lw=0.6, antialiased=False))
    canvas.draw()
    label = np.asarray(canvas.buffer_rgba())[..., 0]
    border = np.zeros(label.shape, dtype=bool)
    for marked, each in ((border, label), (border.T, label.T)):
        differs = (each[1:] != each[:-1]) & (each[1:] > 0) & (each[:-1] > 0)
        marked[1:] |= differs
        marked[:-1] |= differs
        marked[2:] |= differs[:-1]
    image = border[..., None] * np.round(255 * np.array(to_rgba(palette.BORDER))).astype(np.uint8)
    axes.imshow(image, extent=(*axes.get_xlim(), *axes.get_ylim()), zorder=2.5, interpolation="nearest")


def between_points(axes: Any, scene: Scene) -> None:
    """Halfway between neighbouring points of different districts."""
    rows = np.flatnonzero(scene.shown & (scene.district >= 0))
    rows = rows[:: len(rows) // _MOST_POINTS + 1]
    lines = halfway_lines(scene.demand_xy[rows], scene.district[rows])
    axes.add_collection(LineCollection(list(lines), colors=palette.BORDER, linewidths=0.8, zorder=2.5), autolim=False)


def halfway_lines(xy: Floats, district: np.ndarray) -> Floats:
    """Lines × 2 × 2: from the middle of each Delaunay edge that crosses a border, to the middle of the crossings."""
    try:
        triangles = Triangulation(*xy.T).triangles
    except (ValueError, RuntimeError):  # under three places, or all in a line
        return np.zeros((0, 2, 2))
    corner, following = xy[triangles], xy[np.roll(triangles, 1, axis=1)]
    sides = following - corner
    double_area = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0])
    is_sound = (sides**2).sum(axis=2).max(axis=1) <= _SLIVER * double_area
    crosses = (district[triangles] != district[np.roll(triangles, 1, axis=1)]) & is_sound[:, None]
    middle = (corner + following) / 2
    hub = (middle * crosses[..., None]).sum(axis=1) / np.maximum(crosses.sum(axis=1), 1)[:, None]
    return np.stack([middle[crosses], hub[crosses.nonzero()[0]]], axis=1)
