"""The station that each of a log's vehicles came from: as logged, or by the vehicle's name, or by its calls."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Bools, Ints
from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import some_of
from ...model.dispatch_log import DispatchLog, Labels
from ...model.study import Sites
from ..log.labels import positions_among
from ..parsing.ids import id_key

# A vehicle keeps to a station if this share of its calls are nearest to that one, or it answers this share of those.
AT_HOME = 1 / 3
STEADY = 0.8  # vehicles come from their usual station at least this often


def sites_of_vehicles(log: DispatchLog, sites: Sites, nearest: Ints, monitor: Monitor) -> Ints | None:
    """-1 for one from elsewhere, and None if the log cannot tell. `nearest` is each incident's station, or -1."""
    name, ids = sites.places.layer_name, sites.places.ids
    if log.station is not None:
        if not log.station.names:
            raise InputError("The log's station field (STATION_FIELD) is empty in every row. Choose another, or none.")
        site = positions_among(log.station, ids, f"stations that are not in layer '{name}'", monitor)
        if (site < 0).all():
            raise InputError(
                f"No station of the log, such as {some_of(log.station.names, 3)}, is in layer '{name}', whose ids are "
                f"{some_of(ids, 3)}. Choose STATION_FIELD and SITE_ID so that their values match."
            )
        _warn_if_unsteady(log.unit, site, monitor)
        return site
    if log.unit is None:
        monitor.warn(
            "The log does not say which station or vehicle came (STATION_FIELD, UNIT_FIELD), so that is inferred from "
            "each response's time, and time away on other duty is not fitted. What a change of stations brings is "
            "then less sure than the back-test shows."
        )
        return None
    home, keeps_to_it = _homes(log.unit, nearest[log.incident])
    layer, rows = sites.sources[0]
    for column in layer.read(layer.fields):
        site_of = {id_key(column.values[row]): site for site, row in enumerate(rows)}
        named = np.array([site_of.get(id_key(unit), -1) for unit in log.unit.names], dtype=int)
        # Numbers can match by accident, so the names must also agree with where the vehicles work.
        if 2 * ((named >= 0) & (named == home)).sum() > max((named >= 0).sum(), len(np.unique(nearest[nearest >= 0]))):
            monitor.info(f"Each vehicle is from the station that names it in field '{column.name}' of layer '{name}'.")
            return np.append(named, -1)[log.unit.codes]
    monitor.info("No station field is set (STATION_FIELD), so a vehicle is from the one whose calls it answers most.")
    return np.append(np.where(keeps_to_it, home, -1), -1)[log.unit.codes]


def _homes(units: Labels, nearest: Ints) -> tuple[Ints, Bools]:
    """For each unit, the station of whose calls it answers the largest share, and whether it keeps to that one."""
    unit, site, calls = _pairs(units, nearest)
    of_station = calls / (np.bincount(site, calls)[site] + 10)  # a station with few calls shows little
    of_unit = calls / np.bincount(unit, calls)[unit]
    home, keeps_to_it = np.full(len(units.names), -1), np.zeros(len(units.names), dtype=bool)
    best = np.argsort(of_station, kind="stable")  # of a unit's several entries, the last stays
    home[unit[best]], keeps_to_it[unit[best]] = site[best], (np.maximum(of_station, of_unit) >= AT_HOME)[best]
    return home, keeps_to_it


def _warn_if_unsteady(units: Labels | None, logged: Ints, monitor: Monitor) -> None:
    if units is None:
        return
    unit, _, calls = _pairs(units, logged)
    from_usual = np.zeros(len(units.names))
    np.maximum.at(from_usual, unit, calls)
    if from_usual.sum() < STEADY * calls.sum():
        monitor.warn(
            f"Only {from_usual.sum() / calls.sum():.0%} of vehicles come from their usual station. If the station "
            "field (STATION_FIELD) names the area of the call, and not where the vehicle came from, leave it empty."
        )


def _pairs(units: Labels, site: Ints) -> tuple[Ints, Ints, Ints]:
    """Each unit and site that occur together, and how often."""
    known, sites = (units.codes >= 0) & (site >= 0), max(int(site.max()) + 1, 1)
    pairs, calls = np.unique(units.codes[known] * sites + site[known], return_counts=True)
    return pairs // sites, pairs % sites, calls
