"""The table of a building programme's phases."""

from __future__ import annotations

import numpy as np

from ...common.layers import Layer
from ...common.monitor import Monitor
from ...model.phases import Phase
from ...model.study import DemandPoints
from ..parsing.numbers import read_numbers
from .rows import Row, rows_of
from .scenarios import read_growth

MOST_PHASES = 12
MOST_NEW_VEHICLES = 500


def phase_rows(layer: Layer, monitor: Monitor) -> list[Row]:
    rows = rows_of(layer, ["phase", "budget"], ["growth", "new_vehicles"], monitor)
    if len(rows) > MOST_PHASES:
        raise rows[MOST_PHASES].fault(f"there are {len(rows):,} phases, and the most is {MOST_PHASES}. Join some.")
    names = [row.text("phase").casefold() for row in rows]
    for at, (row, name) in enumerate(zip(rows, names)):
        if not name or name in names[:at]:
            raise row.fault("'phase' is empty, or is an earlier row's too. Give each phase its own name or year.")
        row.read("budget", str, "what the phase may spend, or 0")
    if all(name.isdecimal() for name in names):
        rows.sort(key=lambda row: int(row.text("phase")))
    return rows


def read_phases(rows: list[Row], layer: Layer, points: DemandPoints, monitor: Monitor) -> list[Phase]:
    """An empty growth keeps the phase before's."""
    field = next(field for field in layer.fields if field.casefold().strip(" _.:") == "budget")
    budgets = read_numbers(layer, field, counts=True, monitor=monitor)  # money has marks between its thousands
    phases, growth = [], np.ones(len(points.rows))
    for row in rows:
        growth = read_growth(row, points) if "growth" in row.cells else growth
        budget = float(budgets[row.index])
        if not np.isfinite(budget):
            raise row.fault(f"'budget' is '{row.text('budget')}'. Give what the phase may spend, or 0.")
        phases.append(Phase(row.text("phase"), budget, growth, row.count("new_vehicles", None, most=MOST_NEW_VEHICLES)))
    return phases
