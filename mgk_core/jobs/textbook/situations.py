"""A run's periods, states or phases: their parameters, and the instance that each makes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...common.layers import Column
from ...common.monitor import Monitor
from ...inputs import situations
from ...inputs.service.hourly import read_hourly
from ...inputs.situations import Situation
from ...model.roster import Crew, Roster
from ...model.study import Study
from ...model.times import DECIMALS, Range, TravelTimes
from ...optimisation.classic.instance import Instance
from ..parameters import service
from ..request import Kind, Parameter, Request
from ..steps.study import read_study
from .steps import Run
from .unreached import report_unreached

MOST_PAIRS = 40_000_000
_CHANGES = (
    "demand (the name of a demand field to use as the population), drive (a factor) and travel (the name of another "
    "speed field of the roads, or cost field of the travel table)"
)
PERIODS = Parameter(
    "PERIODS",
    Kind.LAYER,
    "Periods, each with its own vehicles",
    "A table with the columns start and hours, and optionally period (a name), days, vehicles, calls (relative), "
    f"{_CHANGES}. Vehicles may move between periods. The plan is then the roster.",
)
HOURLY = service.HOURLY.but(
    help="A table with the columns hour, calls and drive, as for the simulation. Each period takes its own hours' "
    "means. Without periods, the day is cut into three of 8 hours."
)
STATES = Parameter(
    "STATES",
    Kind.LAYER,
    "States of demand and travel",
    f"A table with a row for each state, such as day, night or flood, and any of the columns state, share, {_CHANGES}. "
    "The same stations serve them all.",
)
PHASES = Parameter(
    "PHASES",
    Kind.LAYER,
    "Phases of building",
    "A table with a row for each phase, in order, and the column stations (the most that are open by then), and "
    f"optionally phase (a name), {_CHANGES}. A station once open stays open.",
)


def read_periods(request: Request, monitor: Monitor) -> list[Situation]:
    """Empty if the run has neither periods nor hours."""
    if request["PERIODS"] is None and request["HOURLY"] is None:
        return []
    hourly = None if request["HOURLY"] is None else read_hourly(request["HOURLY"], monitor)
    return situations.read_periods(request["PERIODS"], hourly, monitor)


def largest_count(rows: Sequence[Situation], request: Request, parameter: str) -> int | None:
    """What stands in for a parameter that every row replaces."""
    counts = [row.count for row in rows if row.count]
    if not rows or len(counts) < len(rows):
        return None
    if request[parameter] not in (None, max(counts)):
        raise InputError(
            f"{request.parameters[parameter]} is {request[parameter]}, but every row of the table gives its own, up to "
            f"{max(counts)}. Leave {parameter} empty."
        )
    return max(counts)


class Situated:
    """`run` has the rows' mean population, so that its results count what the objective does."""

    def __init__(self, run: Run, rows: Sequence[Situation], monitor: Monitor) -> None:
        points, self._monitor = run.study.points, monitor
        own = [row.demand is not None for row in rows]
        if any(own) and not all(own) and run.request["POPULATION"] is None:
            raise rows[own.index(False)].row.fault("'demand' is empty. Name a field here too, or give POPULATION.")
        self.rows, self.people = rows, [row.population(points, monitor) for row in rows]
        self.shares = [row.share for row in rows]
        demand = replace(points.demand, population=np.array(self.shares) @ np.array(self.people))
        study = replace(run.study, points=replace(points, demand=demand, unit="people" if any(own) else points.unit))
        self.run = replace(run, study=study, instance=replace(run.instance, demand=demand))
        self._studies: dict[str | None, Study] = {None: study}
        self._times: dict[tuple[str | None, Range], TravelTimes] = {(None, run.reach): run.instance.in_range}

    def unscaled(self, row: Situation, reach: Range) -> TravelTimes:
        """The pairs in range by the row's own travel, before its factor on the drive."""
        if (row.travel, reach) not in self._times:
            self._times[row.travel, reach] = self._study(row).router.times(self._monitor, reach)
        return self._times[row.travel, reach]

    def times(self, row: Situation, reach: Range) -> TravelTimes:
        wider = Range(reach.minutes / min(each.drive for each in self.rows) + 10**-DECIMALS, reach.km)
        times = self.unscaled(row, reach if row.drive == 1 else wider)
        if len(times.point) * len(self.rows) > MOST_PAIRS:
            raise InputError(
                f"{len(self.rows)} periods or phases, each with {len(times.point):,} drives from site to point, are "
                f"more than the {MOST_PAIRS:,} drives that fit. Merge some, or use fewer sites or points."
            )
        return (
            times
            if row.drive == 1
            else replace(times, minutes=np.round(times.minutes * row.drive, DECIMALS)).within(reach)
        )

    def instances(self) -> list[Instance]:
        """Calls follow a row's own population. Its count is left to the model."""
        base, instances = self.run.instance, []
        for row, people in zip(self.rows, self.people):
            rate: Floats = base.demand.rate if row.demand is None else base.demand.rate.sum() * people / people.sum()
            demand = replace(base.demand, population=people, rate=rate * row.calls)
            instances.append(replace(base, demand=demand, in_range=self.times(row, self.run.reach)))
        return instances

    def check_reach(self, row: Situation, travel: TravelTimes, reach: Range) -> None:
        """For a model that must reach every point: those that only this row's travel cuts off."""
        instance = replace(self.run.instance, in_range=travel)
        if (self.run.instance.reachable & ~instance.reachable).any():
            study = self._study(row)
            report_unreached(self.run.request, study, instance, reach, self._monitor, True, f"{row.row.where}: ")

    def roster(self, fleets: Ints) -> Roster:
        crews = (
            Crew(site, int(fleet[site]), shift=row.shift)
            for row, fleet in zip(self.rows, fleets)
            for site in np.flatnonzero(fleet).tolist()
        )
        return Roster(fleets.shape[1], tuple(crews))

    def columns(self, fleets: Ints) -> list[Column]:
        numbered = enumerate(zip(self.rows, fleets), 1)
        return [Column(f"veh_{number}", int, fleet, f"Vehicles: {row.name}") for number, (row, fleet) in numbered]

    def _study(self, row: Situation) -> Study:
        if row.travel not in self._studies:
            request, quiet = self.run.request, self._monitor.silent()
            field = "SPEED_FIELD" if request["MATRIX"] is None else "MATRIX_COST"
            if request["MATRIX"] is None and request["ROADS"] is None:
                raise row.row.fault("'travel' names a field, but there are no roads (ROADS) or travel table (MATRIX).")
            values = {**{name: request[name] for name in request.parameters}, field: row.travel}
            try:
                study = read_study(Request(list(request.parameters.values()), values), quiet, needs_calls=False)
            except InputError as error:
                raise row.row.fault(f"with 'travel' as {field}: {error}") from None
            for notice in quiet.notices:
                if notice.warning:
                    self._monitor.say(notice)
            self._studies[row.travel] = study
        return self._studies[row.travel]
