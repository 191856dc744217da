"""What a dispatch log says of a service. It holds no single call, and no station's name."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Bools, Floats
from .distribution import Distribution
from .drive_model import DriveModel
from .service import CallClass, Hourly, Need, OtherDuty, Service

# Every fitted distribution is its quantiles at these percentiles.
PERCENTILES = np.array(
    [0.05, 0.5, 1, 2, 3, 5, 7.5, *range(10, 90, 5), 87.5, 90, 92, 94, 95, 96, 97, 98, 98.5, 99, 99.5, 99.75, 99.95]
)
# However long the drives, a call keeps at least this share of its busy time for the rest.
_LEAST_AT_WORK = 0.1


def distribution(quantiles: Floats) -> Distribution:
    return Distribution.from_quantiles(PERCENTILES / 100, quantiles)


@dataclass(frozen=True, eq=False)
class Workload:
    """How long a call keeps each vehicle of a need busy."""

    busy_min: float  # the mean from dispatch until it can be sent again
    drive_min: float  # the mean drive to the call, which is part of that
    shape: Floats  # quantiles of the time after arrival, over its mean

    def service_min(self, round_trip: float) -> float:
        """What is left for the time per call once β drives are counted apart, so that today's workload holds."""
        return max(self.busy_min - round_trip * self.drive_min, _LEAST_AT_WORK * self.busy_min)


@dataclass(frozen=True, eq=False)
class FittedNeed:
    types: tuple[str, ...]  # in lower case; empty is any
    count: int
    workload: Workload | None  # None where the log has no clear times

    def types_in(self, fleet: Collection[str]) -> frozenset[str]:
        """Any vehicle will do in a fleet that has none of its types."""
        return frozenset(self.types) if any(name in fleet for name in self.types) else frozenset()

    def need(self, round_trip: float, fleet: Collection[str]) -> Need:
        need = Need(self.types_in(fleet), self.count, origin="The calibration (CALIBRATION)")
        if self.workload is None:
            return need
        shape = distribution(self.workload.shape)
        mean_one = Distribution(shape.values / shape.mean)
        return replace(need, service_min=self.workload.service_min(round_trip), service_shape=mean_one)


@dataclass(frozen=True, eq=False)
class FittedClass:
    name: str
    share: float
    needs: tuple[FittedNeed, ...]
    handling: Floats | None = None  # quantiles, where they differ from the service's
    turnout: Floats | None = None
    drive: float = 1.0  # a factor
    priority: int = 1  # a log tells neither this nor the target: they are as the user gave them
    target: float | None = None

    def call_class(self, round_trip: float, fleet: Collection[str]) -> CallClass:
        handling, turnout = (None if own is None else distribution(own) for own in (self.handling, self.turnout))
        needs = tuple(each.need(round_trip, fleet) for each in self.needs)
        return CallClass(
            self.name,
            self.share,
            self.priority,
            self.target,
            needs,
            handling=handling,
            turnout=turnout,
            drive=self.drive,
        )


@dataclass(frozen=True)
class Area:
    """A box around the log's calls, in degrees. Its east may be past 180."""

    west: float
    south: float
    east: float
    north: float

    def holds(self, lonlat: Floats) -> Bools:
        lon, lat = lonlat.T
        return ((lon - self.west) % 360 <= self.east - self.west) & (lat >= self.south) & (lat <= self.north)


@dataclass(frozen=True)
class Accuracy:
    """How the same model did on the later calls, when it was fitted on the earlier ones."""

    calls: int
    target_min: float | None  # None where classes had their own
    record_percent: float
    model_percent: float
    district_points: float | None  # the mean error over districts


@dataclass(frozen=True, eq=False)
class Calibration:
    calls: int  # that it was fitted on
    period: tuple[str, str]  # their first and last day
    area: Area
    drives: tuple[DriveModel, ...]  # the best first; the others stand in where a run lacks its measure
    drive_factor: Floats  # quantiles
    handling: Floats
    turnout: Floats  # with handling, where the log does not part them
    hourly_calls: Floats  # for the 24 hours of a day, or the 168 of a week
    hourly_drive: Floats
    classes: tuple[FittedClass, ...]
    other_duty: OtherDuty
    assumed_service_min: float | None  # the time per call that the fit took, for a log without clear times
    speeds_by_class: bool = False  # whether the routes' minutes came from road classes, and not from a speed field
    accuracy: Accuracy | None = None

    def service(self, target: float, round_trip: float, fleet: Collection[str] = ()) -> Service:
        """For a fleet that has these types of vehicle."""
        return Service(
            target=target,
            turnout=distribution(self.turnout),
            handling=distribution(self.handling),
            drive_factor=distribution(self.drive_factor),
            hourly=Hourly(self.hourly_calls, self.hourly_drive),
            classes=tuple(each.call_class(round_trip, fleet) for each in self.classes),
            other_duty=self.other_duty,
        )
