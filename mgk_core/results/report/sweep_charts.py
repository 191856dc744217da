"""A sweep's curves, on any matplotlib axes."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from ...common.arrays import Ints
from . import palette
from .figures import style_chart
from .sweep import METHOD, VEHICLES, Dimension, Sweep

_MARKERS = "osD^vPX*"
_MOST_TICKS = 14


def draw_cover(axes: Any, sweep: Sweep, along: Dimension, field: str = "percent") -> None:
    """Or with `field` "on_time", the calls in time. Earlier lines are wider, so that those which coincide show."""
    lines = _spread(sweep, along)
    for at, ((name, rows), colour, marker) in enumerate(zip(lines, palette.SERIES, _MARKERS)):
        extra = (len(lines) - 1 - at) * min(1.0, 3 / len(lines))
        sizes = {"markersize": 4.5 + 2.2 * extra, "linewidth": 0 if along == METHOD else 1.4 + 1.1 * extra}
        axes.plot(sweep[along.field][rows], sweep[field][rows], color=colour, marker=marker, label=name, **sizes)
    _label(axes, sweep, along, "Covered" if field == "percent" else "Calls in time")
    axes.set_ylim(0, 104)
    axes.yaxis.set_major_formatter(PercentFormatter(decimals=0))


def draw_gain(axes: Any, sweep: Sweep, unit: str) -> None:
    lines, gain, vehicles = _spread(sweep, VEHICLES), sweep["gain"], sweep["vehicles"]
    width = 0.8 * np.diff(np.unique(vehicles)).min() / len(lines)
    for at, ((name, rows), colour) in enumerate(zip(lines, palette.SERIES)):
        middles = vehicles[rows] + width * (at - (len(lines) - 1) / 2)
        axes.bar(middles, np.nan_to_num(gain[rows]), 0.92 * width, color=colour, label=name)
    _label(axes, sweep, VEHICLES, f"Added by each ({unit})")
    axes.set_xlim(left=np.unique(vehicles)[:2].mean())  # the smallest fleet has nothing to be compared with
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}" if np.nanmax(gain) >= 100 else "{x:g}"))


def _spread(sweep: Sweep, along: Dimension) -> list[tuple[str, Ints]]:
    """With more lines than colours, an even spread of them."""
    lines = list(sweep.lines(along).items())
    return [lines[at] for at in np.unique(np.linspace(0, len(lines) - 1, len(palette.SERIES)).round().astype(int))]


def _label(axes: Any, sweep: Sweep, along: Dimension, label: str) -> None:
    ticks = np.unique(sweep[along.field])
    if len(ticks) <= _MOST_TICKS:
        axes.set_xticks(ticks)
        axes.set_xticklabels([along.value(tick) for tick in ticks])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    style_chart(axes, along.title, label)
    across = sweep.across(along)
    if across is not None:
        place = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "borderaxespad": 0}
        axes.legend(title=across.title, frameon=False, fontsize=9, title_fontsize=9, labelcolor=palette.INK, **place)
