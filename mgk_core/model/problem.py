"""The maximal covering problem with M/G/k stations (Moeen-Moghadas, Monabbati and Taghizadeh-Kakhki 2013).

Give each site j some vehicles kⱼ within `Limits`, and each point one station in range or none, so as to cover the most
people, while each station's wait W(kⱼ, its points) meets the `Standard`.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..common.arrays import Bools, Floats, Ints, Numeric
from ..common.errors import InputError
from .limits import Limits
from .standard import QueueModel, Standard
from .times import TravelTimes


@dataclass(frozen=True, eq=False)
class Demand:
    """One entry a demand point."""

    population: Floats
    rate: Floats  # calls a minute
    service: Floats  # mean minutes a call, without driving
    service_cv: float = 1.0
    round_trip: float = 2.0  # β
    target: Floats | None = None  # the point's own response target in minutes, NaN where it has none

    def __post_init__(self) -> None:
        for name in ("population", "rate", "service"):
            values = np.array(getattr(self, name), dtype=float)
            if values.shape != np.shape(self.population) or not (np.isfinite(values) & (values >= 0)).all():
                raise InputError(f"Demand's {name} needs one number, zero or more, for each point.")
            values.flags.writeable = False
            object.__setattr__(self, name, values)

    def __len__(self) -> int:
        return len(self.population)

    def at(self, points: Ints | Bools | slice) -> Demand:
        """These points alone."""
        columns = (name for name in ("population", "rate", "service", "target") if getattr(self, name) is not None)
        return replace(self, **{name: getattr(self, name)[points] for name in columns})

    def busy_minutes(self, point: Ints, drive: Numeric) -> Floats:
        """The mean time that a call keeps its vehicle busy."""
        return self.round_trip * drive + self.service[point]

    def busy_square(self, point: Ints, drive: Numeric) -> Floats:
        """The second moment of that time."""
        return self.busy_minutes(point, drive) ** 2 + (self.service_cv * self.service[point]) ** 2


@dataclass(frozen=True, eq=False)
class Problem:
    """`travel` holds the in-range pairs only. The `pair_` arrays are what each pair adds to its station's sums."""

    demand: Demand
    travel: TravelTimes
    limits: Limits
    standard: Standard = field(default_factory=Standard)
    closest_only: bool = False  # a point may go only to its closest open station; equally close ones all count

    def __post_init__(self) -> None:
        if self.travel.n_points != len(self.demand) or self.travel.n_sites != len(self.limits.capacity):
            raise InputError("The travel times need one row for each site and one column for each demand point.")
        self.limits.least_fleet()

    @property
    def n_points(self) -> int:
        return self.travel.n_points

    @property
    def n_sites(self) -> int:
        return self.travel.n_sites

    @cached_property
    def pair_rate(self) -> Floats:
        return self.demand.rate[self.travel.point]

    @cached_property
    def pair_load(self) -> Floats:
        return self._pair_weight() * self.demand.busy_minutes(self.travel.point, self.travel.minutes)

    @cached_property
    def pair_moment(self) -> Floats:
        if self.standard.model != QueueModel.PRINTED:
            return self._pair_weight() * self.demand.busy_square(self.travel.point, self.travel.minutes)
        driving = self.demand.round_trip * self.travel.minutes
        return self._pair_weight() * (driving**2 + 2 * driving + self.demand.service[self.travel.point] ** 2)

    def pair_terms(self, pairs: Ints | slice = slice(None)) -> Floats:
        """Three rows, in the order that `Standard` takes them: rate, load and moment."""
        return np.array([self.pair_rate[pairs], self.pair_load[pairs], self.pair_moment[pairs]])

    def station_sums(self, station: Ints) -> tuple[Floats, Floats, Floats]:
        """Every site's rate, load and moment when points go to `station` (-1 for none)."""
        pairs = self.travel.pair_index(station)[station >= 0]
        rate, load, moment = (
            np.bincount(station[station >= 0], terms[pairs], self.n_sites).astype(float)
            for terms in (self.pair_rate, self.pair_load, self.pair_moment)
        )
        return rate, load, moment

    def _pair_weight(self) -> Floats:
        """The call rate, or as printed its share of the whole city's calls."""
        if self.standard.model == QueueModel.PRINTED:
            return self.pair_rate / (self.demand.rate.sum() or 1.0)
        return self.pair_rate
