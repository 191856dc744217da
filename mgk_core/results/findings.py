"""One fleet's results, in the form that its report, maps and layer styles use."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..common.layers import Table
from ..common.words import share_of
from ..model.limits import Limits
from ..model.plan import Solution
from ..model.problem import Problem
from ..model.study import DemandPoints, Study
from ..model.times import UNLIMITED, Range
from ..model.week import HOURS_A_WEEK
from ..simulation.result import Evaluation
from .columns import made, numbers
from .tables import COVERED

PLAN, GIVEN, TODAY = "Plan", "These stations", "Today"


@dataclass(frozen=True, eq=False)
class Findings:
    """`evaluations` are on the same calls, under the names that readers see. A fleet without figures has none."""

    study: Study
    tables: Mapping[str, Table]  # with STATIONS and ASSIGNMENTS
    evaluations: Mapping[str, Evaluation]
    limits: Limits | None = None  # of a plan; stations that were given have none
    problem: Problem | None = None  # this and the next two: of a plan with a waiting limit
    solution: Solution | None = None
    reach: Range = UNLIMITED
    goal: float | None = None  # the percentage in time that the fewest vehicles were sought for
    used_up: tuple[str, ...] = ()  # in words, the limits of a roster that leave no room for another shift

    @property
    def name(self) -> str:
        """Of the fleet that the tables show."""
        return PLAN if self.is_plan else GIVEN

    @property
    def evaluation(self) -> Evaluation | None:
        return self.evaluations.get(self.name)

    @property
    def today(self) -> Evaluation | None:
        return self.evaluations.get(TODAY)

    @property
    def points(self) -> DemandPoints:
        return self.study.points

    @property
    def stations(self) -> Table:
        return self.tables["STATIONS"]

    @property
    def is_plan(self) -> bool:
        return self.limits is not None

    @property
    def has_today(self) -> bool:
        return made(self.stations, "change")

    @property
    def has_shifts(self) -> bool:
        """Then a count of vehicles says little, and their hours a week are the measure."""
        return any(fleet.roster.has_shifts for fleet in self.evaluations.values())

    def weekly_hours(self, name: str) -> Floats:
        """One entry a site: a fleet's vehicle-hours. One without an evaluation is taken to work round the clock."""
        if name not in self.evaluations:
            return float(HOURS_A_WEEK) * (self.study.sites.today if name == TODAY else self.vehicles)
        roster = self.evaluations[name].roster
        return np.bincount(roster.site, HOURS_A_WEEK * roster.size * roster.duty, roster.sites)

    @cached_property
    def vehicles(self) -> Ints:
        """One entry a site: the most on duty at once."""
        if self.solution is not None:
            return self.solution.plan.vehicles
        return self.evaluation.vehicles if self.evaluation else self.study.sites.vehicles

    @cached_property
    def status(self) -> np.ndarray:
        """One entry a point."""
        return np.array(self.tables["ASSIGNMENTS"].values("status"))[self.points.rows]

    @cached_property
    def station_busy(self) -> Floats:
        """Simulated where there was a simulation, and otherwise by the model."""
        return numbers(self.stations, "sim_busy" if made(self.stations, "sim_busy") else "busy")

    @property
    def covered(self) -> Bools:
        return self.status == COVERED

    def changed(self, change: str) -> int:
        return list(self.stations.values("change")).count(change)

    def amount(self, points: Bools) -> str:
        return self.points.amount(math.fsum(self.points.demand.population[points]))

    def percent(self, points: Bools) -> float:
        population = self.points.demand.population
        return share_of(math.fsum(population[points]), math.fsum(population))
