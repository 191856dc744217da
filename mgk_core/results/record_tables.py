"""A call log's own rows as result layers."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Ints
from ..common.layers import Column, Layer, Table
from ..inputs.log.fates import Fate
from .columns import id_column, with_attributes


def left_out_table(layer: Layer, fate: Ints) -> Table:
    rows = np.flatnonzero(fate != Fate.COUNTED)
    reasons = [kind.name.lower() for kind in Fate]
    reason = Column("reason", str, [reasons[kind] for kind in fate[rows]], "Why it is left out")
    return Table("Rows left out", with_attributes([_features(layer, rows), reason], [(layer, rows)]))


def _features(layer: Layer, rows: Ints) -> Column:
    ids = layer.feature_ids()
    return id_column("feature", [ids[row] for row in rows], "Feature of the log")
