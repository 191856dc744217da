"""A fleet for each of several periods. The search sees them end to end, tied by shared stations or by staying open."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...model.checker import fleet_faults, require_valid
from ...model.limits import Limits
from ..milp import Milp, add_limits
from .compound import Sum, Term
from .constraints import SiteConstraints
from .instance import Instance
from .local_search import LocalSearch
from .objective import Incumbent, Objective, is_better
from .optimise import maximise
from .programme import solve_programme
from .search import SearchContext


class Period(NamedTuple):
    instance: Instance  # with the period's own demand, travel and limits
    objectives: Sequence[Objective]  # as `maximise` takes them; every period has as many
    weight: float


class Linked(ABC):
    """Each period keeps to its own limits, and a subclass says what ties them."""

    phases = 1

    def __init__(self, limits: Sequence[Limits]) -> None:
        self.each = [SiteConstraints(own) for own in limits]

    @abstractmethod
    def given(self, period: int, other: int, fleet: Ints) -> Limits:
        """Limits under which a period's fleet goes with this one of a neighbouring period."""

    @abstractmethod
    def _holds(self, fleets: Ints) -> bool: ...

    @abstractmethod
    def _room(self, fleets: Ints, count: int) -> Bools: ...

    @abstractmethod
    def _link(self, model: Milp, opened: Ints, vehicles: Ints) -> None: ...

    def split(self, values: Floats) -> Floats:
        return values.reshape(len(self.each), -1)

    def allows(self, fleet: Ints) -> bool:
        return all(map(SiteConstraints.allows, self.each, self.split(fleet))) and self._holds(self.split(fleet))

    def room(self, fleet: Ints, count: int) -> Bools:
        fleets = self.split(fleet)
        allowed = np.array([each.allows(own) for each, own in zip(self.each, fleets)])
        others_allowed = (~allowed).sum() == ~allowed
        room = np.array([each.room(own, count) for each, own in zip(self.each, fleets)])
        return (room & others_allowed[:, None] & self._room(fleets, count)).ravel()

    def most_profitable(self, profit: Floats) -> tuple[Ints, Floats]:
        fleets, costs = zip(*map(SiteConstraints.most_profitable, self.each, self.split(profit)))
        return np.concatenate(fleets), np.concatenate(costs)

    def add_to(self, model: Milp, sites: Bools) -> Ints:
        opened, vehicles = np.stack(
            [each.add_stations(model, own) for each, own in zip(self.each, self.split(sites))], 1
        )
        self._link(model, opened, vehicles)
        return vehicles.ravel()


class SharedStations(Linked):
    """The stations that any period uses, with any one period's vehicles, keep to the `whole` limits."""

    def __init__(self, limits: Sequence[Limits], whole: Limits) -> None:
        super().__init__(limits)
        self._whole = whole

    def given(self, period: int, other: int, fleet: Ints) -> Limits:
        limits = self.each[period].limits
        return replace(limits, capacity=limits.capacity * (fleet > 0))

    def _slack(self, fleets: Ints) -> Floats:
        """Rows by periods."""
        used, rows = fleets.any(axis=0).astype(int), self._whole.rows
        return rows.slack(used)[:, None] - rows.vehicles @ (fleets - used).T

    def _holds(self, fleets: Ints) -> bool:
        return bool((self._slack(fleets) >= 0).all())

    def _room(self, fleets: Ints, count: int) -> Bools:
        rows, slack = self._whole.rows, self._slack(fleets)
        opening = rows.opens * ~fleets.any(axis=0)
        own = ((opening + count * rows.vehicles)[:, None] <= slack[:, :, None]).all(axis=0)
        return own & (opening <= slack.min(axis=1, keepdims=True)).all(axis=0)

    def _link(self, model: Milp, opened: Ints, vehicles: Ints) -> None:
        sites = np.arange(opened.shape[1])
        used, opens = model.variables(np.zeros(len(sites))), np.repeat([1, 0], len(sites))
        for own in vehicles:
            add_limits(model, self._whole, np.concatenate([used, own]), np.tile(sites, 2), opens, 1 - opens)
        for own in opened:
            model.rows(len(sites), (sites, own, 1), (sites, used, -1), upper=0)


class StayOpen(Linked):
    """A station that is open in one period is open in all later ones. Each has one vehicle."""

    def __init__(self, limits: Sequence[Limits]) -> None:
        super().__init__(limits)
        self.phases = len(limits)

    def given(self, period: int, other: int, fleet: Ints) -> Limits:
        limits = self.each[period].limits
        return replace(limits, required=fleet > 0) if other < period else replace(limits, capacity=fleet)

    def _holds(self, fleets: Ints) -> bool:
        return bool((fleets[:-1] <= fleets[1:]).all())

    def _room(self, fleets: Ints, count: int) -> Bools:
        gaps = np.vstack([np.zeros_like(fleets[:1]), fleets[:-1] > fleets[1:]])
        open_next = np.vstack([fleets[1:] >= fleets[:-1] + count, np.ones_like(fleets[:1], dtype=bool)])
        return open_next & (gaps == gaps.sum())

    def _link(self, model: Milp, opened: Ints, vehicles: Ints) -> None:
        rows = np.arange(vehicles[1:].size)
        model.rows(len(rows), (rows, vehicles[:-1].ravel(), 1), (rows, vehicles[1:].ravel(), -1), upper=0)


def summed(objectives: Sequence[Objective], weights: Sequence[float], sites: int) -> Sum:
    """Each period's objective, on its own part of the fleet."""
    parts = (slice(at * sites, (at + 1) * sites) for at in range(len(weights)))
    return Sum(list(map(Term, objectives, weights, parts)))


def over_periods(periods: Sequence[Period], links: Linked, search: SearchContext) -> Incumbent:
    """The best fleets, as periods by sites, for the weighted sum. The periods' own bests bound it, and often are it."""
    sites, gap, steps = periods[0].instance.travel.n_sites, search.tuning.settled_gap, len(periods) + 1
    with search.tuned(branching_overtime=1):
        alone = [own.instance.best(own.objectives, search.step(at, steps), gap=gap) for at, own in enumerate(periods)]
    weights = [period.weight for period in periods]
    objectives = [summed(each, weights, sites) for each in zip(*(period.objectives for period in periods))]
    bound = objectives[-1].ceiling = sum(period.weight * best.bound for period, best in zip(periods, alone))
    fleet = np.concatenate([best.fleet for best in alone])
    if not links.allows(fleet):
        most = search.tuning.linked_all_or_nothing
        sizes = {name: min(getattr(search.tuning, name), most) for name in ("small", "core", "all_or_nothing")}
        usable = np.concatenate([period.instance.limits.usable for period in periods])
        sizes["most_annealing_steps"] = search.tuning.linked_annealing_steps
        with search.tuned(**sizes if objectives[-1].all_or_nothing else {}):
            fleet = _linked_fleet(periods, [best.fleet for best in alone], objectives, links, search)
            fleet, bound = maximise(objectives, links, fleet, search.step(steps - 1, steps), usable, gap)
    fleets = links.split(fleet)
    require_valid(
        [fault for period, own in zip(periods, fleets) for fault in fleet_faults(period.instance.limits, own)]
    )
    require_valid([] if links.allows(fleet) else ["the periods' stations do not go together"])
    return Incumbent(fleets, bound)


def _linked_fleet(
    periods: Sequence[Period], alone: list[Ints], objectives: Sequence[Objective], links: Linked, search: SearchContext
) -> Ints:
    """Keep one period's own best and fit the others to it; then a programme mixes the stations of those tries."""
    best = np.tile(periods[0].instance.limits.least_fleet(), len(periods))
    local, tried = LocalSearch(objectives, links, search), np.any(alone, axis=0)
    for anchor in np.argsort([-period.weight for period in periods], kind="stable")[: search.tuning.anchors].tolist():
        fleets = list(alone)
        for at in (*range(anchor + 1, len(periods)), *range(anchor - 1, -1, -1)):
            other = anchor if isinstance(links, SharedStations) else at + (1 if at < anchor else -1)
            instance = replace(periods[at].instance, limits=links.given(at, other, fleets[other]))
            fleets[at] = instance.local_optimum(periods[at].objectives, search)
            if objectives[-1].all_or_nothing:  # where a descent stops far short
                fleets[at] = LocalSearch(periods[at].objectives, instance.constraints, search).anneal(fleets[at])
        tried |= np.any(fleets, axis=0)
        if links.allows(fleet := np.concatenate(fleets)) and is_better(objectives, fleet := local.descend(fleet), best):
            best = fleet
    if objectives[-1].ceiling - objectives[-1].value(best) <= search.tuning.settled_gap * abs(objectives[-1].ceiling):
        return best
    mixed = solve_programme(
        objectives, links, best, np.tile(tried, len(periods)) | (best > 0), search, search.tuning.core
    )
    return mixed.fleet if mixed else best
