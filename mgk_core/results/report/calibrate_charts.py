"""The pictures of a back-test: the record beside the model, and the fitted map of speeds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...common.arrays import Floats
from ...model.drive_model import LocalMaps
from ...simulation.calibration.backtest import BackTest, Pair
from . import palette
from .figures import WIDTH, Picture, chart_axes, chart_picture, style_chart
from .labels import Labels, drawable

MOST_NAMED = 6
_RECORD: dict[str, Any] = {"color": palette.INK, "label": "Record"}
_MODEL: dict[str, Any] = {"color": palette.PLAN, "label": "Model", "linewidth": 2.2}


def curves(test: BackTest) -> Picture:
    axes = chart_axes(3.3)
    axes.plot(test.minutes, test.model_curve, **{**_MODEL, "linewidth": 4, "alpha": 0.55})
    axes.plot(test.minutes, test.record_curve, linewidth=1.3, **_RECORD)
    if test.target is not None:
        axes.axvline(test.target, color=palette.ACCENT, linewidth=1)
        axes.text(test.target, 104, "Target", ha="center", va="bottom", fontsize=9, color=palette.ACCENT)
    axes.set(xlim=(0, test.minutes[-1]), ylim=(0, 102))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    _finish(axes, "Minutes to the first arrival", "Calls reached", "lower right")
    return chart_picture(axes, "The share of held-out calls reached within each number of minutes.")


def by_hour(pairs: Sequence[Pair]) -> Picture:
    pairs = sorted((pair for pair in pairs if np.isfinite(pair.gap)), key=lambda pair: int(pair.record.key))
    hours, luck = np.array([int(pair.record.key) + 0.5 for pair in pairs]), np.array([pair.luck for pair in pairs])
    record, model = _shares(pairs)
    axes = chart_axes(3.0)
    low, high = (model - luck).clip(0), (model + luck).clip(max=100)
    axes.fill_between(hours, low, high, color=palette.PLAN, alpha=0.12, linewidth=0, label="What chance allows")
    axes.plot(hours, model, **_MODEL)
    axes.plot(hours, record, "o", markersize=4.5, **_RECORD)
    axes.set(xlim=(0, 24), xticks=range(0, 25, 3))
    _finish(axes, "Hour of the day", "Calls in time", "best")
    return chart_picture(axes, "The share of held-out calls reached in time, hour by hour.")


def by_group(pairs: Sequence[Pair], noun: str) -> Picture:
    """A dot on the diagonal is forecast exactly. The worst misfits are named."""
    record, model = _shares(pairs)
    wrong, calls = np.array([not pair.fits for pair in pairs]), np.array([pair.record.calls for pair in pairs])
    axes = chart_axes(3.8)
    ends = (max(min(record.min(), model.min()) - 4, 0), min(max(record.max(), model.max()) + 4, 102))
    axes.plot(ends, ends, color=palette.TODAY, linewidth=1)
    for marks, colour, label in ((~wrong, palette.PLAN, "Fits"), (wrong, palette.ACCENT, "Does not fit")):
        if marks.any():
            size = 10 + 90 * calls[marks] / calls.max()
            axes.scatter(record[marks], model[marks], size, colour, alpha=0.75, linewidths=0, label=label)
    axes.set(xlim=ends, ylim=ends)
    labels = Labels(axes)
    for at in sorted(np.flatnonzero(wrong).tolist(), key=lambda at: -abs(pairs[at].gap))[:MOST_NAMED]:
        labels.beside(np.array([record[at], model[at]]), drawable(pairs[at].record.key), 5, 8, color=palette.INK)
    axes.xaxis.set_major_formatter(PercentFormatter(decimals=0))
    _finish(axes, "In time in the record", "In time in the model", "lower right")
    return chart_picture(axes, f"Each {noun}, sized by its calls. Above the line, the model is too hopeful.")


def speed_map(maps: LocalMaps, stations: Floats) -> Picture:
    rows, columns = maps.grid.shape
    axes = chart_axes(float(np.clip((WIDTH - 1.4) * rows / columns + 0.8, 3.5, 7)), left=0.1, right=1.3)
    percent = 100 * np.expm1(maps.slowness)
    most = max(float(np.quantile(np.abs(percent), 0.995)), 5.0)
    image = axes.imshow(percent, cmap="RdBu_r", vmin=-most, vmax=most, interpolation="bilinear")
    down, across = maps.grid.position(stations)
    axes.plot(across, down, "o", color=palette.INK, markeredgecolor="white", markersize=5)
    km = next(length for length in (500, 100, 50, 20, 10, 5, 2, 1, 0.2) if length < columns * maps.grid.step_km / 3)
    axes.plot([1, 1 + km / maps.grid.step_km], [rows - 2] * 2, color=palette.INK, linewidth=2)
    axes.annotate(f"{km:g} km", (1, rows - 2), xytext=(0, 5), textcoords="offset points", fontsize=9)
    axes.set(xlim=(0, columns - 1), ylim=(rows - 1, 0), xticks=[], yticks=[])
    bar = axes.figure.colorbar(image, axes.inset_axes((1.03, 0.15, 0.025, 0.7)), format="%+.0f%%")
    bar.ax.tick_params(labelsize=9, length=0)
    bar.set_label("Time to drive through", fontsize=9.5, color=palette.INK)
    return chart_picture(
        axes, "Where driving takes longer (red) or less (blue) than the curve says. Dots are stations."
    )


def _shares(pairs: Sequence[Pair]) -> Floats:
    return np.reshape([(pair.record.on_time, pair.model.on_time) for pair in pairs], (-1, 2)).T


def _finish(axes: Any, x_label: str, y_label: str, legend_at: str) -> None:
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(decimals=0))
    style_chart(axes, x_label, y_label)
    axes.legend(loc=legend_at, frameon=False, fontsize=9.5, labelcolor=palette.INK)
