"""The limits of a textbook model, which has only some of the usual parameters."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import counted
from ...inputs.limits import describe_side_limits
from ...model.limits import Limits
from ...model.study import Study
from ...optimisation.classic.reliability import MOST_IN_RANGE
from ..request import Request
from ..steps.limits import read_limits


def textbook_limits(
    request: Request, study: Study, monitor: Monitor, stations: int | None, vehicles: int | None, fewest: bool
) -> Limits:
    """A model without MAX_PER_STATION or VEHICLES puts one vehicle at a station. Any other has no limit by default."""
    sites = study.sites
    one_each = not {"MAX_PER_STATION", "VEHICLES"} & set(request.parameters)
    if one_each:
        stations = vehicles = stations or request.get("MAX_STATIONS", int(sites.existing.sum()))
        if not stations:
            raise InputError(f"{request.parameters['MAX_STATIONS']} is needed, or else today's stations (EXISTING).")
    elif fewest:
        vehicles = MOST_IN_RANGE * len(sites.places)
    quiet = monitor.silent()  # its line on the limits would name ones that this model does not have
    limits = read_limits(request, study, quiet, vehicles, stations)
    for notice in quiet.notices:
        if notice.warning:
            monitor.warn(notice.text)
    if not fewest:
        fleet = "one vehicle each" if one_each else counted(limits.vehicles, "vehicle")
        most = counted(limits.max_stations, "station")
        monitor.info(f"Limits: at most {most}, with {fleet}.{describe_side_limits(limits)}")
    if one_each or request.get("MAX_PER_STATION") is not None:
        return limits
    return replace(limits, capacity=np.minimum(sites.capacity, limits.vehicles).astype(int))
