"""The service as it really runs: its hours, its classes of call, and how its times vary.

A response is handling, then any wait for a vehicle, then turnout, then the drive. Every default is the plain service:
steady calls of one class, one vehicle each, and drives that always take the router's time.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..common.arrays import Floats, Ints
from .distribution import Distribution
from .roster import ANY_TYPE
from .week import HOURS_A_DAY, HOURS_A_WEEK, hour_of_week

ASSUMED = (
    "Speeds, call handling and turnout are assumptions that have not been checked against a dispatch log, and the "
    "margin covers only the simulation's luck, none of that."
)


@dataclass(frozen=True, eq=False)
class Hourly:
    """One entry an hour of the week. A day's 24 are repeated."""

    calls: Floats = field(default_factory=lambda: np.ones(HOURS_A_DAY))  # scaled to a mean of 1
    drive: Floats = field(default_factory=lambda: np.ones(HOURS_A_DAY))  # a factor

    def __post_init__(self) -> None:
        calls, drive = (np.resize(np.asarray(hours, dtype=float), HOURS_A_WEEK) for hours in (self.calls, self.drive))
        object.__setattr__(self, "calls", calls / calls.mean())
        object.__setattr__(self, "drive", drive)

    def drive_at(self, minutes: Floats) -> Floats:
        return self.drive[hour_of_week(minutes)]


@dataclass(frozen=True, eq=False)
class Need:
    """A row of a response plan: so many vehicles, each of any of these types."""

    types: frozenset[str] = frozenset()  # in lower case; empty is any
    count: int = 1
    service_min: float | None = None  # the mean time per call without driving; None is the point's own
    service_shape: Distribution | None = None  # that time over its mean; None is a gamma with the demand's variation
    origin: str = "The response plan"  # where it was read, to start a message

    def fits(self, vehicle_type: str) -> bool:
        return not self.types or vehicle_type in self.types or vehicle_type == ANY_TYPE


@dataclass(frozen=True, eq=False)
class CallClass:
    """What is None here is the service's own."""

    name: str = "all"
    share: float = 1.0  # of the sum over all classes
    priority: int = 1  # the least goes first
    target: float | None = None  # minutes
    needs: tuple[Need, ...] = (Need(),)
    weight: float = 1.0  # steers only the optimisers
    handling: Distribution | None = None
    turnout: Distribution | None = None
    drive: float = 1.0  # a factor on its drives, as for calls that are answered without sirens


@dataclass(frozen=True)
class OtherDuty:
    """How often a call finds free vehicles away: at training, under repair, or on work outside the demand."""

    share: float = 0.0  # for each vehicle alone
    station_share: float = 0.0  # for all of a station's together
    hourly: tuple[float, ...] = (1.0,) * HOURS_A_DAY  # factors on both, by hour of the day or the week

    def __bool__(self) -> bool:
        return bool(self.share or self.station_share)

    def chance(self, on_duty: Ints) -> Floats:
        """That a station is passed over, from its vehicles on duty. The last axis is the hours of the week."""
        alone, together = np.minimum(
            np.outer([self.share, self.station_share], np.resize(self.hourly, HOURS_A_WEEK)), 1
        )
        return together + (1 - together) * alone**on_duty


@dataclass(frozen=True, eq=False)
class Service:
    target: float = 8.0  # minutes
    turnout: Distribution = Distribution.constant(1.0)  # drawn for each vehicle; it does not keep one busy
    handling: Distribution = Distribution.constant(0.0)  # drawn for each call
    drive_factor: Distribution = Distribution.constant(1.0)  # a drive over its median
    hourly: Hourly = field(default_factory=Hourly)
    classes: tuple[CallClass, ...] = (CallClass(),)
    other_duty: OtherDuty = OtherDuty()
    basis: str = ASSUMED  # what its figures rest on, in a sentence

    @property
    def shares(self) -> Floats:
        shares = np.array([each.share for each in self.classes], dtype=float)
        return shares / shares.sum()

    @property
    def drives(self) -> Floats:
        return np.array([each.drive for each in self.classes])

    @cached_property
    def needs(self) -> tuple[tuple[int, Need], ...]:
        """Every vehicle that a class needs, with the position of that class."""
        return tuple(
            (at, need) for at, each in enumerate(self.classes) for need in each.needs for _ in range(need.count)
        )

    def repeats_every(self, hours: int) -> bool:
        columns = self.hourly.calls, self.hourly.drive, np.resize(self.other_duty.hourly, HOURS_A_WEEK)
        return all((column == np.roll(column, hours)).all() for column in columns)

    def handling_of(self, call_class: CallClass) -> Distribution:
        return call_class.handling or self.handling

    def turnout_of(self, call_class: CallClass) -> Distribution:
        return call_class.turnout or self.turnout

    def targets_of(self, call_class: CallClass, own: Floats) -> Floats:
        """Each point's target, from its `own`, which is NaN where it has none and holds for priority 1 alone."""
        usual = self.target if call_class.target is None else call_class.target
        return np.where(np.isnan(own) | (call_class.priority != 1), usual, own)
