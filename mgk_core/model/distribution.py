"""A random quantity as a table of equally likely values, whether it is fixed, assumed or learnt from a record."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from statistics import NormalDist

import numpy as np

from ..common.arrays import Floats, Numeric

TABLE_SIZE = 4096
_GRID = 4 * TABLE_SIZE
_LEVELS = (np.arange(TABLE_SIZE) + 0.5) / TABLE_SIZE


@dataclass(frozen=True, eq=False)
class Distribution:
    values: Floats  # ascending; a constant has one

    @classmethod
    def constant(cls, value: float) -> Distribution:
        return cls(np.array([float(value)]))

    @classmethod
    def lognormal(cls, spread: float) -> Distribution:
        """With a median of 1, and a logarithm whose standard deviation is `spread`."""
        return cls(np.exp(spread * _normal_scores())) if spread else cls.constant(1.0)

    @classmethod
    def from_quantiles(cls, levels: Floats, quantiles: Floats) -> Distribution:
        """Straight between the quantiles, whose levels ascend within 0 to 1, and flat beyond them."""
        return cls(np.interp(_LEVELS, levels, quantiles)) if np.ptp(quantiles) else cls.constant(quantiles[0])

    @property
    def is_constant(self) -> bool:
        return len(self.values) == 1

    @property
    def mean(self) -> float:
        return float(self.values.mean())

    def quantile(self, level: Numeric) -> Floats:
        return self.values[np.minimum(np.asarray(level) * len(self.values), len(self.values) - 1).astype(int)]

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        if self.is_constant:
            return np.full(count, self.values[0])
        return self.values[rng.integers(len(self.values), size=count)]

    def chance_within(self, limit: Floats) -> Floats:
        if self.is_constant:
            return (limit >= self.values[0]).astype(float)
        cell = (limit - self.values[0]) * (_GRID / np.ptp(self.values)) + 1
        return self._chances[np.fmin(np.fmax(cell, 0), _GRID + 1).astype(np.intp)]

    @cached_property
    def _chances(self) -> Floats:
        """On an even grid over the values, with a cell for below them and one for above: quicker than a search."""
        middles = self.values[0] + np.ptp(self.values) * (np.arange(_GRID + 2) - 0.5) / _GRID
        return np.searchsorted(self.values, middles, side="right") / len(self.values)


@cache
def _normal_scores() -> Floats:
    return np.array([NormalDist().inv_cdf(level) for level in _LEVELS.tolist()])
