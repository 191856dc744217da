"""What every textbook job does before its model runs, and after."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...common.arrays import Ints
from ...common.layers import Column, Table
from ...common.monitor import Monitor
from ...common.words import counted
from ...model.plan import UNASSIGNED
from ...model.problem import Problem
from ...model.roster import Roster
from ...model.study import Study
from ...model.times import UNLIMITED, Range, TravelTimes
from ...model.week import WEEKDAYS
from ...optimisation.classic.instance import Instance, Solution
from ...optimisation.classic.objective import vehicles_in_range
from ...optimisation.classic.search import SearchContext
from ...optimisation.milp import has_solver
from ...results import tables
from ...results.columns import id_column, pick
from ...results.findings import Findings
from ..job import Outcome
from ..request import Request
from ..steps.limits import read_range
from ..steps.study import read_study
from .limits import textbook_limits
from .unreached import report_unreached


@dataclass(frozen=True, eq=False)
class Run:
    request: Request
    study: Study
    reach: Range
    instance: Instance
    search: SearchContext

    @classmethod
    def read(
        cls,
        request: Request,
        monitor: Monitor,
        *,
        needs_calls: bool = False,
        reaches_all: bool = False,
        stations: int | None = None,
        vehicles: int | None = None,
        fewest: bool = False,
    ) -> Run:
        """`stations` and `vehicles` stand in for parameters. A model that seeks the `fewest` has no default limit."""
        study = read_study(request, monitor.span(0.0, 0.1), needs_calls)
        reach = read_range(request, monitor) if "MAX_TRAVEL" in request.parameters else UNLIMITED
        stations = request.get("MAX_STATIONS", len(study.sites.places)) if fewest else stations
        limits = textbook_limits(request, study, monitor, stations, vehicles, fewest)
        instance = Instance(
            study.demand, study.router.times(monitor.span(0.1, 0.2), reach), limits, study.points.places.ids
        )
        if not instance.reachable.all():
            report_unreached(request, study, instance, reach, monitor.span(0.2, 0.25), reaches_all)
        return cls(
            request,
            study,
            reach,
            instance,
            SearchContext(monitor.span(0.3, 0.95), request["SEED"], request["TIME_LIMIT"]),
        )

    @property
    def everyone(self) -> str:
        return "every point" if self.instance.reachable.all() else "every point that a site can reach"

    def times(self, reach: Range, monitor: Monitor) -> TravelTimes:
        """The pairs within another range."""
        return self.study.router.times(monitor.span(0.25, 0.3), reach)

    def share(self, weight: float) -> str:
        """Some of the population in words, with its share of the whole."""
        return f"{self.study.points.amount(weight)} ({self.percent(weight):.1f}%)"

    def outcome(
        self,
        solution: Solution,
        result: str,
        *,
        station_columns: Sequence[Column] = (),
        point_columns: Sequence[Column] = (),
        roster: Roster | None = None,
        **numbers: float | None,
    ) -> Outcome:
        """`result` says what the plan achieves. `roster` is the plan itself, if it has types or periods."""
        study, request, vehicles = self.study, self.request, solution.vehicles
        self.finish(bool(vehicles.any()))
        allocation = tables.Allocation.of(self.instance.travel, vehicles, solution.station)
        queue = self._queue_columns(allocation, one_queue=roster is None)
        by_point = [*self._in_range(vehicles), *point_columns]
        stations = int(np.count_nonzero(vehicles))
        fleet = counted(stations, "station") + (f" with {vehicles.sum()} vehicles" if vehicles.sum() > stations else "")
        crews = roster or Roster.round_the_clock(vehicles)
        on_duty = int(crews.on_duty(crews.changeovers).sum(axis=0).max())
        if crews.has_shifts:
            fleet = f"{counted(stations, 'station')} with up to {counted(on_duty, 'vehicle')} on duty"
            (self.search.log.info if request.wants("ROSTER") else self.search.log.warn)(
                "The stations' field 'vehicles' is the most in any period. To simulate the plan, save the output "
                "ROSTER and give it to the simulation too."
            )
        layers = tables.plan_tables(study, allocation, request.wants, queue, station_columns, by_point)
        if request.wants("ROSTER") and {"PERIODS", "CLASSES"} & set(request.parameters):
            layers["ROSTER"] = _roster_table(crews, study.sites.places.ids)
        return Outcome(
            tables=layers,
            answer=[f"{fleet}: {result}.", self.gap_sentence(solution.gap_percent)],
            numbers={
                "OBJECTIVE": float(solution.objective),
                "BOUND": float(solution.bound),
                "GAP_PERCENT": solution.gap_percent,
                "COVERED_PERCENT": self.percent(study.demand.population[solution.station != UNASSIGNED].sum()),
                "STATIONS_USED": stations,
                "VEHICLES_USED": on_duty,
                **numbers,
            },
            crs_layer=study.points.layer,
            findings=Findings(study, layers, {}, self.instance.limits),
        )

    def percent(self, weight: float) -> float:
        return float(min(100 * weight / (self.study.demand.population.sum() or 1.0), 100.0))

    def _queue_columns(self, allocation: tables.Allocation, one_queue: bool) -> list[Column]:
        """What each station's wait would be on its own. Empty where that cannot be said."""
        columns = tables.queue_columns(
            Problem(self.study.demand, self.instance.travel, self.instance.limits), allocation
        )
        known = self.study.points.has_calls and one_queue
        return columns if known else [replace(column, values=column.values * np.nan) for column in columns]

    def _in_range(self, vehicles: Ints) -> list[Column]:
        counts = vehicles_in_range(self.instance.travel, vehicles)
        return [] if self.reach == UNLIMITED else [Column("in_range", int, counts, "Vehicles in range")]

    def gap_sentence(self, gap: float) -> str:
        if not gap:
            return "No plan does better by this model."
        advice = "" if has_solver() else " With SciPy 1.9 or later, the search could narrow this."
        return f"A better plan may exist, but by this model it is at most {gap:.3g}% better.{advice}"

    def finish(self, has_plan: bool) -> None:
        """After a cancel, the plan so far is given, if there is one."""
        if not has_plan:
            self.search.monitor.check()
        if self.search.cancelled:
            self.search.monitor.finish_anyway()
            self.search.log.warn("Cancelled: this is the best plan found so far.")
        elif self.search.deadline.cut_short:
            self.search.log.warn(
                "The time limit (TIME_LIMIT) cut the search short: this is the best plan found so far."
            )


def _roster_table(roster: Roster, ids: Sequence[Any]) -> Table:
    crews, days = roster.crews, [",".join(WEEKDAYS[day] for day in sorted(crew.shift.days)) for crew in roster]
    columns = [
        pick(id_column("site_id", ids, "Site"), [crew.site for crew in crews]),
        Column("vehicles", int, [crew.vehicles for crew in crews], "Vehicles"),
        Column("type", str, [crew.type or None for crew in crews], "Type"),
        Column("start", float, [crew.shift.start for crew in crews], "Start (hour)"),
        Column("hours", float, [crew.shift.hours for crew in crews], "Hours"),
        Column("days", str, ["all" if text.count(",") == 6 else text for text in days], "Days"),
    ]
    return Table("Roster", columns)
