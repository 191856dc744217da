"""What a plan can be judged on, and the goals that a user sets for each."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Measure(Enum):
    """The name, in lower case, is the word in tables."""

    COVER = "Population covered (%)"
    BACKUP = "Population with two vehicles in range (%)"
    DISTRICT = "Cover of the worst district (%)"
    DRIVE = "Mean drive (min)"
    COST = "Cost"
    STATIONS = "Stations"
    VEHICLES = "Vehicles"

    @property
    def word(self) -> str:
        return self.name.lower()

    @property
    def sign(self) -> int:
        """1 where more is better, and -1 where less is."""
        return 1 if self in (Measure.COVER, Measure.BACKUP, Measure.DISTRICT) else -1


@dataclass(frozen=True)
class Goal:
    measure: Measure
    target: float | None = None  # None asks for the best there is
    weight: float = 1.0  # for each unit of the measure, against the goals of the same priority
    priority: int = 1  # the least comes first

    def shortfall(self, figure: float) -> float:
        return 0.0 if self.target is None else max(round(self.measure.sign * (self.target - figure), 9), 0.0)
