"""One plan's results, gathered from its tables and findings in the form that the report's sections use."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.layers import Table
from ...inputs.parsing.ids import is_empty
from ...jobs.job import Outcome
from ...jobs.request import Request
from ...model.study import DemandPoints
from ..findings import Findings
from ..tables import COVERED
from . import palette
from .grid import share_of
from .scene import made, numbers

_NAME_FIELDS = ("name", "station", "station_name", "site_name", "label")


@dataclass(frozen=True, eq=False)
class Facts:
    request: Request
    outcome: Outcome
    findings: Findings

    @property
    def points(self) -> DemandPoints:
        return self.findings.study.points

    @property
    def stations(self) -> Table:
        return self.outcome.tables["STATIONS"]

    @property
    def is_plan(self) -> bool:
        """False for stations that were given and only evaluated."""
        return self.findings.limits is not None

    @property
    def has_today(self) -> bool:
        return made(self.stations, "change")

    @cached_property
    def vehicles(self) -> Ints:
        """One entry a site."""
        if self.findings.solution is not None:
            return self.findings.solution.plan.vehicles
        return (
            self.findings.study.sites.vehicles
            if self.findings.evaluation is None
            else self.findings.evaluation.vehicles
        )

    @cached_property
    def status(self) -> np.ndarray:
        """One entry a point."""
        return np.array(self.outcome.tables["ASSIGNMENTS"].values("status"))[self.points.rows]

    @cached_property
    def station_names(self) -> list[str]:
        """Each row of the stations table by its name, or without one by its id."""
        names = [f"Site {site}" if isinstance(site, int) else str(site) for site in self.stations.values("site_id")]
        spelled = {field.casefold(): field for field in self.stations.fields}
        for field in reversed([spelled[name] for name in _NAME_FIELDS if name in spelled]):
            names = [old if is_empty(new) else str(new) for old, new in zip(names, self.stations.values(field))]
        return names

    @cached_property
    def station_busy(self) -> Floats:
        """Simulated where there was a simulation, and otherwise by the model."""
        return numbers(self.stations, "sim_busy" if made(self.stations, "sim_busy") else "busy")

    @cached_property
    def gain_minutes(self) -> Floats | None:
        """How much sooner than today each point is reached. Being reached at all counts as infinitely sooner."""
        plan, today = self.findings.evaluation, self.findings.today
        if plan is None or today is None:
            return None
        before, after = (np.where(np.isnan(fleet.point_response), 1e9, fleet.point_response) for fleet in (today, plan))
        return before - after

    @property
    def covered_percent(self) -> float:
        return self.percent(self.status == COVERED)

    def better_and_worse(self) -> tuple[Bools, Bools] | None:
        gain = self.gain_minutes
        return None if gain is None else (gain >= palette.SAME_MINUTES, gain < -palette.SAME_MINUTES)

    def changed(self, change: str) -> int:
        return list(self.stations.values("change")).count(change)

    def amount(self, points: Bools) -> str:
        return self.points.amount(math.fsum(self.points.demand.population[points]))

    def percent(self, points: Bools) -> float:
        population = self.points.demand.population
        return share_of(math.fsum(population[points]), math.fsum(population))
