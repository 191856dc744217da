"""A back-test as a table: the record beside the model."""

from __future__ import annotations

import math

import numpy as np

from ..common.layers import Column, Table
from ..simulation.calibration.backtest import BackTest

MINUTES = "minutes"
_FIELDS = {
    "calls": "Calls in the record",
    "mod_calls": "Calls in the model",
    "record": "Record: in time (%)",
    "model": "Model: in time (%)",
    "gap": "Model less record (points)",
    "rec_mean": "Record: mean response (min)",
    "mod_mean": "Model: mean response (min)",
    "rec_p90": "Record: 90th percentile (min)",
    "mod_p90": "Model: 90th percentile (min)",
}


def back_test_table(test: BackTest) -> Table:
    """A row for each group, and then the curve: the share within each whole minute."""
    labels = [
        (pair.record.by, pair.record.key, {True: "yes", False: "no", None: None}[pair.fits]) for pair in test.pairs
    ]
    figures = [
        [record.calls, model.calls, record.on_time, model.on_time, model.on_time - record.on_time]
        + [record.mean_min, model.mean_min, record.p90_min, model.p90_min]
        for record, model in ((pair.record, pair.model) for pair in test.pairs)
    ]
    for minutes, record, model in zip(test.minutes, test.record_curve, test.model_curve):
        if minutes and minutes % 1 == 0:
            labels.append((MINUTES, f"{minutes:g}", None))
            figures.append([math.nan, math.nan, record, model, model - record, *[math.nan] * 4])
    by, key, fits = map(list, zip(*labels))
    values = np.array(figures).T.round(2)
    values[np.isinf(values)] = np.nan
    return Table(
        "Record beside model",
        [
            Column("by", str, by, "Grouped by"),
            Column("key", str, key, "Group"),
            *(Column(name, float, own, label) for (name, label), own in zip(_FIELDS.items(), values)),
            Column("fits", str, fits, "Does the model fit?"),
        ],
    )
