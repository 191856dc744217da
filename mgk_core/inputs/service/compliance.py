"""The table of where free vehicles stand."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...common.layers import Layer, Shape
from ...common.monitor import Monitor
from ...common.words import counted, some_of
from ...model.compliance import ComplianceTable, Stand
from ...model.study import Sites
from ..parsing.ids import id_key
from ..sites import NO, YES
from .roster import sites_of
from .rows import Row, rows_of


def read_compliance(layer: Layer, sites: Sites, monitor: Monitor, today_ids: Sequence[Any] = ()) -> ComplianceTable:
    rows = rows_of(layer, ["free", "site_id"], ["vehicles", "move"], monitor if layer.shape == Shape.NONE else None)
    by_free: dict[int, list[tuple[Row, Stand]]] = {}
    for row, site in zip(rows, sites_of(rows, sites, today_ids)):
        stand = Stand(site, row.count("vehicles", 1), row.read("move", _yes, "1 or 0, or yes or no", True))
        stands = by_free.setdefault(row.count("free"), [])
        if any(other.site == site for _, other in stands):
            raise row.fault(f"site '{row.text('site_id')}' is given twice for {row.text('free')} free. Give it once.")
        stands.append((row, stand))
    for free, stands in by_free.items():
        placed = sum(stand.vehicles for _, stand in stands)
        if placed != free:
            raise stands[0][0].fault(
                f"the rows for {free} free place {counted(placed, 'vehicle')}. Make their 'vehicles' add up to {free}."
            )
    return {free: tuple(sorted(stand for _, stand in stands if stand.vehicles)) for free, stands in by_free.items()}


def warn_of_missing_rows(table: ComplianceTable, most_free: int, name: str, monitor: Monitor) -> None:
    missing = [free for free in range(1, most_free + 1) if free not in table]
    if missing:
        monitor.warn(
            f"Layer '{name}' has no rows for {some_of(missing)} free. With so many, vehicles stay where they are, and "
            "one that comes free returns to its own station."
        )


def _yes(cell: Any) -> bool:
    if id_key(cell) not in YES | NO:
        raise ValueError(cell)
    return id_key(cell) in YES
