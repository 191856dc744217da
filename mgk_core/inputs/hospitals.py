"""The drive to hospital, as part of the time per call."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common.errors import InputError
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from ..model.study import DemandPoints
from ..model.times import Places, Router
from .demand import DemandOptions
from .places import warn_of_strays
from .rows import place_rows


def with_hospital_drive(points: DemandPoints, router: Router, options: DemandOptions, monitor: Monitor) -> DemandPoints:
    """Adds the share of the drive to the nearest hospital to each point's time per call."""
    layer = options.hospitals
    if layer is None:
        if options.transport_share:
            monitor.warn("The share taken to hospital (TRANSPORT_SHARE) has no effect without HOSPITALS.")
        return points
    if options.includes_driving:
        monitor.warn(f"Layer '{layer.name}' is not used: the logged time per call includes the drive to hospital.")
        return points
    ids = layer.feature_ids()
    lonlat, placed = place_rows(layer, ids, monitor)
    hospitals = Places(layer.name, np.array(ids)[placed].tolist(), lonlat[placed])
    warn_of_strays(hospitals, points.places, monitor)
    drive = router.minutes_to_nearest(hospitals, monitor)
    cut_off = ~np.isfinite(drive)
    if cut_off.all():
        raise InputError(f"No demand point can reach a hospital in layer '{layer.name}'. Check its CRS and its places.")
    if cut_off.any():
        named = some_of(points.places.ids[point] for point in np.flatnonzero(cut_off))
        monitor.warn(f"{counted(cut_off.sum(), 'point')} cannot reach a hospital and get the mean drive: {named}.")
        drive = np.where(cut_off, drive[~cut_off].mean(), drive)
    share = 1.0 if options.transport_share is None else options.transport_share
    monitor.info(
        f"{share:.0%} of calls go to the nearest hospital, which adds {share * drive.mean():.1f} minutes to a call."
    )
    return replace(points, demand=replace(points.demand, service=points.demand.service + share * drive))
