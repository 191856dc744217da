"""What every textbook job does before its model runs, and after."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Ints
from ...common.errors import InputError
from ...common.layers import Column
from ...common.monitor import Monitor
from ...common.words import counted
from ...inputs.limits import describe_side_limits
from ...model.limits import Limits
from ...model.plan import UNASSIGNED
from ...model.problem import Problem
from ...model.study import Study
from ...model.times import UNLIMITED, Range
from ...optimisation.classic.instance import Instance, Solution
from ...optimisation.classic.objective import vehicles_in_range
from ...optimisation.classic.reliability import MOST_IN_RANGE
from ...optimisation.classic.search import Search
from ...optimisation.milp import has_solver
from ...results import tables
from ...results.findings import Findings
from ..job import Outcome
from ..limits import read_limits, read_range
from ..request import Request
from ..study import read_study
from .unreached import describe_unreached


@dataclass(frozen=True, eq=False)
class Run:
    request: Request
    study: Study
    reach: Range
    case: Instance
    search: Search

    @classmethod
    def read(
        cls,
        request: Request,
        monitor: Monitor,
        *,
        needs_calls: bool = False,
        reaches_all: bool = False,
        stations: int | None = None,
        fewest: bool = False,
    ) -> Run:
        """`stations` stands in for MAX_STATIONS. A model that seeks the `fewest` has no limit unless one is given."""
        study = read_study(request, monitor.span(0.0, 0.1), needs_calls)
        reach = read_range(request, monitor) if "MAX_TRAVEL" in request.parameters else UNLIMITED
        stations = request.get("MAX_STATIONS", len(study.sites.places)) if fewest else stations
        limits = _limits(request, study, monitor, stations, fewest)
        case = Instance(
            study.demand, study.router.times(monitor.span(0.1, 0.2), reach), limits, study.points.places.ids
        )
        if not case.reachable.all():
            _report_unreached(request, study, case, reach, monitor.span(0.2, 0.25), reaches_all)
        return cls(request, study, reach, case, Search(monitor.span(0.3, 0.95), request["SEED"], request["TIME_LIMIT"]))

    @property
    def everyone(self) -> str:
        return "every point" if self.case.reachable.all() else "every point that a site can reach"

    def share(self, weight: float) -> str:
        """Some of the population in words, with its share of the whole."""
        return f"{self.study.points.amount(weight)} ({self._percent(weight):.1f}%)"

    def outcome(
        self,
        siting: Solution,
        result: str,
        *,
        station_columns: Sequence[Column] = (),
        point_columns: Sequence[Column] = (),
        one_queue: bool = True,
        **numbers: float | None,
    ) -> Outcome:
        """`result` says what the plan achieves. Without `one_queue`, a station's vehicles take different calls."""
        study, request, vehicles = self.study, self.request, siting.vehicles
        if not vehicles.any():
            self.search.monitor.check()  # a cancel before the first vehicle leaves no plan to give
        if self.search.cancelled:
            self.search.monitor.finish_anyway()
        allocation = tables.Allocation.of(self.case.travel, vehicles, siting.station)
        queue = self._queue_columns(allocation, one_queue)
        by_point = [*self._in_range(vehicles), *point_columns]
        stations = int(np.count_nonzero(vehicles))
        fleet = counted(stations, "station") + (f" with {vehicles.sum()} vehicles" if vehicles.sum() > stations else "")
        self._warn_if_stopped()
        layers = tables.plan_tables(study, allocation, request.wants, queue, station_columns, by_point)
        return Outcome(
            tables=layers,
            answer=[f"{fleet}: {result}.", _gap_sentence(siting)],
            numbers={
                "OBJECTIVE": float(siting.objective),
                "BOUND": float(siting.bound),
                "GAP_PERCENT": siting.gap_percent,
                "COVERED_PERCENT": self._percent(study.demand.population[siting.station != UNASSIGNED].sum()),
                "STATIONS_USED": stations,
                "VEHICLES_USED": int(vehicles.sum()),
                **numbers,
            },
            crs_layer=study.points.layer,
            findings=Findings(study, layers, {}, self.case.limits),
        )

    def _percent(self, weight: float) -> float:
        return float(min(100 * weight / (self.study.demand.population.sum() or 1.0), 100.0))

    def _queue_columns(self, allocation: tables.Allocation, one_queue: bool) -> list[Column]:
        """What each station's wait would be on its own. Empty where that cannot be said."""
        columns = tables.queue_columns(Problem(self.study.demand, self.case.travel, self.case.limits), allocation)
        known = self.study.points.has_calls and one_queue
        return columns if known else [replace(column, values=column.values * np.nan) for column in columns]

    def _in_range(self, vehicles: Ints) -> list[Column]:
        counts = vehicles_in_range(self.case.travel, vehicles)
        return [] if self.reach == UNLIMITED else [Column("in_range", int, counts, "Vehicles in range")]

    def _warn_if_stopped(self) -> None:
        if self.search.cancelled:
            self.search.log.warn("Cancelled: this is the best plan found so far.")
        elif self.search.deadline.cut_short:
            self.search.log.warn(
                "The time limit (TIME_LIMIT) cut the search short: this is the best plan found so far."
            )


def _limits(request: Request, study: Study, monitor: Monitor, stations: int | None, fewest: bool) -> Limits:
    """A model without MAX_PER_STATION or VEHICLES puts one vehicle at a station. Any other has no limit by default."""
    sites, vehicles = study.sites, None
    one_each = not {"MAX_PER_STATION", "VEHICLES"} & set(request.parameters)
    if one_each:
        stations = vehicles = stations or request.get("MAX_STATIONS", int(sites.existing.sum()))
        if not stations:
            raise InputError(f"{request.parameters['MAX_STATIONS']} is needed, or else today's stations (EXISTING).")
    elif fewest:
        vehicles = MOST_IN_RANGE * len(sites.places)
    quiet = monitor.silent()  # its line on the limits would name ones that this model does not have
    limits = read_limits(request, study, quiet, vehicles, stations)
    for notice in quiet.notices:
        if notice.warning:
            monitor.warn(notice.text)
    if not fewest:
        fleet = "one vehicle each" if one_each else counted(limits.vehicles, "vehicle")
        most = counted(limits.max_stations, "station")
        monitor.info(f"Limits: at most {most}, with {fleet}.{describe_side_limits(limits)}")
    if one_each or request.get("MAX_PER_STATION") is not None:
        return limits
    return replace(limits, capacity=np.minimum(sites.capacity, limits.vehicles).astype(int))


def _report_unreached(
    request: Request, study: Study, case: Instance, reach: Range, monitor: Monitor, reaches_all: bool
) -> None:
    if reaches_all:
        text = describe_unreached(study, case, reach, monitor)
        if not case.reachable.any():
            raise InputError(f"{text} Check the range, the travel inputs and each layer's CRS.")
        if not request["SKIP_UNREACHED"]:
            raise InputError(f"{text} Or add sites, or leave such points out (SKIP_UNREACHED).")
        monitor.warn(f"{text} They are left out.")
    else:
        lost = study.points.amount(study.demand.population[~case.reachable].sum())
        say = monitor.info if case.reachable.any() else monitor.warn
        say(f"No site reaches {counted((~case.reachable).sum(), 'point')}, with {lost}, within {reach}.")


def _gap_sentence(siting: Solution) -> str:
    if not siting.gap_percent:
        return "No plan does better by this model."
    advice = "" if has_solver() else " With SciPy 1.9 or later, the search could narrow this."
    return f"A better plan may exist, but by this model it is at most {siting.gap_percent:.3g}% better.{advice}"
