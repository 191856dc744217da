"""What the report of a building programme holds."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...common.monitor import Monitor
from ...common.words import percent
from ...simulation.breakdown import DISTRICT
from ...simulation.result import Evaluation
from ..build_order import BuildOrder
from ..changes import WHAT_COUNTS
from ..findings import Findings
from . import palette
from .figures import Picture, chart_axes, chart_picture, style_chart
from .grid import Grid, figure, signed
from .headline import Tile
from .labels import drawable
from .plan_page import maps_of

_BEHIND = "falls behind"


def buildorder_context(order: BuildOrder, end: Findings | None, basis: str, monitor: Monitor) -> dict[str, Any]:
    stages, last = order.stages, order.stages[-1]
    work = [(stage.phase.name, order.in_words(stage)) for stage in stages]
    return {
        "title": "Build order",
        "sentences": [order.headline()],
        "tiles": [
            Tile(_share(order.today), "Today", "of calls reached in time"),
            Tile(_share(last.plan), f"{last.phase.name}, with the programme", "of the forecast calls"),
            Tile(_share(last.unchanged), f"{last.phase.name}, without it", "of the forecast calls"),
            Tile(f"{sum(stage.spent for stage in stages):,.10g}", "Spent", "in all phases"),
        ],
        "basis": basis,
        "what_counts": WHAT_COUNTS,
        "work": Grid.of_rows(("Phase", "What to do"), ((name, text[0].upper() + text[1:]) for name, text in work), 2),
        "overview": _overview(order),
        "chart": _chart(order),
        "districts": _districts(order),
        "maps": list(maps_of(end, monitor).values()) if end else [],
        "last": last.phase.name,
    }


def _share(evaluation: Evaluation | None) -> str:
    return _BEHIND if evaluation is None else percent(evaluation.on_time)


def _overview(order: BuildOrder) -> Grid:
    rate = order.study.demand.rate
    rows = (
        (
            stage.phase.name,
            signed(100 * (rate @ stage.phase.growth / rate.sum() - 1), 0, "%"),
            f"{stage.phase.budget:,.10g}",
            f"{stage.spent:,.10g}",
            figure(int(np.count_nonzero(stage.roster.vehicles))),
            figure(stage.roster.most_on_duty),
            _share(stage.plan),
            _share(stage.unchanged),
            order.losers(stage) or ("none" if stage.plan and stage.unchanged else figure(None)),
        )
        for stage in order.stages
    )
    headings = ("Phase", "Calls", "Budget", "Spent", "Stations", "Vehicles", "In time", "If unchanged", "Worse off")
    return Grid.of_rows(headings, rows)


def _chart(order: BuildOrder) -> Picture:
    axes, stages = chart_axes(3.0), order.stages
    for label, fleets, colour, dashes in (
        ("With the programme", [stage.plan for stage in stages], palette.PLAN, "o-"),
        ("If nothing is done", [stage.unchanged for stage in stages], palette.TODAY, "o--"),
    ):
        shares = [np.nan if fleet is None else fleet.on_time for fleet in (order.today, *fleets)]
        axes.plot(shares, dashes, color=colour, lw=2.2, label=label)
    axes.set(xticks=range(len(stages) + 1), xlim=(-0.3, len(stages) + 0.3))
    axes.set_xticklabels(["Today", *(drawable(stage.phase.name, at + 1) for at, stage in enumerate(stages))])
    axes.yaxis.set_major_formatter(PercentFormatter(decimals=0))
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    style_chart(axes, "", "Calls reached in time")
    axes.legend(edgecolor="none", framealpha=0.9, fontsize=9.5, labelcolor=palette.INK)
    return chart_picture(axes, "The share of each phase's forecast calls that are reached in time.")


def _districts(order: BuildOrder) -> Grid | None:
    def shares(fleet: Evaluation | None) -> dict[str, float]:
        return {row.key: row.on_time for row in fleet.figures(DISTRICT)} if fleet else {}

    names = sorted(set(order.study.points.district or ()))
    today = shares(order.today)
    columns = {"District ": names, "Today ": [percent(today.get(name, np.nan)) for name in names]}
    for stage in order.stages:
        own, without = shares(stage.plan), shares(stage.unchanged)
        columns[stage.phase.name] = [
            f"{percent(own.get(name, np.nan))} ({signed(own.get(name, np.nan) - without.get(name, np.nan), 1)})"
            for name in names
        ]
    return Grid(columns).first_rows("districts") if names else None
