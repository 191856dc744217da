"""What demand, sites and hospitals all ask of a layer's rows."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..common.arrays import Bools, Floats
from ..common.errors import InputError
from ..common.layers import Layer
from ..common.monitor import Monitor
from .places import is_placed, locate_rows, warn_left_out, without_failed_geocodes

MOST_FIGURE = 1e15  # beyond this, sums lose whole units


def place_rows(layer: Layer, ids: list[Any], monitor: Monitor, needs_places: bool = True) -> tuple[Floats, Bools]:
    """Each row's place, and whether it can be used."""
    lonlat = without_failed_geocodes(layer, locate_rows(layer, monitor, needs_places))
    usable = is_placed(lonlat) | (not needs_places)
    warn_left_out(layer, ids, ~usable, "without a usable geometry", monitor)
    return lonlat, usable


def refuse_above(most: float, values: Floats, layer: Layer, field: str, ids: list[Any]) -> None:
    for row in np.flatnonzero(values > most)[:1]:
        raise InputError(
            f"Layer '{layer.name}', field '{field}' is {values[row]:g} for feature {ids[row]}, and the most is "
            f"{most:,.0f}. Correct it, or choose another field."
        )
