"""A compliance table as a layer, and as the page that a dispatcher could work from."""

from __future__ import annotations

from collections import Counter
from typing import Any

from ..common.layers import Column, Table
from ..common.monitor import Monitor
from ..common.words import margin, percent
from ..model.compliance import ComplianceTable
from ..model.study import Study
from .columns import id_column
from .findings import Findings
from .report.grid import Grid
from .report.page import Page
from .tables import points_if_placed


def compliance_table(study: Study, table: ComplianceTable) -> Table:
    rows = [(free, stand) for free in sorted(table) for stand in table[free]]
    sites, places = [stand.site for _, stand in rows], study.sites.places
    columns = [
        Column("free", int, [free for free, _ in rows], "Vehicles free"),
        id_column("site_id", [places.ids[site] for site in sites], "Site"),
        Column("vehicles", int, [stand.vehicles for _, stand in rows], "Vehicles that stand here"),
        Column("move", int, [int(stand.move) for _, stand in rows], "Move an idle vehicle to fill it (1 or 0)"),
        Column("site_name", str, [study.site_names[site] for site in sites], "Name"),
    ]
    return Table("Move-up table", columns, points_if_placed(places.lonlat[sites], places.lonlat))


def compliance_page(findings: Findings, table: ComplianceTable, sentences: list[str]) -> Page:
    """`findings` hold the fleet with the table, and then today's."""

    def context(monitor: Monitor) -> dict[str, Any]:
        from .report import charts
        from .report.headline import Tile
        from .report.plan_page import maps_of

        plan, today = findings.evaluations.values()
        tiles = [
            Tile(percent(plan.on_time), f"of calls reached {plan.standard}", f"± {margin(plan.margin)} points"),
            Tile(percent(today.on_time), "without the table", "with dispatch on the way home"),
            Tile(f"{plan.moves_per_shift:.1f}", "moves for a vehicle", "in 12 hours on duty"),
        ]
        return {
            "title": "Move-up table",
            "sentences": sentences,
            "tiles": tiles,
            "basis": plan.service.basis,
            "table": _grid(findings.study, table),
            "curve": charts.response_curve({"With the table": plan, "Today": today}),
            "maps": maps_of(findings, monitor),
        }

    return Page("moveup.html", context, findings.study)


def _grid(study: Study, table: ComplianceTable) -> Grid:
    """Each row adds one place to the row before it."""
    rows, before = [], Counter[int]()
    for free in sorted(table):
        now = Counter({stand.site: stand.vehicles for stand in table[free]})
        moved_for = [study.site_names[stand.site] for stand in table[free] if stand.move]
        which = "any of them" if len(moved_for) == len(now) else ", ".join(moved_for) or "none"
        rows.append([str(free), ", ".join(study.site_names[site] for site in now - before), which])
        before = now
    return Grid.of_rows(["Vehicles free", "Stand at the places above, and at", "Move an idle vehicle to fill"], rows, 3)
