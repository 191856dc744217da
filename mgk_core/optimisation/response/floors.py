"""The least share in time that each district must get, as an exact penalty."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Numeric
from .tuning import TUNING


@dataclass(frozen=True, eq=False)
class Floors:
    """Arrays have one entry a district, along their last axis."""

    percent: Floats | None = None
    safety: Numeric = 0.0  # points more that are aimed for, so that fresh calls will bear the plan out

    def __bool__(self) -> bool:
        return self.percent is not None

    def missed_by(self, districts: Floats) -> Floats:
        """In points, and below 0 for a district with some to spare."""
        return (0.0 if self.percent is None else self.percent) - districts

    def are_met(self, districts: Floats) -> bool:
        return not self or bool((self.missed_by(districts) <= 1e-6).all())

    def penalty(self, districts: Floats) -> Floats:
        """Mostly for the worst district, so that floors that cannot be met are missed by as little as can be."""
        short = np.maximum(self.missed_by(districts) + self.safety, 0.0)
        return TUNING.penalty * (short.max(axis=-1) + short.mean(axis=-1))
