"""The smallest plan that the limits allow, or an error that says what would be enough."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...common.words import counted
from ...model.roster_limits import STAFFING, RosterLimits

MOST_NODES = 1_000


def least_plan(limits: RosterLimits) -> Ints:
    """It has the crews that must stay, the stations that must be open, and every call's response at every hour."""
    counts, sites = limits.kept.copy(), limits.sites
    price = limits.cost if limits.hours is None and limits.cost.all() else limits.weekly_hours
    staffed = counts.any(axis=1)
    # Stations that keep their crews need not be kept again for the limit on closures.
    others = replace(sites, today=sites.today * ~staffed, required=sites.required & ~staffed)
    closed = np.flatnonzero(others.least_fleet()).tolist()
    for duty in np.repeat(np.arange(len(price)), _cheapest_staffing(limits, price)).tolist():
        counts[closed.pop() if closed else _cheapest_site(limits, counts, duty), duty] += 1
    for site in closed:
        room = limits.room(counts)[site] if limits.room(counts)[site].any() else counts.sum(axis=0) < limits.most
        counts[site, np.where(room, price, np.inf).argmin()] += 1
    # A mix of types may call for more of those that staffing did not.
    while not limits.allows(counts) and (room := limits.room(counts)).any() and (limits.slack(counts) < 0).any():
        duty = int(np.where(room.any(axis=0), price, np.inf).argmin())
        counts[_cheapest_site(limits, counts, duty), duty] += 1
    if not limits.allows(counts):
        raise InputError(_what_would_be_enough(limits, counts))
    return counts


def _cheapest_staffing(limits: RosterLimits, price: Floats) -> Ints:
    """Vehicles to add on each duty: a set covering problem, by depth-first branch and bound from the greedy choice."""
    rows = limits.rows
    staffing = np.array(rows.names) == STAFFING
    gives, kept = -rows.vehicles[staffing], limits.kept.sum(axis=0)
    most = np.maximum(limits.most - kept, 0)
    best, best_price = np.zeros(len(price), dtype=int), np.inf
    seen: set[bytes] = set()
    stack = [best]
    while stack and (len(seen) < MOST_NODES or best_price == np.inf) and len(seen) < 10 * MOST_NODES:
        added = stack.pop()
        if added.tobytes() in seen or price @ added >= best_price:
            continue
        seen.add(added.tobytes())
        lacking = gives[gives @ (kept + added) < -rows.most[staffing]]
        if not len(lacking):
            best, best_price = added, price @ added
            continue
        helpers = np.flatnonzero((lacking[lacking.sum(axis=1).argmin()] > 0) & (added < most))
        by_merit = helpers[np.argsort(lacking.sum(axis=0)[helpers] / price[helpers], kind="stable")]
        stack += [added + (np.arange(len(price)) == duty) for duty in by_merit]
    return best


def _cheapest_site(limits: RosterLimits, counts: Ints, duty: int) -> int:
    sites = limits.sites
    fits = (counts @ limits.on_duty + limits.on_duty[duty]).max(axis=1) <= sites.capacity * sites.usable
    is_open = counts.any(axis=1)
    return int(
        np.lexsort((-sites.capacity, sites.cost, ~sites.existing * (sites.max_new is not None), ~is_open, ~fits))[0]
    )


def _what_would_be_enough(limits: RosterLimits, counts: Ints) -> str:
    totals, at_once = counts.sum(axis=0), (counts @ limits.on_duty).max(axis=1)
    why = "To keep today's crews (KEEP_CREWS)" if limits.kept.any() else "To open every station that must be"
    if limits.classes and (limits.kept.any() or limits.sites.least_fleet().any()):
        why += ", and to have a call's whole response on duty at every hour,"
    elif limits.classes:
        why = "To have a call's whole response on duty at every hour,"
    sites = limits.sites
    if not limits.kept.any() and (not sites.usable.any() or not sites.affords(limits.cost.min())):
        return "The limits allow no vehicle at any site. Loosen BUDGET, MAX_NEW or SITE_CAPACITY."
    if (at_once > sites.capacity).any() and (limits.slack(counts) >= 0).all():
        most = at_once[at_once > sites.capacity].max()
        return f"{why} a station needs room for {counted(most, 'vehicle')}. Raise MAX_PER_STATION or SITE_CAPACITY."
    name = limits.rows.names[int(np.argmax(limits.slack(counts) < 0))]
    needed = {
        "MAX_STATIONS": (counts.any(axis=1).sum(), "stations", sites.max_stations),
        "VEHICLES": ((totals @ limits.on_duty).max(), "vehicles", sites.vehicles),
        "UNIT_HOURS": (limits.weekly_hours @ totals, "vehicle-hours a week", limits.hours),
        "BUDGET": (limits.spending(counts), "in money", sites.budget),
    }
    if name in needed:
        enough, unit, limit = needed[name]
        return f"{why} a plan needs {enough:,.10g} {unit}, and {name} is {limit:,.10g}. Raise it to that or more."
    remedy = "Give more of the types that calls need (VEHICLE_TYPES, ROSTER or SHIFTS)"
    return f"{why} a plan needs more than the limits allow. {f'Loosen {name}' if 'MAX_' in name else remedy}."
