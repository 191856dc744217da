"""A result on a notebook's axes, drawn as the report draws it."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import pandas as pd
from matplotlib import pyplot

from ...common.errors import InputError
from ...jobs.job import Outcome
from ...jobs.request import Request
from ...results.report import maps, palette, sweep_charts, themes
from ...results.report.scene import Scene
from ...results.report.sweep import Sweep


def plot(request: Request, outcome: Outcome, frames: dict[str, pd.DataFrame], axes: Any) -> Any:
    scene = Scene.of(outcome.findings) if outcome.findings else None
    is_sweep = "VEHICLES_LIST" in request.parameters
    placed = [frame for frame in frames.values() if isinstance(frame, gpd.GeoDataFrame)]
    if scene is None and not is_sweep and not placed:
        raise InputError("This result has no places to draw. Give its inputs geometries or coordinates.")
    if axes is None:
        _, axes = pyplot.subplots(
            figsize=(9, 4.5 if is_sweep else 7), gridspec_kw={"right": 1 - maps.LEGEND_INCHES / 9}
        )
    if scene is not None:
        maps.draw(axes, scene, themes.main_theme(scene))
    elif is_sweep:
        sweep = Sweep.of(outcome.tables["OUTPUT"])
        sweep_charts.draw_cover(axes, sweep, sweep.varied[0])
    else:
        placed.sort(key=lambda frame: frame.geom_type.str.contains("Point").any())
        for position, frame in enumerate(placed):
            colour = palette.SERIES[position % len(palette.SERIES)]
            frame.plot(ax=axes, facecolor="none", edgecolor=colour, linewidth=0.6, markersize=10)
    return axes
