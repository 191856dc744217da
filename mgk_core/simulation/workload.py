"""How busy a dispatch log's vehicles were, and how often its calls overlapped."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Ints
from ..model.dispatch_log import DispatchLog
from .breakdown import ALL, STATION, UNIT


def busy_shares(log: DispatchLog, minutes: float) -> dict[str, Floats]:
    """The share of `minutes` from dispatch to clear: of each unit, and of a mean one at each station and in all.

    Time on two calls at once counts once. A unit that works from several stations is shared by its dispatches.
    """
    start = np.nan_to_num(log.dispatched)
    timed = np.flatnonzero((log.cleared >= start) & (log.unit is not None and log.unit.codes >= 0))
    if log.unit is None or not len(timed):
        return {}
    unit, called = log.unit.codes[timed], log.minute[log.incident[timed]]
    begins, ends = _end_to_end(called + start[timed], called + log.cleared[timed], unit)
    order = np.argsort(begins, kind="stable")
    free_at = np.concatenate([[-np.inf], np.maximum.accumulate(ends[order])[:-1]])
    share = np.empty(len(timed))
    share[order] = np.maximum(ends[order] - np.maximum(begins[order], free_at), 0) / minutes
    part = 1 / np.bincount(unit)[unit]

    def of(codes: Ints, size: int) -> Floats:
        busy, vehicles = (np.bincount(codes + 1, values, size + 1)[1:] for values in (share, part))
        return busy / np.where(vehicles > 0, vehicles, np.nan)

    shares = {ALL: of(np.zeros_like(unit), 1), UNIT: of(unit, len(log.unit.names))}
    return {**shares, STATION: of(log.station.codes[timed], len(log.station.names))} if log.station else shares


def calls_in_progress(log: DispatchLog, area: Ints | None = None) -> Floats:
    """For each incident, the earlier ones in its area whose last vehicle was not yet clear."""
    lasts = np.fmax.reduceat(log.cleared, np.flatnonzero(np.diff(log.incident, prepend=-1)))
    timed = lasts > 0
    if not timed.any():
        return np.full(len(lasts), np.nan)
    area = np.zeros(len(lasts), dtype=int) if area is None else area
    begins, ends = _end_to_end(log.minute, log.minute + np.nan_to_num(lasts), area)
    order = np.argsort(begins, kind="stable")
    earlier = np.empty(len(lasts))
    earlier[order] = np.cumsum(timed[order]) - timed[order]
    return earlier - np.searchsorted(np.sort(ends[timed]), begins, side="right")


def _end_to_end(begins: Floats, ends: Floats, group: Ints) -> tuple[Floats, Floats]:
    """Each group's times after those of the group before, so that one pass serves all. Rounded to seconds."""
    shift = group * (np.ceil(ends.max()) + 1)
    return np.round(60 * begins) / 60 + shift, np.round(60 * ends) / 60 + shift
