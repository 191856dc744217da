"""Named options as one roster table, whose rows may have places of their own, and each option's growth."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Floats
from ...common.errors import InputError
from ...common.layers import Column, Drawn, Layer, Shape, Table
from ...common.monitor import Monitor
from ...common.words import counted
from ...model.roster import Roster
from ...model.study import DemandPoints, Study
from ...model.times import Places
from ..names import SITE_NAME_FIELDS, texts
from ..parsing.ids import read_ids
from ..parsing.numbers import read_numbers
from ..places import is_placed, locate_rows
from ..today import join_places
from .roster import ROSTER_COLUMNS, roster_of
from .rows import Row, rows_of

MOST_SCENARIOS = 100
MOST_GROWTH = 1000.0  # percent


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    roster: Roster
    growth: Floats  # one entry a point: the factor on its calls


def scenario_rows(layer: Layer, monitor: Monitor) -> list[Row]:
    is_table = layer.shape == Shape.NONE
    needed, optional = (["scenario", "site_id"], []) if is_table else (["scenario"], ["site_id"])
    return rows_of(layer, needed, [*optional, *ROSTER_COLUMNS, "growth"], monitor if is_table else None)


def with_own_places(
    rows: Sequence[Row], layer: Layer, sites: Layer | None, site_id: str | None, cost: str | None, monitor: Monitor
) -> tuple[list[Row], Table]:
    """The rows, each naming the site at its place, and the sites with one more for each place that had none."""
    known = Places(layer.name, [], np.zeros((0, 2)))
    if sites is not None:
        known = Places(sites.name, read_ids(sites, site_id), locate_rows(sites, monitor, needed=False))
    lonlat = locate_rows(layer, monitor)
    has_place = is_placed(lonlat)
    placed = [row for row in rows if has_place[row.index]]
    ids = [row.text("site_id") or f"drawn-{row.index + 1}" for row in placed]
    every, site_of = join_places(known, Places(layer.name, ids, lonlat[[row.index for row in placed]]), "moved")
    found = {row.index: site for row, site in zip(placed, site_of.tolist())}
    first_row = {site: index for index, site in reversed(found.items())}
    added = [first_row[site] for site in range(len(known), len(every))]
    if added and sites is not None:
        monitor.info(
            f"Layer '{layer.name}' has {counted(len(added), 'station')} where no site is, each at its own place."
        )

    def costs(source: Layer | None) -> Floats:
        if source is None:
            return np.zeros(0)
        named = [field for field in source.fields if field.casefold() == (cost or "").casefold()]
        return read_numbers(source, named[0], counts=True, monitor=monitor) if named else np.full(source.count, np.nan)

    names = [
        *(texts(sites, SITE_NAME_FIELDS) if sites else ()),
        *np.array(texts(layer, SITE_NAME_FIELDS))[added].tolist(),
    ]
    columns = [
        Column("site_id", str, [str(each) for each in every.ids]),
        Column("site_name", str, names),
        *[Column(cost or "", float, np.append(costs(sites), costs(layer)[added]))] * (cost is not None),
    ]
    named = [
        replace(row, cells={**row.cells, "site_id": every.ids[found[row.index]]}) if row.index in found else row
        for row in rows
    ]
    return named, Table(known.layer_name, columns, Drawn.points(every.lonlat))


def read_scenarios(rows: Sequence[Row], study: Study) -> list[Scenario]:
    """In the order in which they first appear."""
    by_name: dict[str, list[Row]] = {}
    name = ""
    for row in rows:
        name = row.text("scenario") or name  # a spreadsheet's merged cell names only its first row
        if not name:
            raise row.fault("'scenario' is empty. Name the option that the row belongs to.")
        by_name.setdefault(name.casefold(), []).append(replace(row, where=f"{row.where} (scenario '{name}')"))
    if len(by_name) > MOST_SCENARIOS:
        raise rows[0].fault(f"there are {len(by_name):,} scenarios, and the most is {MOST_SCENARIOS}. Compare fewer.")
    return [_scenario(own, study) for own in by_name.values()]


def read_growth(row: Row, points: DemandPoints) -> Floats:
    """The factor on each point's calls, from a percentage, or from the name of a demand field that holds one."""
    text = row.text("growth")
    if text.casefold() in {field.casefold() for field in points.layer.fields}:
        percent = np.nan_to_num(read_numbers(points.layer, text, minimum=-100, ids=points.row_ids)[points.rows])
    else:
        wanted = (
            f"a percentage such as 15, or the name of a field of layer '{points.layer.name}' with one for each point"
        )
        percent = np.full(len(points.rows), row.read("growth", _percent, wanted, 0.0))
    if percent.max() > MOST_GROWTH or not (points.demand.rate * (100 + percent)).any():
        raise row.fault(f"'growth' leaves no calls, or is over {MOST_GROWTH:,g}%. Give a percentage such as 15.")
    return 1 + percent / 100


def _scenario(rows: list[Row], study: Study) -> Scenario:
    roster = roster_of(rows, study.sites)
    if not roster.crews:
        raise rows[0].fault("the scenario has no vehicles. Give it at least one, or remove its rows.")
    first, *others = [row for row in rows if "growth" in row.cells] or rows[:1]
    for row in others:
        if row.text("growth") != first.text("growth"):
            raise InputError(f"{row.where}: 'growth' differs from the scenario's earlier rows. Give it once.")
    return Scenario(rows[0].text("scenario"), roster, read_growth(first, study.points))


def _percent(cell: object) -> float:
    percent = float(str(cell).replace(",", ".").replace("−", "-").rstrip("% "))
    if not -100 <= percent < math.inf:
        raise ValueError(cell)
    return percent
