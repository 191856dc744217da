"""The pictures of a record: where calls were late, and how soon they were reached."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...common.arrays import Floats
from ...common.geodesy import Plane
from ...common.layers import Layer
from ...inputs.log.hexagons import hexagons_of
from ...inputs.places import is_placed
from ...model.times import Places
from ...simulation.breakdown import percentile
from ...simulation.performance import Performance
from . import palette
from .figures import WIDTH, Picture, chart_axes, chart_picture, style_chart
from .maps import LEGEND_INCHES
from .surroundings import draw_legend, draw_scale

_MOST_DOTS = 10_000  # more would hide each other
_HEXAGONS_ACROSS, _FEWEST_IN_A_HEXAGON = 45, 5
_STRAY = 4.0  # times as far out as nine calls in ten: it would shrink the map to a dot
_LATE, _IN_TIME = palette.ON_TIME[0].colour, palette.ON_TIME[3].colour


def record_curve(found: Performance) -> Picture:
    response = np.sort(found.responses.response[~np.isnan(found.responses.response)])
    targets = np.unique(found.target)
    minutes = np.linspace(0, max(1.3 * targets[-1], percentile(response, 98)), 400)
    axes = chart_axes(3.0)
    axes.plot(minutes, 100 * response.searchsorted(minutes, "right") / len(response), color=palette.PLAN, lw=2.2)
    for target in targets:
        axes.axvline(target, color=palette.ACCENT, linewidth=1)
        label = "Target" if len(targets) == 1 else f"{target:g}"
        axes.text(target, 104, label, ha="center", va="bottom", fontsize=9, color=palette.ACCENT)
    axes.set(xlim=(0, minutes[-1]), ylim=(0, 102))
    axes.xaxis.set_major_locator(MaxNLocator(integer=minutes[-1] > 5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(decimals=0))
    style_chart(axes, "Minutes to the first arrival", "Calls reached")
    return chart_picture(axes, "The share of calls reached within each number of minutes.")


def late_map(found: Performance, stations: Places | None, zones: Layer | None) -> Picture | None:
    """None for a log without places."""
    known = is_placed(found.log.lonlat) & ~np.isnan(found.responses.response)
    if not known.any():
        return None
    lonlat, late = found.log.lonlat[known], found.late[known]
    plane = Plane.around(lonlat)
    xy = plane.to_km(lonlat)
    near = np.hypot(*xy.T) <= _STRAY * max(percentile(np.hypot(*xy.T)), 1.0)
    axes = _map_axes(xy[near])
    if near.sum() <= _MOST_DOTS:
        legend, caption = _dots(axes, xy[near], late[near]), "Each call, and whether it was reached in time."
    else:
        width = float(f"{np.ptp(xy[near], axis=0).max() / _HEXAGONS_ACROSS + 0.05:.1g}")
        cell, outlines = hexagons_of(lonlat[near], width, plane)
        legend = _hexagons(axes, plane.to_km(outlines), np.bincount(cell), np.bincount(cell, ~late[near]))
        caption = f"The share of calls reached in time, in hexagons {width:g} km wide."
    if zones is not None:
        paths = zones.paths()
        rings = np.split(plane.to_km(paths.lonlat), paths.starts[1:-1])
        axes.add_collection(LineCollection(rings, colors=palette.TODAY, linewidths=0.4, rasterized=True), autolim=False)
    if stations is not None:
        style = {"linestyle": "", "marker": "o", "markersize": 5, "color": palette.INK, "markeredgecolor": "white"}
        legend["Stations"] = [(axes.plot(*plane.to_km(stations.lonlat).T, zorder=6, **style)[0], "Station")]
    draw_legend(axes, legend)
    draw_scale(axes)
    return chart_picture(axes, caption + f" {(~near).sum():,} far from the rest are not shown." * (not near.all()))


def _map_axes(xy: Floats) -> Any:
    low, high = xy.min(axis=0), xy.max(axis=0)
    size = 1.08 * np.maximum(high - low, 1.0)
    width = WIDTH - LEGEND_INCHES
    room = np.array([width, np.clip(width * size[1] / size[0], 3.4, 7.0)])
    half = room * (size / room).max() / 2
    axes = Figure((WIDTH, room[1]), dpi=180, facecolor="white").add_axes((0.002, 0.003, width / WIDTH, 0.994))
    (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
    axes.set(xlim=(left, right), ylim=(bottom, top), xticks=[], yticks=[], facecolor="white")
    for spine in axes.spines.values():
        spine.set(color=palette.NO_VALUE, linewidth=0.8)
    return axes


def _dots(axes: Any, xy: Floats, late: Floats) -> dict[str, list[tuple[Any, str]]]:
    """In order of time, so that neither kind hides the other."""
    size = float(np.clip(250 / np.sqrt(len(xy)), 3, 7))
    axes.scatter(*xy.T, s=size**2, c=np.where(late, _LATE, _IN_TIME).tolist(), linewidths=0, rasterized=True)
    kinds = ((late, _LATE, "Late"), (~late, _IN_TIME, "In time"))
    return {
        "Calls": [
            (Line2D([], [], ls="", marker="o", color=colour), f"{label} ({rows.sum():,})")
            for rows, colour, label in kinds
        ]
    }


def _hexagons(axes: Any, outlines: Floats, calls: Floats, in_time: Floats) -> dict[str, list[tuple[Any, str]]]:
    shades = [
        *((band.colour, band.label) for band in palette.ON_TIME),
        ("#eceef0", f"Under {_FEWEST_IN_A_HEXAGON} calls"),
    ]
    band = palette.band_of(palette.ON_TIME, np.where(calls >= _FEWEST_IN_A_HEXAGON, 100 * in_time / calls, np.nan))
    colours = [shades[own][0] for own in band]
    cells = PolyCollection(list(outlines), facecolors=colours, edgecolors="white", linewidths=0.2, rasterized=True)
    axes.add_collection(cells, autolim=False)
    return {"Reached in time": [(Patch(color=colour, linewidth=0), label) for colour, label in shades]}
