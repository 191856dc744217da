"""A sweep's table as curves: which limits were varied, and the rows that make each line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.layers import Table
from ..columns import numbers

_METHODS = ("Best", "Paper's GRASP", "With LS1", "With LS2", "With LS1 and LS2", "Exact")


@dataclass(frozen=True)
class Dimension:
    field: str
    title: str
    pattern: str

    def value(self, value: float) -> str:
        return _METHODS[int(value)] if self.field == "method" else self.pattern.format(value)


VEHICLES = Dimension("vehicles", "Vehicles", "{:g}")
STATIONS = Dimension("stations", "Most stations", "{:g}")
WAIT = Dimension("max_wait", "Waiting limit", "{:g} min")
GROWTH = Dimension("growth", "Growth in calls", "{:+g}%")
METHOD = Dimension("method", "Search method", "")
DIMENSIONS = (VEHICLES, STATIONS, WAIT, GROWTH, METHOD)


@dataclass(frozen=True, eq=False)
class Sweep:
    table: Table
    varied: list[Dimension]  # never empty

    @classmethod
    def of(cls, table: Table) -> Sweep:
        varied = [each for each in DIMENSIONS if len(set(table.values(each.field))) > 1]
        if (
            VEHICLES in varied
            and STATIONS in varied
            and list(table.values("stations")) == list(table.values("vehicles"))
        ):
            varied.remove(STATIONS)
        return cls(table, varied or [VEHICLES])

    def __getitem__(self, field: str) -> Floats:
        return numbers(self.table, field)

    @property
    def is_simulated(self) -> bool:
        return bool(np.isfinite(self["on_time"]).any())

    def across(self, along: Dimension) -> Dimension | None:
        """The limit whose values get a line each."""
        others = [each for each in self.varied if each != along]
        return METHOD if METHOD in others and along != VEHICLES else next(iter(others), None)

    def held(self, along: Dimension) -> dict[Dimension, float]:
        """The remaining limits: each at its loosest, with the least growth and the first method."""
        held = {}
        for each in self.varied:
            if each not in (along, self.across(along)):
                values = self[each.field]
                held[each] = values[np.abs(values).argmin()] if each in (GROWTH, METHOD) else values.max()
        return held

    def lines(self, along: Dimension) -> dict[str, Ints]:
        """The rows of each line in order, by the line's name."""
        rows: Bools = np.ones(self.table.count, dtype=bool)
        for each, value in self.held(along).items():
            rows &= self[each.field] == value
        order = np.argsort(self[along.field], kind="stable")
        order, across = order[rows[order]], self.across(along)
        if across is None:
            return {"Covered": order}
        values = self[across.field][order]
        return {across.value(value): order[values == value] for value in np.unique(values)}

    def conditions(self, along: Dimension) -> str:
        held = [f"{each.title.lower()}: {each.value(value)}" for each, value in self.held(along).items()]
        return f" ({'; '.join(held)})" if held else ""
