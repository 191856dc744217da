"""The charts of one plan: the response-time curve, and how busy each station is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...common.arrays import Floats
from ...common.words import percent
from ...simulation.result import Evaluation
from . import palette
from .figures import Picture, chart_axes, chart_picture, style_chart
from .labels import drawable

MOST_BARS = 40
_MOST_TARGETS = 4


def response_curve(fleets: Mapping[str, Evaluation]) -> Picture:
    """The first fleet is the subject, and the others are drawn behind it."""
    axes = chart_axes(3.3)
    subject = next(iter(fleets.values()))
    for (name, fleet), colour in zip(fleets.items(), palette.FLEETS):
        label = f"{drawable(name)}: {percent(fleet.on_time)} {fleet.standard}"
        depth, dashes = (4, "-") if fleet is subject else (3, "--")
        axes.plot(fleet.curve_minutes, fleet.curve_percent, dashes, color=colour, lw=2.2, label=label, zorder=depth)
        if fleet.has_one_target:
            axes.plot([fleet.target], [fleet.on_time], "o", color=colour, markeredgecolor="white", ms=7, zorder=depth)
    service = subject.service
    targets = sorted({subject.target, *(each.target or service.target for each in service.classes)})
    targets = [subject.target] if subject.has_one_target else targets[:_MOST_TARGETS]
    for minutes in targets:
        label = "Target" if subject.has_one_target else f"{minutes:g} min"
        axes.axvline(minutes, color=palette.ACCENT, linewidth=1, zorder=2)
        axes.text(minutes, 104, label, ha="center", va="bottom", fontsize=9, color=palette.ACCENT, clip_on=False)
    longest = min(max(map(_nearly_all, fleets.values())), *(fleet.curve_minutes[-1] for fleet in fleets.values()))
    longest = max(1.3 * targets[-1], longest)
    axes.set(xlim=(0, longest), ylim=(0, 102))
    axes.xaxis.set_major_locator(MaxNLocator(integer=longest > 5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(decimals=0))
    style_chart(axes, "Minutes from the call to arrival", "Calls reached")
    axes.legend(loc="lower right", edgecolor="none", framealpha=0.9, fontsize=9.5, labelcolor=palette.INK)
    return chart_picture(axes, "The share of calls reached within each number of minutes.")


def busy_bars(ids: Sequence[object], names: Sequence[str], busy: Floats) -> Picture:
    """The busiest first. `busy` is from 0 to 1."""
    rows = np.argsort(-busy, kind="stable")[:MOST_BARS]
    labels = [drawable(names[row], ids[row]) for row in rows]
    axes = chart_axes(0.9 + 0.22 * len(rows), left=max(0.3 + 0.075 * max(map(len, labels)), 0.7))
    axes.barh(range(len(rows)), 100 * busy[rows], height=0.68, color=palette.PLAN)
    for position, share in enumerate(busy[rows]):
        axes.text(100 * share, position, f"  {share:.0%}", va="center", fontsize=8.5, color=palette.INK)
    axes.set(yticks=range(len(rows)), ylim=(len(rows) - 0.4, -0.6), xlim=(0, max(112 * busy.max(), 50)))
    axes.set_yticklabels(labels, usetex=False)
    axes.xaxis.set_major_formatter(PercentFormatter(decimals=0))
    style_chart(axes, "Share of its time that a vehicle spends on calls", grid="x")
    shown = "each station" if len(rows) == len(busy) else f"the {len(rows)} busiest stations"
    return chart_picture(axes, f"How busy the vehicles are at {shown}.")


def _nearly_all(fleet: Evaluation) -> float:
    """The minutes by which the curve has flattened."""
    return float(fleet.curve_minutes[np.argmax(fleet.curve_percent >= 0.985 * fleet.curve_percent[-1])])
