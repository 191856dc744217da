"""Every point's chance of a timely answer, from sightings of where the free vehicles were."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Bools, Floats
from ...common.monitor import Monitor
from ..deployment import Deployment
from ..targets import Reach
from .dispatch import Sighting
from .ways import Ways, drive_from

CELLS = 300_000_000  # of sightings × vehicles × points


def sighted_outcomes(
    deployment: Deployment, ways: Ways, fitting: Bools, sightings: Sequence[Sighting], reach: Reach, monitor: Monitor
) -> tuple[Floats, Floats]:
    """Over the sightings in which a fitting crew was free: each point's chance, and its mean response."""
    points = slice(len(ways.sites), None)
    chance, minutes, seen = np.zeros((3, len(deployment.demand)))
    cells = len(sightings) * int(deployment.vehicles.sum()) * len(deployment.demand)
    for sighting in sightings[:: 1 + cells // CELLS]:
        monitor.check()
        drives = [drive_from(place, ways.minutes, points) for crew, place in sighting if fitting[crew]]
        if drives:
            nearest = np.min(drives, axis=0)
            chance += reach.chance(nearest)
            minutes += np.where(np.isfinite(nearest), nearest, 0.0)
            seen += np.isfinite(nearest)
    with np.errstate(invalid="ignore"):
        return chance / np.maximum(seen, 1), reach.mean_lead + reach.mean_factor * minutes / seen
