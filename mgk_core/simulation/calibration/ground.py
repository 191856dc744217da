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
        if maps:
            starts, ends = maps.grid.position(self.sites.lonlat), maps.grid.position(self.places.lonlat[places])
            access = maps.access_at(ends)
        medians = np.empty(measure.shape)
        for site, row in enumerate(measure):
            local = (maps.pace(starts[:, site, None], ends), access) if maps else ()
            medians[site] = np.where(np.isinf(row), np.inf, model.minutes(np.where(np.isinf(row), 0, row), *local))
        return medians
