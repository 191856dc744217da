"""The shifts that a plan may use, and the mix of vehicle types that it must keep."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ...common.errors import InputError
from ...common.layers import Layer
from ...common.monitor import Monitor
from ...model.roster import Shift
from ..parsing.numbers import parse_numbers
from .roster import SHIFT_COLUMNS, read_shift
from .rows import rows_of

MOST_SHIFTS = 200
_TYPE_AND_COUNT = re.compile(r"(?P<type>.*?\w)[\s:=]+(?P<count>\d{1,9})")
_COUNT_AND_TYPE = re.compile(r"(?P<count>\d{1,9})\s*[x×]?\s+(?P<type>\w.*)")


class OfferedShift(NamedTuple):
    where: str  # starts a message
    shift: Shift
    types: tuple[str, ...]  # none for any
    cost: float | None  # of one vehicle that works it


def read_shifts(layer: Layer, monitor: Monitor) -> list[OfferedShift]:
    rows = rows_of(layer, ["start"], [*SHIFT_COLUMNS[1:], "type", "cost"], monitor)
    if len(rows) > MOST_SHIFTS:
        raise InputError(
            f"Layer '{layer.name}' has {len(rows):,} shifts, and at most {MOST_SHIFTS} can be chosen from. Leave out "
            "those that differ little, or give one row several days."
        )
    offered = []
    costs = parse_numbers([row.cells.get("cost") for row in rows], f"Layer '{layer.name}', column 'cost'")
    for row, cost in zip(rows, costs.tolist()):
        if not 0 <= cost < math.inf and "cost" in row.cells:
            raise row.fault(f"'cost' is '{row.text('cost')}'. Give a number, 0 or more.")
        if not {"hours", "end"} & set(row.cells):
            raise row.fault("'hours' is empty. Give the shift's length, such as 12 or 7:30.")
        types = {each.strip() for each in row.text("type").casefold().split("|")} - {"", "any", "*"}
        offered.append(
            OfferedShift(row.where, read_shift(row), tuple(sorted(types)), None if math.isnan(cost) else cost)
        )
    return offered


def read_type_mix(text: str) -> dict[str, int]:
    """From such as "als 6, bls 10"."""
    mix: dict[str, int] = {}
    for item in filter(None, (" ".join(each.casefold().split()) for each in re.split("[,;]", text[:2000]))):
        found = _TYPE_AND_COUNT.fullmatch(item) or _COUNT_AND_TYPE.fullmatch(item)
        if not found or found["type"] in mix:
            raise InputError(
                f"VEHICLE_TYPES has '{item[:60]}'. Give each type once, with its number of vehicles, such as "
                "'als 6, bls 10'."
            )
        mix[found["type"]] = int(found["count"])
    if not any(mix.values()):
        raise InputError("VEHICLE_TYPES has no vehicles. Give each type with its number, such as 'als 6, bls 10'.")
    return {name: count for name, count in mix.items() if count}
