"""`Limits` in the forms that a search needs: room for a move, the most profitable fleet, and a programme's rows."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...model.limits import Limits
from ..milp import Milp, add_limits


class Constraints(Protocol):
    phases: int  # the fleet is so many end to end, and a station of an early one can only move in all at once

    def allows(self, fleet: Ints) -> bool: ...

    def room(self, fleet: Ints, count: int) -> Bools:
        """The sites at which `count` more vehicles give an allowed fleet, even if this one is not."""

    def most_profitable(self, profit: Floats) -> tuple[Ints, Floats]:
        """A fleet that earns at least as much as any allowed one, and each site's reduced cost."""

    def add_to(self, model: Milp, sites: Bools) -> Ints:
        """Add variables for the vehicles, which only these sites may have, and return them."""


class SiteConstraints:
    phases = 1

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._most = self._most_vehicles()

    def allows(self, fleet: Ints) -> bool:
        return self.limits.allows(fleet)

    def room(self, fleet: Ints, count: int) -> Bools:
        return self.limits.room(fleet, count)

    def most_profitable(self, profit: Floats) -> tuple[Ints, Floats]:
        """Greedy, and so exact, for limits that count vehicles. Those on stations and money are loosened to such."""
        limits = self.limits
        order = np.argsort(-profit, kind="stable")
        fleet = limits.required.astype(int)
        if limits.max_closed is not None:
            closable = order[((limits.today > 0) & ~limits.required)[order]]
            keep = max(len(closable) - limits.max_closed, 0)
            fleet[closable[limits.capacity[closable] > 0][:keep]] = 1
        extra = ((limits.capacity - fleet) * (profit > 0))[order]
        if limits.max_new is not None:
            new = ~limits.existing[order]
            extra[new] = _first(extra[new], limits.max_new * limits.capacity.max() - fleet[~limits.existing].sum())
        fleet[order] += _first(extra, self._most - fleet.sum())
        least = float(profit[fleet > limits.required].min(initial=np.inf))
        given_up = least if fleet.sum() >= self._most else min(least, 0.0)
        return fleet, np.where(fleet > 0, 0.0, np.maximum(given_up - profit, 0.0))

    def add_to(self, model: Milp, sites: Bools) -> Ints:
        return self.add_stations(model, sites)[1]

    def add_stations(self, model: Milp, sites: Bools) -> tuple[Ints, Ints]:
        """The variables for whether each site is open, and for its vehicles."""
        limits, used = self.limits, np.flatnonzero(sites)
        capacity = limits.capacity * sites
        vehicles = model.variables(np.zeros(len(sites)), upper=capacity)
        if capacity.max() <= 1:
            add_limits(model, limits, vehicles[used], used, 1, 1)
            return vehicles, vehicles
        opened = model.variables(np.zeros(len(sites)), upper=capacity > 0)
        model.rows(len(sites), (used, vehicles[used], 1), (used, opened[used], -1), lower=0)
        opens = np.repeat([1, 0], len(used))
        add_limits(model, limits, np.concatenate([opened[used], vehicles[used]]), np.tile(used, 2), opens, 1 - opens)
        return opened, vehicles

    def _most_vehicles(self) -> int:
        limits = self.limits
        stations = limits.max_stations
        if limits.budget is not None:
            cheapest = np.sort(limits.cost[limits.capacity > 0] + limits.vehicle_cost).cumsum()
            stations = min(stations, sum(map(limits.affords, cheapest)))
        return min(limits.vehicles, int(np.sort(limits.capacity)[::-1][:stations].sum()))


def _first(counts: Ints, most: int) -> Ints:
    """The counts, cut off once they add up to `most`."""
    return np.clip(most - (counts.cumsum() - counts), 0, counts)
