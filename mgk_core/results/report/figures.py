"""Figures as images inside the page. Only matplotlib's object interface is used, which is safe off the main thread."""

from __future__ import annotations

import base64
import io
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image  # a requirement of matplotlib's

from . import maps, palette
from .scene import Scene
from .themes import Theme

WIDTH = 8.0  # inches
_MAP_DPI = 220
_MAP_HEIGHTS = (4.2, 7.6)  # inches: room for the legend, and for the answer on the same printed page
_OCTREE = 2  # the way of choosing colours that is quickest, and keeps flat ones true
_GRID = "#e3e6e9"


@dataclass(frozen=True)
class Picture:
    uri: str
    description: str


def map_picture(scene: Scene, theme: Theme, description: str) -> Picture:
    """A bitmap of 256 colours, whose size does not grow with the number of areas and roads."""
    low, high = scene.extent
    width = WIDTH - maps.LEGEND_INCHES
    height = float(np.clip(width * (high - low)[1] / (high - low)[0], *_MAP_HEIGHTS))
    figure = Figure((WIDTH, height), dpi=_MAP_DPI, facecolor="white")
    canvas = FigureCanvasAgg(figure)
    maps.draw(figure.add_axes((0.002, 0.003, width / WIDTH, 0.994)), scene, theme)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").quantize(256, method=_OCTREE)
    image.putpalette([255 if level > 250 else level for level in image.getpalette() or ()])  # white stays white
    stream = io.BytesIO()
    image.save(stream, "png")
    return Picture(_uri("png", stream), description)


def chart_axes(height: float, left: float = 0.7, right: float = 0.25) -> Any:
    """Axes on a new figure, with margins in inches."""
    figure = Figure((WIDTH, height), facecolor="white")
    return figure.add_axes((left / WIDTH, 0.52 / height, 1 - (left + right) / WIDTH, 1 - 0.8 / height))


def style_chart(axes: Any, x_label: str, y_label: str = "", grid: str = "y") -> None:
    axes.set_xlabel(x_label, fontsize=9.5, color=palette.INK)
    axes.set_ylabel(y_label, fontsize=9.5, color=palette.INK)
    axes.set(axisbelow=True, facecolor="white")
    axes.grid(False)
    axes.grid(True, axis=grid, color=_GRID, linewidth=0.8)
    axes.tick_params(length=0, pad=5, labelsize=9, colors=palette.INK)
    for side, spine in axes.spines.items():
        spine.set(visible=side == "bottom", color=palette.TODAY)


def chart_picture(axes: Any, description: str) -> Picture:
    stream = io.BytesIO()
    axes.figure.savefig(stream, format="svg", facecolor="white", metadata={"Date": None})
    return Picture(_uri("svg+xml", stream), description)


def _uri(kind: str, stream: io.BytesIO) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(stream.getvalue()).decode('ascii')}"
