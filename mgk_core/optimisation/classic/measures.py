"""The measures that goals and trade-offs are stated in, each as an objective in its own unit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...model.goals import Measure
from ...model.times import TravelTimes
from .compound import AtLeast, Least
from .cover import Cover
from .drive import Drive
from .instance import Instance
from .mexclp import answer_chances
from .objective import Objective
from .reduce import with_points
from .usage import Usage


@dataclass(frozen=True, eq=False)
class Measures:
    """Where less is better, the objective is minus the measure."""

    instance: Instance
    busy: float = 0.0  # above 0, cover is MEXCLP's expected cover
    district: Ints | None = None  # each point's, numbered
    drives: TravelTimes | None = None  # every pair, in range or not

    @cached_property
    def parts(self) -> dict[Measure, list[Objective]]:
        """The measures that there are inputs for. Each is the least of its parts."""
        instance, limits, people = self.instance, self.instance.limits, self.instance.demand.population
        none, each = np.zeros(len(limits.capacity)), np.ones(len(limits.capacity))
        parts: dict[Measure, list[Objective]] = {
            Measure.COVER: [self._cover(np.ones(len(people), dtype=bool))],
            Measure.BACKUP: [Cover(instance.travel, _percent(people), depth=2)],
        }
        if self.district is not None:
            lived_in = np.unique(self.district[people > 0] if people.any() else self.district)
            parts[Measure.DISTRICT] = [self._cover(self.district == number) for number in lived_in]
        if self.drives is not None:
            everywhere = replace(instance, in_range=self.drives)
            parts[Measure.DRIVE] = [Drive(everywhere.travel, _percent(everywhere.weight) / 100)]
        if limits.cost.any() or limits.vehicle_cost:
            parts[Measure.COST] = [Usage(limits.cost, limits.vehicle_cost * each, limits.capacity)]
        parts[Measure.STATIONS] = [Usage(each, none, limits.capacity)]
        parts[Measure.VEHICLES] = [Usage(none, each, limits.capacity)]
        return parts

    @cached_property
    def up_to_two(self) -> Cover:
        """Plain cover plus backup. Unlike backup alone, it gains from a first vehicle, and has a tight relaxation."""
        return Cover(self.instance.travel, _percent(self.instance.demand.population), shares=[1.0, 1.0])

    def objective(self, measure: Measure, target: float | None = None) -> Objective:
        parts = self.parts[measure]
        if target is None and len(parts) == 1:
            return parts[0]
        return Least(parts, np.inf if target is None else measure.sign * target)

    def no_worse_than(self, measure: Measure, figure: float) -> AtLeast:
        return AtLeast(self.parts[measure], measure.sign * figure)

    def figures(self, fleet: Ints) -> dict[Measure, float]:
        return {measure: abs(self.objective(measure).value(fleet)) for measure in self.parts}

    def _cover(self, points: Bools) -> Cover:
        instance = self.instance
        shares = answer_chances(instance.limits.vehicles, self.busy, False)
        return Cover(with_points(instance.travel, points), _percent(instance.demand.population[points]), shares=shares)


def _percent(weight: Floats) -> Floats:
    return 100 * weight / (weight.sum() or 1.0)
