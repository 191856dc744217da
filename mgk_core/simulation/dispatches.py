"""What a fleet did about a run of calls, and what any other call would have met."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Floats, Ints
from .calls import Calls
from .deployment import Deployment
from .other_duty import with_other_duty
from .targets import SLACK

NOBODY = -1


@dataclass(frozen=True, eq=False)
class Dispatches:
    """The arrays have one entry a row of the calls, and the properties one a call, unless they say otherwise."""

    deployment: Deployment
    calls: Calls
    crew: Ints  # NOBODY where no fitting vehicle can get there
    sent: Floats
    median: Floats  # the drive, in its hour but without its luck; infinite for NOBODY

    @cached_property
    def in_time(self) -> Floats:
        """The chance over the luck of its own drives, which has far less noise than whether it was in time."""
        return 1 - self.calls.per_call(np.multiply, 1 - self._each_in_time)

    @property
    def all_in_time(self) -> Floats:
        """The same for its full response."""
        return self.calls.per_call(np.multiply, self._each_in_time)

    @cached_property
    def wait(self) -> Floats:
        """Until its first vehicle is sent."""
        return self.calls.per_call(np.minimum, self.sent - self.calls.time)

    @cached_property
    def response(self) -> Floats:
        return self.calls.per_call(np.minimum, self._arrives)

    @cached_property
    def full_response(self) -> Floats:
        return self.calls.per_call(np.maximum, self._arrives)

    @cached_property
    def first_crew(self) -> Ints:
        if len(self.calls) == len(self.crew):
            return self.crew
        is_first = self._arrives == self.response[self.calls.call]
        return self.calls.per_call(np.maximum, np.where(is_first, self.crew, NOBODY))

    @property
    def work(self) -> Floats:
        """One entry a row: the minutes that its vehicle is busy."""
        drive = np.where(self.crew == NOBODY, 0.0, self.median) * self.calls.luck
        return self.calls.service + self.calls.round_trip * drive

    @cached_property
    def _each_in_time(self) -> Floats:
        service = self.deployment.service
        with np.errstate(divide="ignore", invalid="ignore"):
            worst_luck = (self.calls.target + SLACK - self._leaves) / (
                self.median * service.drives[self.calls.call_class]
            )
        return service.drive_factor.chance_within(worst_luck) * (self.crew != NOBODY)

    @cached_property
    def _leaves(self) -> Floats:
        """One entry a row: the minutes from the call to its vehicle leaving."""
        return self.calls.lead + (self.sent - self.calls.time)

    @cached_property
    def _arrives(self) -> Floats:
        return self._leaves + self.median * self.calls.luck


@dataclass(frozen=True, eq=False)
class StationDispatches(Dispatches):
    """Of vehicles that wait at their own stations."""

    freed: Floats  # when the vehicle that was sent had come free
    finally_free: Floats  # one entry a crew: when it has a vehicle, after the last of these calls

    def snapshots(self, moments: Floats) -> Floats:
        """Classes × stations × moments: how long a further call then would wait for a fitting vehicle there.

        Poisson arrivals see time averages, so at the times of calls these are what a call anywhere would have met.
        """
        roster, classes = self.deployment.roster, self.deployment.service.classes
        waits = {priority: self.crew_waits(moments, priority) for priority in {each.priority for each in classes}}
        snapshots = np.full((len(classes), roster.sites, len(moments)), np.inf)
        for stations, each, fitting in zip(snapshots, classes, self.deployment.class_fits):
            for crew in np.flatnonzero(fitting).tolist():
                station = stations[roster.site[crew]]
                np.minimum(station, waits[each.priority][crew], out=station)
        return with_other_duty(self.deployment, snapshots, moments, self.calls.seed + 1)

    def crew_waits(self, moments: Floats, priority: int) -> Floats:
        """Crews × moments: how long a need of this priority would wait, if it came just before any call then.

        It can have any vehicle that was in fact taken by a later call, or later by one of a worse priority.
        """
        calls, deployment = self.calls, self.deployment
        behind = (np.array([each.priority for each in deployment.service.classes]) - priority)[calls.call_class]
        open_to_it = (self.crew != NOBODY) & ((behind >= 0) | (self.freed <= calls.time))
        free = np.full((len(self.finally_free), 1 + len(moments)), np.inf)
        free[:, -1] = self.finally_free
        until = np.searchsorted(moments, np.where(behind > 0, self.sent, calls.time), side="right")
        np.minimum.at(free.ravel(), (self.crew * free.shape[1] + until)[open_to_it], self.freed[open_to_it])
        free = np.maximum(np.minimum.accumulate(free[:, ::-1], axis=1)[:, -2::-1], moments)
        shifts = [crew.shift for crew in deployment.roster]
        for shift in {shift for shift in shifts if not shift.never_ends}:
            crews = [each == shift for each in shifts]
            begins, ends = shift.spell_from(moments)
            own = free[crews]
            free[crews] = np.maximum(own, np.where(own < ends, begins, shift.spell_from(ends + 1e-3)[0]))
        return free - moments
