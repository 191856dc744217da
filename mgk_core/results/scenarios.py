"""Options side by side: as a table, in sentences and as a page."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ..common.arrays import Bools
from ..common.layers import Column, Table
from ..common.monitor import Monitor
from ..common.words import margin, percent, some_of
from ..inputs.service.scenarios import Scenario
from ..model.study import Study
from ..simulation.result import Evaluation
from .changes import better_and_worse, headcount, how_many
from .findings import GIVEN, TODAY, Findings
from .report.page import Page
from .response_columns import breakdown_table, response_tables


@dataclass(frozen=True, eq=False)
class Option:
    scenario: Scenario
    evaluation: Evaluation | None
    cost: float | None
    note: str | None  # why it has no figures

    @property
    def name(self) -> str:
        return self.scenario.name


@dataclass(frozen=True, eq=False)
class Options:
    """The first is the base, and has figures."""

    study: Study
    options: Sequence[Option]

    @cached_property
    def evaluations(self) -> dict[str, Evaluation]:
        return {each.name: each.evaluation for each in self.options if each.evaluation}

    @property
    def base(self) -> Evaluation:
        return self.evaluations[self.options[0].name]

    def losers(self, evaluation: Evaluation) -> Bools:
        return better_and_worse(evaluation, self.base)[1]

    def figures(self, figure: Callable[[Evaluation], float]) -> np.ndarray:
        found = np.array([figure(each.evaluation) if each.evaluation else np.nan for each in self.options])
        return np.where(np.isfinite(found), found, np.nan)

    def table(self) -> Table:
        base, demand, rosters = self.base, self.study.demand, [each.scenario.roster for each in self.options]
        people, unit = headcount(self.study.points)
        worse_off = self.figures(lambda each: math.fsum(people[self.losers(each)]))
        growth = [100 * (np.average(each.scenario.growth, weights=demand.rate) - 1) for each in self.options]
        columns = [
            Column("scenario", str, [each.name for each in self.options], "Scenario"),
            Column("on_time", float, self.figures(lambda each: each.on_time), "Reached in time (%)"),
            Column("gain", float, self.figures(lambda each: each.on_time - base.on_time), "Gain on the first (points)"),
            Column("margin", float, self.figures(base.margin_against), "95% margin of the gain (points)"),
            Column("worse_off", float, worse_off, f"Worse off than in the first ({unit})"),
            Column("cost", float, [each.cost for each in self.options], "Cost"),
            Column("mean_min", float, self.figures(lambda each: each.mean_response), "Mean response (min)"),
            Column("p90_min", float, self.figures(lambda each: each.p90_response), "Nine in ten within (min)"),
            Column("stations", int, [int(np.count_nonzero(each.vehicles)) for each in rosters], "Stations"),
            Column("unit_hours", float, [each.weekly_hours for each in rosters], "Vehicle-hours a week"),
            Column("growth", float, np.round(growth, 6), "Growth in calls (%)"),
            Column("note", str, [each.note for each in self.options], "Note"),
        ]
        return Table("Scenarios", columns)

    def breakdown(self) -> Table:
        rows = [(name, row) for name, each in self.evaluations.items() for row in each.breakdown]
        table = breakdown_table([row for _, row in rows], "Calls a year")
        return Table(table.name, [Column("scenario", str, [name for name, _ in rows], "Scenario"), *table.columns])

    def sentences(self) -> list[str]:
        (first, base), *others = self.evaluations.items()
        lead = (
            f"'{first}' reaches {percent(base.on_time)} of calls {base.standard} (give or take {margin(base.margin)})."
        )
        return [
            lead,
            *(self._against_base(name, each) for name, each in sorted(others, key=lambda each: -each[1].on_time)),
        ]

    def where(self, losers: Bools) -> str:
        """The districts with the most of them."""
        if self.study.points.district is None or not losers.any():
            return ""
        names, of_point = np.unique(self.study.points.district, return_inverse=True)
        totals = np.bincount(of_point, self.study.demand.population * losers)
        return some_of((names[at] for at in np.argsort(-totals, kind="stable") if totals[at]), 3)

    def findings(self, name: str, monitor: Monitor) -> Findings:
        """One option, with the base as today."""
        base, own = self.base, self.evaluations[name]
        study = replace(self.study, sites=replace(self.study.sites, today=base.vehicles, existing=base.vehicles > 0))
        tables = response_tables(study, own, base, lambda name: False, monitor)
        return Findings(study, tables, {GIVEN: own, TODAY: base})

    def page(self) -> Page:
        def context(monitor: Monitor) -> dict[str, Any]:
            from .report.scenarios_page import scenarios_context

            return scenarios_context(self, monitor)

        return Page("scenarios.html", context, self.study)

    def _against_base(self, name: str, found: Evaluation) -> str:
        gain, noise, losers = found.on_time - self.base.on_time, found.margin_against(self.base), self.losers(found)
        verdict = f"{abs(gain):.1f} points {'more' if gain > 0 else 'fewer'} (give or take {margin(noise)})"
        if abs(gain) <= noise:
            verdict = "which cannot be told apart from that"
        amount, where = how_many(self.study.points, losers), self.where(losers)
        return (
            f"'{name}' reaches {percent(found.on_time)}, {verdict}. Worse off: {amount}{f', in {where}' * bool(where)}."
        )
