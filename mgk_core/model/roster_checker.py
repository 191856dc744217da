"""Checks a roster from the raw limits, minute by minute. It shares no code with the search or its linear rows."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..common.arrays import Ints
from .checker import SLACK
from .roster import Roster, Shift
from .roster_limits import RosterLimits

MINUTES = 7 * 24 * 60


def roster_faults(limits: RosterLimits, roster: Roster) -> list[str]:
    """Every rule that the roster breaks; none for a valid one."""
    position = {(duty.type, duty.shift): at for at, duty in enumerate(limits.duties)}
    if any((crew.type, crew.shift) not in position or crew.vehicles < 1 for crew in roster):
        return ["a crew has no vehicle, or a type or shift that was not offered"]
    counts: Counter[tuple[int, int]] = Counter()
    for crew in roster:
        counts[crew.site, position[crew.type, crew.shift]] += crew.vehicles
    working = [_minutes_on_duty(duty.shift) for duty in limits.duties]
    amounts = _amounts(limits, counts, working)
    faults = [
        f"{name} is {value:g}, over the limit of {most:g}" for name, value, most in amounts if value > most * SLACK
    ]
    faults += [
        f"site {site} lacks a crew that must stay"
        for site, duty in np.argwhere(limits.kept).tolist()
        if counts[site, duty] < limits.kept[site, duty]
    ]
    opened = {crew.site for crew in roster}
    faults += [f"site {site} must be open" for site in np.flatnonzero(limits.sites.required) if site not in opened]
    return [*faults, *_unstaffed(limits, counts, working)]


def _minutes_on_duty(shift: Shift) -> Ints:
    middles = np.arange(MINUTES) + 0.5
    since_starts = [(middles - 60 * (24 * day + shift.start)) % MINUTES for day in shift.days]
    return (np.min(since_starts, axis=0) < 60 * shift.hours).astype(int)


def _amounts(
    limits: RosterLimits, counts: Counter[tuple[int, int]], working: list[Ints]
) -> Iterator[tuple[str, float, float]]:
    """Each limited amount's name, value and limit."""
    sites, opened = limits.sites, {site for site, _ in counts}
    totals = [sum(count for (_, own), count in counts.items() if own == duty) for duty in range(len(working))]
    hours = [minutes.sum() / 60 for minutes in working]
    all_hours = math.fsum(total * each for total, each in zip(totals, hours))
    spent = math.fsum([*(sites.cost[site] for site in opened), *(totals * limits.cost)])
    closed = sum(today > 0 and site not in opened for site, today in enumerate(sites.today))
    for name, value, most in (
        ("the number of stations", len(opened), sites.max_stations),
        ("the number of vehicles on duty", np.dot(totals, working).max(), sites.vehicles),
        # A shift that starts or ends within a minute may be counted up to a minute too long each day.
        ("the number of hours", all_hours - sum(totals) * 7 / 60, limits.hours),
        ("the cost", spent, sites.budget),
        ("the number of new stations", sum(not sites.existing[site] for site in opened), sites.max_new),
        ("the number of closed stations", closed, sites.max_closed),
    ):
        if most is not None:
            yield name, value, most
    for site in sorted(opened):
        at_once = np.max(sum(counts[site, duty] * own for duty, own in enumerate(working) if counts[site, duty]))
        yield f"the number of vehicles at site {site}", at_once, sites.capacity[site]
    for duty, total in enumerate(totals):
        yield f"the number on duty {duty}", total, max(limits.most[duty], limits.kept[:, duty].sum())
    for kind, share in limits.type_shares.items():
        own = [duty for duty, each in enumerate(limits.duties) if each.type == kind]
        most = share * all_hours + max((hours[duty] for duty in own), default=0.0)
        yield f"the hours of type '{kind}'", sum(totals[duty] * hours[duty] for duty in own), most


def _unstaffed(limits: RosterLimits, counts: Counter[tuple[int, int]], working: list[Ints]) -> Iterator[str]:
    for each in (each for each in limits.classes if each.share):
        for needs in (*combinations(each.needs, 1), each.needs):
            on_duty = np.zeros(MINUTES, dtype=int)
            for (_, duty), count in counts.items():
                on_duty += count * working[duty] * any(need.fits(limits.duties[duty].type) for need in needs)
            if on_duty.min() < sum(need.count for need in needs):
                yield f"class '{each.name}' lacks a vehicle in minute {on_duty.argmin()} of the week"
