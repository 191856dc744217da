"""A building programme's tables and sentences."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..common.layers import Column, Table
from ..common.words import counted, margin, percent, some_of
from ..model.phases import ADD, CLOSE, MOVE, OPEN, REMOVE, Action, Phase, Prices
from ..model.roster import Roster
from ..model.study import Study
from ..simulation.result import Evaluation
from .changes import better_and_worse, how_many
from .columns import id_column, points_if_placed
from .roster_table import roster_table

NO_ACTION = "none"


@dataclass(frozen=True, eq=False)
class Stage:
    """The service at the end of a phase. A fleet that cannot keep up has no evaluation."""

    phase: Phase
    roster: Roster
    actions: list[Action]
    spent: float
    plan: Evaluation | None
    unchanged: Evaluation | None  # today's fleet, on the phase's calls


@dataclass(frozen=True, eq=False)
class BuildOrder:
    study: Study
    prices: Prices
    today: Evaluation | None  # on today's calls
    stages: list[Stage]

    def table(self) -> Table:
        """A phase that changes nothing has a row all the same, for its share in time."""
        places, names = self.study.sites.places, self.study.site_names
        nothing: list[Action | None] = [None]
        rows = [(stage, action) for stage in self.stages for action in stage.actions or nothing]
        stages, actions = [stage for stage, _ in rows], [action for _, action in rows]

        def ids(name: str, sites: list[int | None], label: str) -> Column:
            every = id_column(name, places.ids, label)
            return replace(every, values=[None if site is None else every.values[site] for site in sites])

        sites = [None if action is None else action.site for action in actions]
        columns = [
            Column("phase", str, [stage.phase.name for stage in stages], "Phase"),
            ids("site_id", sites, "Site"),
            Column("site_name", str, [None if site is None else names[site] for site in sites], "Name"),
            Column("action", str, [action.kind if action else NO_ACTION for action in actions], "What to do"),
            Column("change", int, [action.change if action else 0 for action in actions], "Vehicles more or fewer"),
            ids("replaces", [action.replaces if action else None for action in actions], "Station that moves here"),
            Column("site_cost", float, [self._site_cost(action) for action in actions], "Cost to open"),
            Column("spent", float, [stage.spent for stage in stages], "Spent in the phase, with vehicles"),
            Column("on_time", float, [_share(stage.plan) for stage in stages], "In time after the phase (%)"),
            Column("unchanged", float, [_share(stage.unchanged) for stage in stages], "In time if nothing is done (%)"),
        ]
        lonlat = np.array([[np.nan, np.nan] if site is None else places.lonlat[site] for site in sites])
        return Table("Build order", columns, points_if_placed(lonlat, places.lonlat))

    def rosters(self) -> Table:
        """Each phase's whole fleet."""
        crews = tuple(crew for stage in self.stages for crew in stage.roster)
        table = roster_table(self.study, replace(self.stages[0].roster, crews=crews))
        phases = Column("phase", str, [stage.phase.name for stage in self.stages for _ in stage.roster], "Phase")
        return Table("Rosters by phase", [phases, *table.columns], table.geometry)

    def headline(self) -> str:
        last, spent = self.stages[-1], sum(stage.spent for stage in self.stages)
        budget = sum(stage.phase.budget for stage in self.stages)
        today = f"Today's stations reach {percent(self.today.on_time)} of today's calls in time. " if self.today else ""
        return (
            f"{today}The programme spends {spent:,.10g} of {budget:,.10g} in {counted(len(self.stages), 'phase')}. "
            f"After the last, {self._result(last)}."
        )

    def sentences(self) -> list[str]:
        by_phase = (
            f"{stage.phase.name}: {self.in_words(stage)}, for {stage.spent:,.10g}. Then {self._result(stage)}."
            + (f" Worse off than without the programme: {losers}." if (losers := self.losers(stage)) else "")
            for stage in self.stages
        )
        return [self.headline(), *by_phase, "It comes from a search, which cannot prove that no order is better."]

    def in_words(self, stage: Stage) -> str:
        names = self.study.site_names
        moved = {action.replaces for action in stage.actions}

        def one(action: Action) -> str:
            site, vehicles = names[action.site], counted(abs(action.change), "vehicle")
            if action.replaces is not None:
                return f"{names[action.replaces]} to {site} with {vehicles}"
            phrases = {OPEN: f"{site} with {vehicles}", ADD: f"{vehicles} at {site}", REMOVE: f"{vehicles} from {site}"}
            return phrases.get(action.kind, site)

        def listed(kind: str) -> str:
            return some_of((one(each) for each in stage.actions if each.kind == kind and each.site not in moved), 12)

        verbs = {OPEN: "open", MOVE: "move", CLOSE: "close", ADD: "add", REMOVE: "take"}
        return "; ".join(f"{verb} {text}" for kind, verb in verbs.items() if (text := listed(kind))) or "change nothing"

    def losers(self, stage: Stage) -> str:
        """Against today's fleet on the same calls; "" if nobody loses, or nothing can be said."""
        if stage.plan is None or stage.unchanged is None:
            return ""
        _, worse = better_and_worse(stage.plan, stage.unchanged)
        return how_many(self.study.points, worse) if self.study.demand.population[worse].any() else ""

    def _site_cost(self, action: Action | None) -> float:
        return float(self.prices.site[action.site]) if action and action.kind in (OPEN, MOVE) else 0.0

    @staticmethod
    def _result(stage: Stage) -> str:
        plan, unchanged = stage.plan, stage.unchanged
        if plan is None:
            return "the fleet cannot keep up with the forecast calls"
        reached = f"{percent(plan.on_time)} of the forecast calls are reached {plan.standard}"
        if unchanged is None:
            return f"{reached}, where today's fleet could not keep up"
        noise = margin(plan.margin_against(unchanged))
        return f"{reached}, against {percent(unchanged.on_time)} if nothing is done (give or take {noise})"


def _share(evaluation: Evaluation | None) -> float | None:
    return None if evaluation is None else evaluation.on_time
