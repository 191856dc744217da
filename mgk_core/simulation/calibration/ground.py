"""The stations, the calls' places, and how far each is from each."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Floats, Ints
from ...model.drive_model import DriveModel, Measure
from ...model.roster import Roster
from ...model.times import Places


@dataclass(frozen=True, eq=False)
class Ground:
    """Calls that are close together share a place."""

    sites: Places
    roster: Roster
    places: Places
    measures: Mapping[Measure, Floats]  # sites × places, infinite without a way

    @property
    def straight_km(self) -> Floats:
        return self.measures[Measure.STRAIGHT_KM]

    @property
    def preferred(self) -> list[Measure]:
        """Those that know most of the roads first."""
        return [measure for measure in reversed(Measure) if measure in self.measures]

    @cached_property
    def nearest(self) -> Ints:
        """Each place's nearest staffed site in a straight line."""
        return np.where(self.roster.vehicles[:, None] > 0, self.straight_km, np.inf).argmin(axis=0)

    def medians(self, model: DriveModel, places: Ints | slice = slice(None)) -> Floats:
        """Sites × these places, as a run with the model has them."""
        measure, maps = self.measures[model.measure][:, places], model.maps
        finite = np.nan_to_num(measure, posinf=0.0)
        if maps is None:
            return np.where(np.isinf(measure), np.inf, model.minutes(finite))
        starts, ends = maps.grid.position(self.sites.lonlat), maps.grid.position(self.places.lonlat[places])
        access = maps.access_at(ends)
        for row, start in zip(finite, starts.T):
            row[:] = model.minutes(row, maps.pace(start[:, None], ends), access)
        return np.where(np.isinf(measure), np.inf, finite)
