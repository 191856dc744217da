"""Goals as achieved, and a trade-off curve, in tables and in words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from string import ascii_uppercase

import numpy as np

from ..common.arrays import Ints
from ..common.layers import Column, Table
from ..common.words import counted
from ..model.goals import Goal, Measure
from ..model.times import Places
from .columns import id_column, pick, points_if_placed

_WORDS = {
    Measure.COVER: "{:.1f}% covered",
    Measure.BACKUP: "{:.1f}% with two vehicles in range",
    Measure.DISTRICT: "{:.1f}% covered in the worst district",
    Measure.DRIVE: "a mean drive of {:.2f} minutes",
}
_COUNTS = {Measure.STATIONS: "station", Measure.VEHICLES: "vehicle"}


def in_words(measure: Measure, figure: float) -> str:
    if measure in _COUNTS:
        return counted(figure, _COUNTS[measure])
    return _WORDS.get(measure, "a cost of {:,.10g}").format(figure)


def goal_in_words(goal: Goal, figures: Mapping[Measure, float]) -> str:
    said, short = in_words(goal.measure, figures[goal.measure]), goal.shortfall(figures[goal.measure])
    if goal.target is None:
        return said
    return f"{said}, which {f'misses by {short:,.4g}' if short else 'meets'} the target of {goal.target:,.10g}"


def achieved_table(goals: Sequence[Goal], figures: Mapping[Measure, float]) -> Table:
    shortfalls = [None if goal.target is None else goal.shortfall(figures[goal.measure]) for goal in goals]
    columns = [
        Column("goal", str, [goal.measure.word for goal in goals], "Goal"),
        Column("priority", int, [goal.priority for goal in goals], "Priority"),
        Column("weight", float, [goal.weight for goal in goals], "Weight"),
        Column("target", float, [goal.target for goal in goals], "Target"),
        Column("achieved", float, [figures[goal.measure] for goal in goals], "Achieved"),
        Column("shortfall", float, shortfalls, "Shortfall"),
    ]
    return Table("Goals achieved", columns)


@dataclass(frozen=True, eq=False)
class Curve:
    """One entry a plan, from the most cover down."""

    against: Measure
    fleets: list[Ints]
    figures: list[dict[Measure, float]]
    gaps: list[float]  # percent

    @property
    def names(self) -> list[str]:
        return [f"plan {letter}" for letter in ascii_uppercase[: len(self.fleets)]]

    def __getitem__(self, measure: Measure) -> list[float]:
        return [figures[measure] for figures in self.figures]

    def table(self) -> Table:
        kinds: dict[Measure, type] = {measure: int if measure in _COUNTS else float for measure in self.figures[0]}
        measures = [Column(each.word, kind, list(map(kind, self[each])), each.value) for each, kind in kinds.items()]
        gaps = Column("gap_pct", float, self.gaps, "Most that the cover could be bettered (%)")
        return Table("Curve", [Column("scenario", str, self.names, "Plan"), *measures, gaps])

    def plans(self, sites: Places) -> Table:
        plan, site = np.nonzero(self.fleets)
        columns = [
            pick(Column("scenario", str, self.names, "Plan"), plan),
            pick(id_column("site_id", sites.ids, "Site"), site),
            Column("vehicles", int, np.array(self.fleets)[plan, site], "Vehicles"),
        ]
        return Table("Plans", columns, points_if_placed(sites.lonlat[site], sites.lonlat))

    def sentences(self) -> list[str]:
        first, last = (
            " and ".join(in_words(measure, self[measure][at]) for measure in (Measure.COVER, self.against))
            for at in (0, -1)
        )
        if len(self.fleets) == 1:
            return [f"There is nothing to trade: one plan is best on both counts, with {first}."]
        return [
            f"{len(self.fleets)} plans, of which none beats another on both counts.",
            f"The first has {first}, and the last {last}.",
        ]
