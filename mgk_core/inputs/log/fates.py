"""What became of each row of a call log, so that none is lost without a word."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ...common.arrays import Ints
from ...common.errors import InputError
from ...common.layers import Layer
from ...common.monitor import Monitor
from ...common.words import counted, some_of


class Fate(IntEnum):
    COUNTED = 0
    REPEAT = 1
    NO_TIME = 2
    OTHER_HOURS = 3
    NO_PLACE = 4
    OUTSIDE_ZONES = 5
    NO_ARRIVAL = 6
    NOT_ARRIVED = 7
    BAD_ARRIVAL = 8


WHY = {
    Fate.REPEAT: "of an incident that has another row",
    Fate.NO_TIME: "without a call time",
    Fate.OTHER_HOURS: "outside the hours asked for",
    Fate.NO_PLACE: "without a place, or at (0, 0)",
    Fate.OUTSIDE_ZONES: "outside every zone",
    Fate.NO_ARRIVAL: "of an incident with no arrival",
    Fate.NOT_ARRIVED: "of a vehicle that did not arrive where another did",
    Fate.BAD_ARRIVAL: "with an arrival before the call, or over a day after it",
}
_ORDINARY = (Fate.REPEAT, Fate.OTHER_HOURS, Fate.NOT_ARRIVED)
_REMEDIES = {
    Fate.OUTSIDE_ZONES: "Check that the log and the zones have the right CRS.",
    Fate.BAD_ARRIVAL: "Check that TIME_FIELD and ARRIVAL_FIELD are not swapped, and RESPONSE_UNIT.",
    Fate.NO_ARRIVAL: "Check ARRIVAL_FIELD or RESPONSE_FIELD.",
}


def account_for_rows(layer: Layer, fate: Ints, monitor: Monitor) -> None:
    rows = {kind: np.flatnonzero(fate == kind) for kind in WHY if (fate == kind).any()}
    reasons = {kind: f"{counted(len(own), 'row')} {WHY[kind]}" for kind, own in rows.items()}
    if not (fate == Fate.COUNTED).any():
        remedy = next((text for kind, text in _REMEDIES.items() if kind in rows), "Check its places, and HOURS.")
        raise InputError(
            f"No call of layer '{layer.name}' is left to count: it has {'; '.join(reasons.values())}. {remedy}"
        )
    ids = layer.feature_ids() if rows else []
    for kind, reason in reasons.items():
        if kind in _ORDINARY:
            monitor.info(f"Layer '{layer.name}': left out {reason}.")
        else:
            monitor.warn(f"Layer '{layer.name}': left out {reason}: feature {some_of(ids[row] for row in rows[kind])}.")
