"""What the report of several scenarios holds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...common.monitor import Monitor
from ...common.words import margin, percent
from ...simulation.breakdown import CLASS, DISTRICT
from ..changes import WHAT_COUNTS, headcount
from . import charts, palette
from .grid import Grid, decimals_for, figure, figures, signed
from .headline import Tile
from .plan_page import maps_of

if TYPE_CHECKING:
    from ..scenarios import Options

MOST_COLUMNS = 6  # of scenarios, in a table that must fit a printed page
MOST_SHOWN = 3  # of the best scenarios, each with a tile and a map


def scenarios_context(options: Options, monitor: Monitor) -> dict[str, Any]:
    fleets, base = options.evaluations, options.base
    first, *others = fleets
    best_first = sorted(others, key=lambda name: -fleets[name].on_time)
    tiles = [Tile(percent(base.on_time), first, f"of calls reached {base.standard}")]
    tiles += [
        Tile(percent(fleets[name].on_time), name, f"{signed(fleets[name].on_time - base.on_time, 1)} points")
        for name in best_first[:MOST_SHOWN]
    ]
    drawn = [*best_first[:1], first, *best_first[1:]][: len(palette.FLEETS)]
    quiet = monitor.span(0, 0)
    maps = {name: maps_of(options.findings(name, quiet), quiet, only="gain") for name in best_first[:MOST_SHOWN]}
    return {
        "title": "Scenarios",
        "sentences": options.sentences()[:2],
        "tiles": tiles,
        "basis": base.service.basis,
        "calls": base.calls,
        "what_counts": WHAT_COUNTS,
        "overview": _overview(options),
        "changes": _changes(options),
        "maps": {name: found["main"] for name, found in maps.items() if found},
        "base": first,
        "districts": _by_key(options, DISTRICT, "District"),
        "classes": _by_key(options, CLASS, "Class") if len(base.service.classes) > 1 else [],
        "curve": charts.response_curve({name: fleets[name] for name in drawn}),
    }


def _overview(options: Options) -> Grid:
    cells = options.table().values
    gains = zip(cells("gain")[1:], cells("margin")[1:], cells("note")[1:])
    people, unit = headcount(options.study.points)
    columns = {
        "Scenario": cells("scenario"),
        "In time": [percent(share) for share in cells("on_time")],
        "Gain (points)": ["base", *(note or f"{signed(gain, 1)} ± {margin(noise)}" for gain, noise, note in gains)],
        "Nine in ten within": figures(cells("p90_min"), 1, " min"),
        "Stations": figures(cells("stations")),
        "Vehicle-hours a week": figures(cells("unit_hours")),
        f"Worse off ({unit})": figures(cells("worse_off"), decimals_for(people.sum())),
    }
    if cells("growth").any():
        columns["Calls"] = [signed(growth, 0, "%") for growth in cells("growth")]
    if options.options[0].cost is not None:
        columns["Cost"] = [figure(cost) for cost in cells("cost")]
    return Grid(columns)


def _changes(options: Options) -> Grid | None:
    """Which crews move, and where people lose."""
    study, (base, *others) = options.study, options.options

    def hours(option: Any) -> np.ndarray:
        roster = option.scenario.roster
        return np.bincount(roster.site, roster.size * roster.duty, roster.sites)

    def named(change: np.ndarray) -> str:
        return "; ".join(f"{study.site_names[site]}: {change[site]:.3g}" for site in np.flatnonzero(change > 1e-9))

    rows = [
        [
            each.name,
            named(hours(base) - hours(each)) or "none",
            named(hours(each) - hours(base)) or "none",
            options.where(options.losers(each.evaluation)) if each.evaluation else "",
        ]
        for each in others
    ]
    headings = ["Scenario", "Vehicles taken from", "Vehicles added at", "Who loses"]
    return Grid.of_rows(headings[: 3 + (study.points.district is not None)], rows, 4) if rows else None


def _by_key(options: Options, by: str, heading: str) -> list[Grid]:
    """The base's share in time, and each other's with its gain, in as many tables as it takes."""
    shares = {name: {row.key: row.on_time for row in each.figures(by)} for name, each in options.evaluations.items()}
    (first, base), *others = shares.items()
    grids = []
    for start in range(0, max(len(others), 1) if base else 0, MOST_COLUMNS - 1):
        columns = {f"{heading} ": list(base), first: [percent(share) for share in base.values()]}
        for name, own in others[start : start + MOST_COLUMNS - 1]:
            columns[name] = [
                f"{percent(own.get(key, np.nan))} ({signed(own.get(key, np.nan) - share, 1)})"
                for key, share in base.items()
            ]
        grids.append(Grid(columns).first_rows("rows"))
    return grids
