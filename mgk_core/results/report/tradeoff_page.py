"""The report of a trade-off curve."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from ...model.goals import Measure
from ...model.study import Study
from ...model.times import Range
from ..goals import Curve
from . import palette
from .figures import chart_axes, chart_picture, style_chart
from .grid import Grid, figure, figures
from .headline import Tile


def tradeoff_context(curve: Curve, study: Study, reach: Range) -> dict[str, Any]:
    cover, other, ids = curve[Measure.COVER], curve[curve.against], study.site_names
    axes = chart_axes(3.8, left=0.8)
    axes.plot(other, cover, color=palette.PLAN, marker="o", linestyle=":")
    for name, place in zip(curve.names, zip(other, cover)):
        axes.annotate(name[-1], place, xytext=(0, 7), textcoords="offset points", ha="center", color=palette.INK)
    axes.margins(0.04, 0.12)
    axes.xaxis.set_major_locator(MaxNLocator(integer=curve.against == Measure.VEHICLES))
    axes.ticklabel_format(style="plain", useOffset=False)
    style_chart(axes, curve.against.value, Measure.COVER.value)
    columns = {measure.value: figures(curve[measure], int(measure.sign > 0)) for measure in curve.figures[0]}
    stations = [
        ", ".join(f"{ids[site]}{f' ({fleet[site]})' * int(fleet[site] > 1)}" for site in np.flatnonzero(fleet))
        for fleet in curve.fleets
    ]
    return {
        "title": "What cover must be given up",
        "sentences": curve.sentences(),
        "tiles": [
            Tile(figure(cover[at], 1, "%"), f"covered by {curve.names[at]}", f"within {reach}")
            for at in sorted({0, len(cover) - 1})
        ],
        "chart": chart_picture(axes, "Each lettered point is a plan. The line between two of them is not."),
        "plans": Grid({"Plan": curve.names, **columns, "Gap": figures(curve.gaps, 2, "%")}),
        "stations": Grid({"Plan": curve.names, "Sites (and vehicles, if more than one)": stations}, 2),
    }
