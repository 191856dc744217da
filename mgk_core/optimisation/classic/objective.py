"""What the search asks of a model. A fleet is a count of vehicles at each site."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...model.times import TravelTimes
from ..milp import Milp

# Values closer than this share of a goal's scale are tied: their sums were only taken in another order.
TIE = 1e-11


class Linear(NamedTuple):
    variables: Ints
    gains: Floats
    constant: float = 0.0


class Prices(ABC):
    """A goal with its points' rows priced out, which leaves one profit a vehicle at each site.

    At any prices from 0 to `ceiling`, no fleet is worth more than the constant plus its vehicles' profits.
    """

    start: Floats
    ceiling: Floats
    pace: Floats  # the size of each price, relative to the others

    @abstractmethod
    def profits(self, prices: Floats) -> tuple[float, Floats]:
        """The constant, and each site's profit."""

    @abstractmethod
    def slope(self, prices: Floats, fleet: Ints) -> Floats:
        """How the bound grows with each price, while this fleet is the most profitable."""


class Objective(ABC):
    """A figure to maximise."""

    scale: float  # about the most that the figure can vary by
    ceiling: float  # no fleet is worth more
    pairs: int  # of sites and points: the work in one pass
    whole: bool = False  # the figure is always a whole number
    lumpy: bool = False  # it pays only for several vehicles at once, which leaves a programme's bound far off

    @property
    def tie(self) -> float:
        return TIE * self.scale

    def is_met(self, fleet: Ints) -> bool:
        """Whether the fleet gives every point what it must have."""
        return True

    @abstractmethod
    def value(self, fleet: Ints) -> float:
        """The figure, less a penalty for a fleet that does not meet the goal."""

    @abstractmethod
    def gains(self, fleet: Ints, count: int) -> Floats:
        """What `count` more vehicles at each site would add."""

    @abstractmethod
    def only(self, sites: Bools) -> Objective:
        """The same goal for fleets that use no other sites, made as small as that allows."""

    @abstractmethod
    def prices(self, fleet: Ints) -> Prices:
        """`fleet` is a good one, to start from."""

    @abstractmethod
    def formulate(self, model: Milp, vehicles: Ints, seen: Sequence[Ints]) -> Linear:
        """Add the goal's rows. The figure must be exact for the fleets seen, and may be too high for others."""


def is_better(goals: Sequence[Objective], fleet: Ints, than: Ints) -> bool:
    """By the first goal that tells the two apart."""
    for goal in goals:
        difference = goal.value(fleet) - goal.value(than)
        if abs(difference) > goal.tie:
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
