"""A record's performance in plain sentences."""

from __future__ import annotations

import math
from datetime import timedelta

import numpy as np

from ..common.monitor import Monitor
from ..common.words import counted, percent
from ..inputs.log.record import Record
from ..inputs.places import is_placed
from ..simulation.breakdown import DISTRICT, Figures
from ..simulation.performance import Performance

FEWEST_CALLS = 30  # for a district's share to be named as the best or the worst


def target_in_words(found: Performance) -> str:
    return f"{found.target[0]:g} minutes" if np.ptp(found.target) == 0 else "their class's target"


def period_in_words(found: Performance) -> str:
    first, last = (found.log.origin + timedelta(minutes=found.log.minute[at]) for at in (0, -1))
    return f"From {first:%Y-%m-%d} to {last:%Y-%m-%d}"


def sentences(found: Performance) -> list[str]:
    overall, further = found.overall, {name: values[0] for name, values in found.further.items()}
    lines = [
        f"{period_in_words(found)}, {percent(overall.on_time)} of {counted(overall.calls, 'call')} were reached within "
        f"{target_in_words(found)}.",
        f"The mean response was {overall.mean_min:.2f} minutes, and nine calls in ten were reached within "
        f"{overall.p90_min:.2f}.",
    ]
    if further["no_arrival"]:
        lines.append(f"Not in those figures: {counted(further['no_arrival'], 'call')} with no arrival in the log.")
    districts = [row for row in found.rows if row.by == DISTRICT and row.calls >= FEWEST_CALLS]
    if len(districts) > 1:
        worst, *_, best = sorted(districts, key=lambda row: row.on_time)
        lines.append(f"By district, the share in time runs from {_share_in(worst)} to {_share_in(best)}.")
    if not math.isnan(further["near_first"]):
        lines.append(f"The nearest station in a straight line was first at {percent(further['near_first'])} of calls.")
    if not math.isnan(further["overlap"]):
        lines.append(f"{percent(further['overlap']).capitalize()} of calls came while another was in progress.")
    return lines


def warn_of_gaps(found: Performance, record: Record, monitor: Monitor) -> None:
    """What is in the totals, but missing from some figure."""
    log, where = found.log, f"Layer '{record.layer.name}':"
    reached, first = ~np.isnan(found.responses.response), found.first
    for by, grouping in found.responses.groupings.items():
        if blank := (reached & (grouping.of_call < 0)).sum():
            monitor.info(f"{where} {counted(blank, 'call')} with no {by}: in the totals, but in no {by}'s row.")
    unplaced = found.late & ~is_placed(log.lonlat)
    if unplaced.any():
        monitor.warn(f"{where} {counted(unplaced.sum(), 'late call')} without a place: counted, but not on the map.")
    muddled = reached & ((log.en_route < log.dispatched) | (log.arrived < log.en_route))[first]
    if muddled.any():
        monitor.warn(
            f"{where} at {counted(muddled.sum(), 'call')} the first vehicle set off before its dispatch or after its "
            "arrival. The response is counted, but not the negative turnout or travel."
        )
    untimed = ~(log.cleared >= np.nan_to_num(log.dispatched))
    if untimed.any() and not untimed.all():
        monitor.warn(
            f"{where} {counted(untimed.sum(), 'row')} without a usable clear time, so vehicles were busier, and calls "
            "overlapped more, than is shown."
        )
    if not record.has_clocks:
        monitor.warn(f"{where} the calls have no times of day, so there are no figures by hour.")


def _share_in(row: Figures) -> str:
    return f"{percent(row.on_time)} in '{row.key}'"
