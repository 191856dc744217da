"""The units of a travel table's costs, and how a field's name gives one."""

from __future__ import annotations

import re
from typing import NamedTuple

from ....common.geodesy import KM_PER_MILE


class Unit(NamedTuple):
    word: str
    is_time: bool
    size: float  # in minutes or km
    spellings: tuple[str, ...]  # as the last word of a field's name


# In the order of MATRIX_UNIT.
UNITS = MINUTES, SECONDS, HOURS, METRES, KM, MILES, FEET = (
    Unit("minutes", True, 1.0, ("minutes", "mins", "min")),
    Unit("seconds", True, 1 / 60, ("seconds", "secs", "sec", "s")),
    Unit("hours", True, 60.0, ("hours", "hrs", "hr", "h")),
    Unit("metres", False, 0.001, ("metres", "meters", "m")),
    Unit("km", False, 1.0, ("kilometres", "kilometers", "km")),
    Unit("miles", False, KM_PER_MILE, ("miles", "mi")),
    Unit("feet", False, KM_PER_MILE / 5280, ("feet", "ft")),
)

_TIME_WORD = re.compile("time|dur", re.IGNORECASE)
DISTANCE_WORD = re.compile("dist|leng", re.IGNORECASE)
SHAPEFILE_LETTERS = 10


def unit_in_name(field: str) -> Unit | None:
    """The unit that a name ends with, unless the rest of it disagrees, as in time_m and dist_min."""
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", field) or [""]
    last = words[-1].casefold()
    is_cut = len(field) == SHAPEFILE_LETTERS and len(last) > 2
    for unit in UNITS:
        if any(last == spelling or (is_cut and spelling.startswith(last)) for spelling in unit.spellings):
            return None if (DISTANCE_WORD if unit.is_time else _TIME_WORD).search(field) else unit
    return None
