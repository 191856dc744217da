"""What the report of a sweep holds."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...common.layers import Table
from ...common.monitor import Monitor
from ...common.words import counted, percent, percent_up
from ..explain import PROVEN_PERCENT
from ..findings import Findings
from . import comparison, shortfall, sweep_charts
from .figures import Picture, chart_axes, chart_picture
from .grid import NOTHING, Grid, decimals_for, figures, signed
from .headline import Tile
from .plan_page import covered_means, maps_of
from .sweep import DIMENSIONS, METHOD, STATIONS, VEHICLES, Dimension, Sweep

_MOST_COLUMNS = 10
_SHARES = {"percent": "The share covered", "on_time": "The share of calls reached in time"}


def sweep_context(table: Table, row: int, best: Findings, basis: str, monitor: Monitor) -> dict[str, Any]:
    """`best` is the combination that covers the most, which is this `row` of the table."""
    sweep, unit = Sweep.of(table), best.points.unit
    along = sweep.varied[0]
    drawn = [each for each in sweep.varied if each != METHOD or each == along]
    return {
        "title": "Stations and vehicles compared",
        "sentences": _sentences(sweep, row, best),
        "tiles": _tiles(sweep),
        "curves": [_chart(sweep, each, "percent") for each in drawn],
        "time_curves": [_chart(sweep, each, "on_time") for each in drawn if sweep.is_simulated],
        "time_pivot": _pivot(sweep, along, "on_time"),
        "basis": basis * sweep.is_simulated,
        "gain": _gain_chart(sweep, unit),
        "pivot": _pivot(sweep, along, "percent"),
        "cells": _cells(sweep, unit),
        "bound": _bound(sweep),
        "maps": maps_of(best, monitor),
        "best_limits": _fleet(sweep, row),
        "districts": comparison.district_table(best),
        "stations": comparison.station_table(best),
        "covered_means": covered_means(best),
        "reasons": shortfall.reasons(best),
    }


def _sentences(sweep: Sweep, best: int, findings: Findings) -> list[str]:
    everyone = findings.points.amount(findings.points.demand.population.sum())
    return [
        f"This report compares {counted(sweep.table.count, 'combination')} of limits for {everyone}.",
        _span(sweep, "percent", "Cover runs", "covers {}", best),
        *([_span(sweep, "on_time", "Calls in time run", "reaches {} of calls in time")] if sweep.is_simulated else []),
        _last_vehicle(sweep, findings) or _bound(sweep),
    ]


def _span(sweep: Sweep, field: str, opening: str, alike: str, most: int | None = None) -> str:
    share = sweep[field]
    least, most = int(np.nanargmin(share)), int(np.nanargmax(share)) if most is None else most
    if share[least] == share[most]:
        return f"Every one {'that has a figure ' * bool(np.isnan(share).any())}{alike.format(percent(share[most]))}."
    low, high = (f"{percent(share[row])} with {_fleet(sweep, row)}" for row in (least, most))
    return f"{opening} from {low}, to {high}."


def _fleet(sweep: Sweep, row: int) -> str:
    """A row's limits, with those beyond the fleet that were varied."""
    fleet = f"{counted(sweep['vehicles'][row], 'vehicle')} at up to {counted(sweep['stations'][row], 'station')}"
    others = [each for each in sweep.varied if each not in (VEHICLES, STATIONS)]
    named = ", ".join(f"{each.title.lower()} {each.value(sweep[each.field][row])}" for each in others)
    return f"{fleet} ({named})" if named else fleet


def _last_vehicle(sweep: Sweep, findings: Findings) -> str:
    """Of the line that covers the most."""
    rows = max(sweep.lines(VEHICLES).values(), key=lambda rows: np.nansum(sweep["covered"][rows]))
    fleets = sweep["vehicles"][rows]
    rows = rows[np.isfinite(sweep["gain"][rows])]
    if not len(rows):
        return ""
    vehicles, gain, amount = sweep["vehicles"][rows], sweep["gain"][rows], findings.study.points.amount
    if gain[-1] > 0:
        before, last = fleets[fleets < vehicles[-1]].max(), counted(vehicles[-1], "vehicle")
        if vehicles[-1] - before > 1:
            return f"From {before:,.0f} to {last}, each one adds {amount(gain[-1])} on average."
        return f"At {last}, the last one adds {amount(gain[-1])}."
    if (gain > 0).any():
        return f"Beyond {counted(vehicles[gain > 0][-1], 'vehicle')}, more add nothing to the cover."
    return "More vehicles add nothing to the cover."


def _gaps(sweep: Sweep) -> np.ndarray:
    """How much more than each row's plan any plan could cover, in percent; NaN where it covers nothing."""
    covered = sweep["covered"]
    return 100 * (sweep["bound"] - covered) / np.where(covered > 0, covered, np.nan)


def _bound(sweep: Sweep) -> str:
    gaps = _gaps(sweep)
    gaps = gaps[np.isfinite(gaps)]
    if not len(gaps):
        return "No combination covers anyone, so lengthen the range or the waiting limit, or allow more vehicles."
    proved = int((gaps <= PROVEN_PERCENT).sum())
    if proved == len(gaps):
        return "Every plan that covers anyone is proven the best for its limits."
    within = f"be bettered, within its limits, by more than {percent_up(gaps.max())}."
    if not proved:
        return f"No plan here can {within}"
    best = f"{proved} of the {len(gaps)} plans {'is' if proved == 1 else 'are'} proven the best"
    return f"{best}, and none of the rest can {within}"


def _tiles(sweep: Sweep) -> list[Tile]:
    tiles = [Tile(percent(np.nanmax(sweep["percent"])), "covered at most")]
    if sweep.is_simulated:
        tiles.append(Tile(percent(np.nanmax(sweep["on_time"])), "of calls in time at most"))
    for each in sweep.varied[: 4 - len(tiles)]:
        values = np.unique(sweep[each.field])
        span = f"{values[0]:g} to {each.value(values[-1])}" if len(values) > 1 else each.value(values[0])
        tiles.append(Tile(str(len(values)), "search methods") if each == METHOD else Tile(span, each.title.lower()))
    return tiles


def _axes_for(sweep: Sweep, along: Dimension) -> Any:
    return chart_axes(3.2, left=0.85, right=0.25 if sweep.across(along) is None else 1.7)


def _chart(sweep: Sweep, along: Dimension, field: str) -> Picture:
    axes = _axes_for(sweep, along)
    sweep_charts.draw_cover(axes, sweep, along, field)
    return chart_picture(axes, f"{_SHARES[field]}, by {along.title.lower()}{sweep.conditions(along)}.")


def _gain_chart(sweep: Sweep, unit: str) -> Picture | None:
    if np.isnan(sweep["gain"]).all():
        return None
    axes = _axes_for(sweep, VEHICLES)
    sweep_charts.draw_gain(axes, sweep, unit)
    return chart_picture(axes, f"What each extra vehicle adds to the cover{sweep.conditions(VEHICLES)}.")


def _pivot(sweep: Sweep, along: Dimension, field: str) -> Grid | None:
    """The first chart in figures, where two limits were varied."""
    lines, across = sweep.lines(along), sweep.across(along)
    values = np.unique(sweep[along.field])
    if across is None or len(lines) > _MOST_COLUMNS:
        return None
    columns = {along.title: [along.value(value) for value in values]}
    for name, rows in lines.items():
        shares = dict(zip(sweep[along.field][rows], sweep[field][rows]))
        columns[f"{across.title}: {name}"] = [
            percent(shares[value]) if value in shares else NOTHING for value in values
        ]
    return Grid(columns, note=f"{_SHARES[field]}{sweep.conditions(along)}.")


def _cells(sweep: Sweep, unit: str) -> Grid:
    shown = [each for each in DIMENSIONS if each in sweep.varied or each in (VEHICLES, STATIONS)]
    columns = {each.title: [each.value(value) for value in sweep[each.field]] for each in shown}
    decimals = decimals_for(np.nanmax(sweep["bound"]))
    columns[f"Covered ({unit})"] = figures(sweep["covered"], decimals)
    columns["Share"] = [percent(share) for share in sweep["percent"]]
    columns["No plan covers more than"] = figures(sweep["bound"], decimals)
    if np.isfinite(sweep["gain"]).any():
        columns["Each extra vehicle"] = [signed(gain, decimals) for gain in sweep["gain"]]
    if sweep.is_simulated:
        columns["Calls in time"] = [percent(share) for share in sweep["on_time"]]
    return Grid(columns, len(shown)).first_rows("combinations")
