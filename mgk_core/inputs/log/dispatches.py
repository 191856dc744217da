"""A call log as a record of responses: without impossible times, and with its districts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.arrays import Bools, Floats
from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import counted
from ...model.dispatch_log import DispatchLog, Labels
from ..demand import MOST_POINTS
from ..places import is_placed, locate_rows, refuse_if_larger
from ..zones import zone_of
from .fates import Fate, account_for_rows
from .labels import read_labels
from .options import LogOptions
from .record import LONGEST_CALL_HOURS, Record, read_record

_ZONE_NAMES = ("name", "id")


def read_dispatch_log(options: LogOptions, monitor: Monitor, needs_places: bool = True) -> Record:
    """Incidents without a place or an arrival stay in the log, as they took a vehicle. Those of other hours do not."""
    if not (options.arrival_field or options.response_field):
        raise InputError(
            "The log's response times are needed. Choose the field with the time of arrival (ARRIVAL_FIELD), or the "
            "one with the response's duration (RESPONSE_FIELD)."
        )
    if options.arrival_field and options.response_field:
        monitor.warn(f"Responses are taken from '{options.response_field}', so '{options.arrival_field}' is not used.")
        options = replace(options, arrival_field=None)
    if options.zones is not None and options.district_field:
        monitor.warn(
            f"Districts are taken from '{options.district_field}', so layer '{options.zones.name}' is not used."
        )
        options = replace(options, zones=None)
    record = read_record(
        replace(options, by_hour=True), monitor.span(0.0, 0.8), needs_places or options.zones is not None
    )
    raw, fate = record.log, record.fate.copy()
    log = replace(
        raw,
        dispatched=_possible(raw.dispatched, options.dispatch_field, options, monitor),
        en_route=_possible(raw.en_route, options.enroute_field, options, monitor),
        arrived=_possible(raw.arrived, None, options, monitor),
        cleared=_possible(raw.cleared, options.clear_field, options, monitor),
        district=raw.district or _zones(options, raw.lonlat, monitor.span(0.8, 1.0)),
    )
    absent = np.isnan(log.arrived)
    reached = np.bincount(log.incident, ~absent)[log.incident] > 0
    fate[log.row] = np.select(
        [~record.in_hours[log.incident], absent & ~np.isnan(raw.arrived), ~reached, absent],
        [Fate.OTHER_HOURS, Fate.BAD_ARRIVAL, Fate.NO_ARRIVAL, Fate.NOT_ARRIVED],
        Fate.COUNTED,
    )
    account_for_rows(record.layer, fate, monitor)
    kept = record.in_hours
    called = record.called[kept[log.incident]]
    return replace(
        record, log=_only(log, kept), fate=fate, in_hours=kept[kept], lead_row=record.lead_row[kept], called=called
    )


def _possible(minutes: Floats, field: str | None, options: LogOptions, monitor: Monitor) -> Floats:
    impossible = (minutes < 0) | (minutes > 60 * LONGEST_CALL_HOURS)
    if field and impossible.any():
        monitor.warn(
            f"Layer '{options.layer.name}': in {counted(impossible.sum(), 'row')}, '{field}' is before the call or "
            f"over {LONGEST_CALL_HOURS} hours after it, and is not used."
        )
    return np.where(impossible, np.nan, minutes)


def _zones(options: LogOptions, lonlat: Floats, monitor: Monitor) -> Labels | None:
    zones = options.zones
    if zones is None:
        return None
    refuse_if_larger(zones, MOST_POINTS, "Dissolve them into larger zones.")
    locate_rows(zones, monitor)
    spelled = {field.casefold(): field for field in zones.fields}
    field = options.zone_name or next((spelled[name] for name in _ZONE_NAMES if name in spelled), None)
    monitor.info(
        f"Districts are the zones of layer '{zones.name}', named by {f'field {field!r}' if field else 'feature id'}."
    )
    names = read_labels(zones.values(field) if field else zones.feature_ids(), monitor)
    codes = np.append(names.codes, -1)[zone_of(lonlat, zones.paths(), monitor)]
    if (codes < 0).all():
        raise InputError(
            f"No call of layer '{options.layer.name}' is in a named zone of layer '{zones.name}'. Check that both have "
            "the right CRS, and ZONE_NAME."
        )
    outside = (codes < 0) & is_placed(lonlat)
    if outside.any():
        monitor.warn(
            f"{counted(outside.sum(), 'incident')} outside every named zone: in the totals, but in no district."
        )
    return Labels(names.names, codes)


def _only(log: DispatchLog, incidents: Bools) -> DispatchLog:
    vehicles = incidents[log.incident]

    def some(labels: Labels | None, kept: Bools) -> Labels | None:
        return labels and Labels(labels.names, labels.codes[kept])

    return replace(
        log,
        minute=log.minute[incidents],
        lonlat=log.lonlat[incidents],
        call_class=some(log.call_class, incidents),
        district=some(log.district, incidents),
        incident=(np.cumsum(incidents) - 1)[log.incident[vehicles]],
        row=log.row[vehicles],
        dispatched=log.dispatched[vehicles],
        en_route=log.en_route[vehicles],
        arrived=log.arrived[vehicles],
        cleared=log.cleared[vehicles],
        unit=some(log.unit, vehicles),
        station=some(log.station, vehicles),
        vehicle_type=some(log.vehicle_type, vehicles),
    )
