"""Opening, closing and moving stations to cut drive and wait, without losing cover."""

from __future__ import annotations

import numpy as np

from .....common.arrays import Floats
from .....common.effort import Effort
from .....model.plan import Plan
from .....model.problem import Problem
from ...tuning import Tuning
from .districts import Districts
from .exchange import exchange

NOWHERE = -1
_BLOCK_PAIRS = 500_000


def break_ties(problem: Problem, plan: Plan, effort: Effort, tuning: Tuning) -> Plan:
    """A valid plan that covers no fewer, with spare vehicles placed and every point as near as there is room for."""
    districts = Districts.of(problem, plan, effort.part(0.8))
    _finish(districts)
    districts = _without_idle_stations(_resite(_without_idle_stations(districts), tuning.failed_moves))
    districts.effort = effort
    _finish(districts)
    exchange(districts, tuning)
    _finish(districts)
    return districts.plan()


def _finish(districts: Districts) -> None:
    """Vehicles follow the points, and points then follow the room that the vehicles make."""
    for _ in range(2):
        districts.allot()
        districts.settle()


def _without_idle_stations(districts: Districts) -> Districts:
    problem, vehicles = districts.problem, districts.vehicles
    for site in np.setdiff1d(districts.sites, districts.station).tolist():
        fewer = vehicles * (np.arange(len(vehicles)) != site)
        vehicles = fewer if problem.limits.allows(fewer) else vehicles
    return Districts(problem, vehicles, districts.pair, districts.effort)


def _resite(current: Districts, trials: int) -> Districts:
    """Try the moves in order of promise. Those that fail are tried again only once no other is left."""
    effort, is_stale = current.effort, False
    failed: set[tuple[int, int]] = set()
    covered, cost = current.covered(), current.cost()
    while not effort.is_over():
        moves = [move for move in _promising_moves(current, cost, trials + len(failed)) if move not in failed]
        for move in moves[:trials]:
            trial = None if effort.is_over() else _moved(current, *move, covered)
            if trial is not None and (trial.covered(), -trial.cost()) > (covered, -cost * (1 - 1e-9)):
                current, covered, cost, is_stale = trial, trial.covered(), trial.cost(), bool(failed)
                break
            failed.add(move)
        else:
            if not is_stale:
                break
            failed, is_stale = set(), False
    return current


def _moved(current: Districts, closed: int, opened: int, covered: float) -> Districts | None:
    """A valid plan with that change of sites: everyone at the nearest station or, failing that, as near as they fit."""
    limits, vehicles = current.problem.limits, current.vehicles.copy()
    if opened != NOWHERE:
        vehicles[opened] = 1 if closed == NOWHERE else min(vehicles[closed], limits.capacity[opened])
    if closed != NOWHERE:
        vehicles[closed] = 0
    trial = Districts(current.problem, vehicles, current.pair, current.effort)
    kept = trial.pair
    trial.place(np.where(current.pair >= 0, trial.nearest, -1))
    if not trial.allot():
        trial.place(kept)
        if not (limits.allows(vehicles) and trial.is_valid() and opened != NOWHERE) and not trial.allot():
            return None
        while opened != NOWHERE and trial.pull(opened):
            pass
    trial.settle()
    return trial if trial.covered() >= covered and trial.allot() else None


def _promising_moves(current: Districts, cost: float, count: int) -> list[tuple[int, int]]:
    """Pairs of a site to close and a site to open, either of which may be NOWHERE, that the limits could allow."""
    freely, together = _drive_changes(current)
    waiting = cost - current.sums[4].sum()
    closing, opening = np.append(current.sites, NOWHERE), np.append(np.arange(current.problem.n_sites), NOWHERE)
    allowed, ranked = _allowed(current), []
    for change in (freely, together):
        hopeful = np.flatnonzero(allowed & (change < waiting))
        ranked.append(hopeful[np.argsort(change.ravel()[hopeful], kind="stable")[:count]])
    by_turns = np.argsort(np.concatenate([np.arange(len(ranking)) for ranking in ranked]), kind="stable")
    row, column = np.divmod(np.concatenate(ranked)[by_turns], len(closing))
    return list(dict.fromkeys(zip(closing[column].tolist(), opening[row].tolist())))


def _allowed(current: Districts) -> Floats:
    """In the layout of `_drive_changes`, whether the limits allow the move with one vehicle at each station."""
    limits, sites, is_open = current.problem.limits, current.sites, current.vehicles > 0
    allowed = np.append(~is_open & (limits.capacity > 0), True)[:, None] & np.ones(len(sites) + 1, dtype=bool)
    allowed[-1, -1] = False
    for use, slack in zip(limits.rows.opens + limits.rows.vehicles, limits.rows.slack(1 * is_open)):
        allowed &= np.append(use, 0.0)[:, None] - np.append(use[sites], 0.0) <= slack
    return allowed


def _drive_changes(current: Districts) -> tuple[Floats, Floats]:
    """The change in people × drive for each site opened (rows) and station closed (columns), the last of each none.

    First with every point free to choose, and then with the closed station's points moving to the new one together.
    """
    problem, sites = current.problem, current.sites
    travel, people = problem.travel, problem.demand.population * (current.pair >= 0)
    beyond = 1e4 * (float(current.drive[current.pair >= 0].max(initial=0.0)) + 1)  # stands for losing cover
    own = np.where(current.pair >= 0, current.drive, 0.0)
    fallback = _next_drive(current, beyond)
    slot = np.where(current.pair >= 0, np.searchsorted(sites, current.station), len(sites))
    shape = (problem.n_sites + 1, len(sites) + 1)
    freely = np.zeros(shape) + np.bincount(slot, people * (fallback - own), shape[1])
    together = np.zeros(shape) + np.bincount(slot, people * (beyond - own), shape[1])
    together[:, -1] = np.inf
    for first in range(0, len(travel.point), _BLOCK_PAIRS):
        block = slice(first, first + _BLOCK_PAIRS)
        site, point, drive = travel.site[block], travel.point[block], travel.minutes[block]
        current.effort.spend(200, 25 * len(point) + 100 * freely.size)
        weight, now, cell = people[point], own[point], site * np.int64(shape[1]) + slot[point]
        freely -= np.bincount(site, weight * np.maximum(now - drive, 0.0), shape[0])[:, None]
        spared = weight * np.maximum(fallback[point] - np.maximum(drive, now), 0.0)
        freely -= np.bincount(cell, spared, freely.size).reshape(shape)
        together -= np.bincount(cell, weight * (beyond - drive), freely.size).reshape(shape)
    return freely, together


def _next_drive(current: Districts, beyond: float) -> Floats:
    """Each point's drive from the next open station out from its own. Nearer ones are full, or it would be there."""
    travel, drive = current.problem.travel, np.full(current.problem.n_points, beyond)
    for site in current.sites.tolist():
        points, minutes = travel.point[travel.pairs_of(site)], travel.minutes[travel.pairs_of(site)]
        farther = (current.station[points] != site) & (minutes >= current.drive[points])
        drive[points[farther]] = np.minimum(drive[points[farther]], minutes[farther])
    return drive
