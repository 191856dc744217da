"""A call log's figures, and its own rows, as result layers."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Ints
from ..common.layers import Column, Drawn, Layer, Table
from ..inputs.log.fates import Fate
from ..model.dispatch_log import Labels
from ..simulation.performance import HANDLING, TRAVEL, TURNOUT, Performance
from .columns import id_column, with_attributes
from .response_columns import breakdown_table

_STAGES = {
    HANDLING: "Call handling: nine in ten within (min)",
    TURNOUT: "Turnout: nine in ten within (min)",
    TRAVEL: "Travel: nine in ten within (min)",
}
_FURTHER = {
    "handle_avg": "Mean call handling (min)",
    "turn_avg": "Mean turnout (min)",
    "travel_avg": "Mean travel (min)",
    "full_avg": "Mean full response (min)",
    "no_arrival": "Further calls, with no arrival",
    "overlap": "Came during another call (%)",
    "near_first": "Nearest station was first (%)",
}


def performance_table(found: Performance) -> Table:
    table = breakdown_table(found.rows, "Calls with an arrival", _STAGES)
    further = (Column(name, float, found.further[name], label) for name, label in _FURTHER.items())
    return Table(table.name, [*table.columns, *further])


def late_calls_table(found: Performance, layer: Layer) -> Table:
    """Each with the log's own fields of the vehicle that arrived first."""
    log, late = found.log, np.flatnonzero(found.late)
    rows, response = log.row[found.first[late]], found.responses.response[late]
    columns = [
        _features(layer, rows),
        Column("resp_min", float, response, "Response (min)"),
        Column("target_min", float, found.target[late], "Target (min)"),
        Column("late_min", float, response - found.target[late], "Late by (min)"),
        Column("others", float, found.in_progress[late], "Other calls in progress"),
        Column("near_first", float, found.nearest_first[late], "1 if the nearest station was first"),
        Column("in_area", str, _names(log.district, late), "District"),
    ]
    return Table("Late calls", with_attributes(columns, [(layer, rows)]), Drawn.points(log.lonlat[late]))


def _names(labels: Labels | None, at: Ints) -> list[str | None]:
    return [None] * len(at) if labels is None else np.array([*labels.names, None])[labels.codes[at]].tolist()


def left_out_table(layer: Layer, fate: Ints) -> Table:
    rows = np.flatnonzero(fate != Fate.COUNTED)
    reasons = [kind.name.lower() for kind in Fate]
    reason = Column("reason", str, [reasons[kind] for kind in fate[rows]], "Why it is left out")
    return Table("Rows left out", with_attributes([_features(layer, rows), reason], [(layer, rows)]))


def _features(layer: Layer, rows: Ints) -> Column:
    ids = layer.feature_ids()
    return id_column("feature", [ids[row] for row in rows], "Feature of the log")
