"""Each demand point's own response target, read from a field."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..common.layers import Layer
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from .parsing.numbers import read_numbers
from .rows import refuse_above

LONGEST_USUAL_TARGET = 120.0
LONGEST_TARGET = 1e6


def read_targets(layer: Layer, field: str, ids: list[Any], monitor: Monitor) -> Floats:
    """For every row; NaN where it has none."""
    minutes, where = read_numbers(layer, field, ids=ids, monitor=monitor), f"Layer '{layer.name}', field '{field}'"
    refuse_above(LONGEST_TARGET, minutes, layer, field, ids)
    if (minutes == 0).any():
        named = some_of(ids[row] for row in np.flatnonzero(minutes == 0))
        raise InputError(
            f"{where} is 0 for feature {named}. Give its target in minutes, or empty it for the usual one."
        )
    own = minutes[~np.isnan(minutes)]
    if not len(own):
        monitor.warn(f"{where} is empty everywhere, so every point has the usual target.")
    elif own.min() > LONGEST_USUAL_TARGET:
        monitor.warn(f"{where} has targets of {own.min():g} or more. Check that they are in minutes.")
    else:
        span = " to ".join(f"{each:g}" for each in sorted({own.min(), own.max()}))
        monitor.info(f"{where} gives {counted(len(own), 'point')} a target of their own: {span} minutes.")
    return minutes
