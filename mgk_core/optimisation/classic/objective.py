"""What the search asks of a model. A fleet is a count of vehicles at each site."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...model.times import TravelTimes
from ..milp import Milp

# Values closer than this share of an objective's scale are tied: their sums were only taken in another order.
TIE = 1e-11


class Linear(NamedTuple):
    variables: Ints
    gains: Floats
    constant: float = 0.0


class Incumbent(NamedTuple):
    fleet: Ints
    bound: float  # on the last objective; -inf when no fleet can meet them all


class Relaxation(ABC):
    """The Lagrangian relaxation of an objective's rows, which leaves one profit a vehicle at each site.

    At any multipliers from 0 to `ceiling`, no fleet is worth more than the constant plus its vehicles' profits.
    """

    start: Floats
    ceiling: Floats
    scaling: Floats  # of each multiplier's step, relative to the others
    work: int = 0  # the pairs in one step, where they may be too many for all the steps

    @abstractmethod
    def profits(self, multipliers: Floats) -> tuple[float, Floats]:
        """The constant, and each site's profit."""

    @abstractmethod
    def subgradient(self, multipliers: Floats, fleet: Ints) -> Floats:
        """How the bound grows with each multiplier, while this fleet is the most profitable."""


class Objective(ABC):
    """A figure to maximise. A new one needs `value` and `formulate`; the rest makes it quicker to solve."""

    scale: float = 1.0  # about the most that the figure can vary by
    ceiling: float = np.inf  # no fleet is worth more
    pairs: int = 0  # of sites and points: the work in one pass
    coefficients: int = 0  # its formulation has at least so many, where that may be too many to build
    whole: bool = False  # the figure is always a whole number
    all_or_nothing: bool = False  # it pays only for several vehicles at once, so its linear relaxation is weak

    @abstractmethod
    def value(self, fleet: Ints) -> float:
        """The figure, less a penalty for a fleet that does not meet the objective's own constraints."""

    @abstractmethod
    def formulate(self, model: Milp, vehicles: Ints, seen: Sequence[Ints]) -> Linear:
        """Add the objective's rows. The figure must be exact for the fleets seen, and may be too high for others."""

    @property
    def tie(self) -> float:
        return TIE * self.scale

    def is_met(self, fleet: Ints) -> bool:
        return True

    def gains(self, fleet: Ints, count: int) -> Floats:
        """What `count` more vehicles at each site would add."""
        return np.apply_along_axis(self.value, 1, fleet + count * np.eye(len(fleet), dtype=int)) - self.value(fleet)

    def only(self, sites: Bools) -> Objective:
        """The same objective for fleets that use no other sites, made as small as that allows."""
        return self

    def with_parts(self, change: Callable[[Objective], Objective]) -> Objective:
        """With each objective that it is made of, or itself if it is simple, changed so."""
        return change(self)

    def relax(self, fleet: Ints) -> Relaxation | None:
        """`fleet` is a good one, to start the multipliers from."""
        return None


def is_better(objectives: Sequence[Objective], fleet: Ints, than: Ints) -> bool:
    """By the first objective that tells the two apart."""
    for objective in objectives:
        difference = objective.value(fleet) - objective.value(than)
        if abs(difference) > objective.tie:
            return difference > 0
    return False


def site_sums(travel: TravelTimes, pair_values: Floats) -> Floats:
    sums = np.zeros(travel.n_sites)
    filled = travel.starts[:-1] < travel.starts[1:]
    if len(pair_values):
        sums[filled] = np.add.reduceat(pair_values, travel.starts[:-1][filled])
    return sums


def vehicles_in_range(travel: TravelTimes, fleet: Ints) -> Ints:
    counts = np.zeros(travel.n_points, dtype=int)
    for site in np.flatnonzero(fleet).tolist():
        counts[travel.point[travel.pairs_of(site)]] += fleet[site]
    return counts
