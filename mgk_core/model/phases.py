"""A building programme: phases, each with its money and its forecast, and what each one changes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Floats, Ints
from .limits import Limits
from .standard import ROUNDING

OPEN, MOVE, CLOSE, ADD, REMOVE = ACTIONS = ("open", "move", "close", "add", "remove")


@dataclass(frozen=True, eq=False)
class Phase:
    name: str
    budget: float
    growth: Floats  # one entry a point: its calls in this phase over today's
    new_vehicles: int | None = None  # the most that it may add


@dataclass(frozen=True, eq=False)
class Prices:
    """Each is paid once. Closing a station or moving a vehicle neither costs nor earns."""

    site: Floats  # to open; 0 where a station stands today
    vehicle: float  # to add

    def of_change(self, before: Ints, after: Ints) -> float:
        """Between two plans of sites × duties."""
        opened = after.any(axis=1) & ~before.any(axis=1)
        return float(self.site[opened].sum() + self.vehicle * np.maximum((after - before).sum(axis=0), 0).sum())


@dataclass(frozen=True, eq=False)
class Programme:
    """Plans are sites × duties."""

    sites: Limits  # those that hold throughout; its costs, budget and fleet are not used
    today: Ints
    prices: Prices
    new_duty: int  # that added vehicles work
    carry_over: bool  # whether a phase may spend what earlier ones did not


@dataclass(frozen=True)
class Action:
    kind: str
    site: int
    change: int  # in its vehicles
    replaces: int | None = None  # the station that moves here


def actions_between(before: Ints, after: Ints, drive: Floats) -> list[Action]:
    """A station moves when a site opens in the middle of its district as it closes. `drive` is sites × points."""
    was, now = before.sum(axis=1), after.sum(axis=1)
    stations = np.flatnonzero(was)
    closed, actions = set(np.flatnonzero((was > 0) & (now == 0)).tolist()), []
    for site in np.flatnonzero((before != after).any(axis=1)).tolist():
        change = int(now[site] - was[site])
        if was[site] and now[site]:
            swapped = (after - before)[site]
            gained, lost = int(swapped[swapped > 0].sum()), int(swapped[swapped < 0].sum())
            actions += [Action(kind, site, count) for kind, count in ((ADD, gained), (REMOVE, lost)) if count]
        elif was[site]:
            actions.append(Action(CLOSE, site, change))
        elif (nearest := int(stations[drive[stations, drive[site].argmin()].argmin()])) in closed:
            closed.remove(nearest)
            actions.append(Action(MOVE, site, change, nearest))
        else:
            actions.append(Action(OPEN, site, change))
    return sorted(actions, key=lambda action: ACTIONS.index(action.kind))


def programme_faults(programme: Programme, phases: Sequence[Phase], plans: Sequence[Ints]) -> list[str]:
    """Every promise that the plans break. It shares no code with the search."""
    faults, sites, before, left = [], programme.sites, programme.today, 0.0
    was_open = programme.today.any(axis=1)
    for phase, plan in zip(phases, plans):
        is_open, were_open, added = plan.any(axis=1), before.any(axis=1), int(plan.sum() - before.sum())
        budget = phase.budget + left * programme.carry_over
        left = budget - programme.prices.of_change(before, plan)
        closed = int((was_open & ~is_open).sum())
        broken = {
            "overspends": left < -2 * ROUNDING * (budget + programme.prices.vehicle * before.sum()),
            "adds too many vehicles": phase.new_vehicles is not None and added > phase.new_vehicles,
            "closes what was built": (were_open & ~was_open & ~is_open).any(),
            "reopens what was closed": (was_open & ~were_open & is_open).any(),
            "lacks a required site": (sites.required & ~is_open).any(),
            "closes too many stations": sites.max_closed is not None and closed > sites.max_closed,
        }
        faults += [f"phase '{phase.name}' {fault}" for fault, holds in broken.items() if holds]
        before = plan
    return faults
