"""Which of a log's vehicles belong to the stations that are given."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Bools, Ints
from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import counted, some_of
from ...model.dispatch_log import DispatchLog
from ...model.roster import Roster
from ...model.times import Places

MOST_STRANGERS = 0.25  # of the vehicles that arrived; more than that are another fleet, and not neighbours' help


def own_fleet(log: DispatchLog, site: Ints, sites: Places, monitor: Monitor) -> Bools:
    """The vehicles whose record the stations answer for. A few from elsewhere stay in it, as their calls were real."""
    arrived, own = log.arrived >= 0, np.ones(len(site), dtype=bool)
    described = ""
    if log.vehicle_type is not None:
        kinds, names = log.vehicle_type.codes + 1, ["(none)", *log.vehicle_type.names]
        at_stations = np.bincount(kinds, site >= 0, len(names)) / np.maximum(np.bincount(kinds, None, len(names)), 1)
        own = (at_stations >= min(0.5, at_stations.max()))[kinds]
        described = f" (types {some_of(names[kind] for kind in np.unique(kinds[~own]))})"
    if (site < 0)[own & arrived].sum() > MOST_STRANGERS * (own & arrived).sum():
        own, described = own & (site >= 0), ""
    if not own.any():
        raise InputError(
            f"No vehicle of the log keeps to a station of layer '{sites.layer_name}'. Choose the field that names each "
            "one's station (STATION_FIELD)."
        )
    if not own.all():
        monitor.warn(
            f"{counted((~own).sum(), 'row')} of the log are of a fleet that does not start from the stations of layer "
            f"'{sites.layer_name}'{described}. Both the model and the record that it is held against are of the other "
            f"{own.sum():,} rows alone: a response ends when the first of those vehicles arrives."
        )
    return own


def warn_of_idle_stations(site: Ints, sites: Places, roster: Roster, monitor: Monitor) -> None:
    """The model's stations must be those of the log's own time."""
    sent, staffed = np.bincount(site[site >= 0], minlength=len(sites)) > 0, roster.vehicles > 0
    for wrong, fault in (
        (staffed & ~sent, "with vehicles sent none in the log"),
        (sent & ~staffed, "without vehicles sent some in the log"),
    ):
        if wrong.any():
            monitor.warn(
                f"Layer '{sites.layer_name}': {counted(wrong.sum(), 'station')} {fault}: "
                f"{some_of(sites.ids[at] for at in np.flatnonzero(wrong))}. Give the stations as they were then."
            )
