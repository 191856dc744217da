"""Every single change to today's fleet, ranked by the calls on time that it gains."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Monitor
from ...model.study import Sites
from ...simulation.stability import keeps_up
from ...simulation.statistics import batch_margin
from .area import Area
from .estimate import estimate
from .moves import changed
from .tuning import TUNING

OPEN, CLOSE, ADD, REMOVE = ACTIONS = ("open", "close", "add", "remove")
SLIGHT = 0.005  # points; a smaller difference is a tie however sure it is


@dataclass(frozen=True)
class Change:
    action: str
    site: int
    vehicles: int  # more at the site, or fewer


@dataclass(frozen=True)
class RankedChange:
    change: Change
    gain: float  # points of calls on time; NaN when the fleet could no longer keep up
    margin: float
    rank: int  # among the changes of its action; those that the noise cannot tell apart share one
    tied: bool


def possible_changes(sites: Sites) -> list[Change]:
    """A station opens with one vehicle more, and closes with all of its own. Required sites and room are respected."""
    today, room = sites.today, sites.today < sites.capacity
    wanted = {
        OPEN: ~sites.existing & room,
        CLOSE: (today > 0) & ~sites.required,
        ADD: sites.existing & room,
        REMOVE: today > sites.required,
    }
    return [
        Change(action, site, {CLOSE: -int(today[site]), REMOVE: -1}.get(action, 1))
        for action in ACTIONS
        for site in np.flatnonzero(wanted[action]).tolist()
    ]


def rank_changes(
    area: Area, today: Ints, changes: list[Change], rng: np.random.Generator, monitor: Monitor
) -> list[RankedChange]:
    """By action, the best first. All are screened on common calls, and the leaders measured again on many more."""
    sound = [change for change in changes if _keeps_up(area, today, change, monitor)]
    gains: dict[Change, Floats] = {}
    finalists = sound
    if len(sound) > TUNING.finalists * len(ACTIONS):
        calls = max(TUNING.screening_work // len(sound), TUNING.screening_calls)
        gains = _gains(area, today, sound, calls, rng, monitor.span(0, 0.5))
        finalists = [change for action in ACTIONS for change in _best_first(gains, action)[: TUNING.finalists]]
    gains = _anchored(gains, _gains(area, today, finalists, TUNING.final_calls, rng, monitor.span(0.5, 1)))
    ranked = []
    for action in ACTIONS:
        measured = _best_first(gains, action)
        overloaded = [change for change in changes if change.action == action and change not in gains]
        ranked += _with_ties(measured, gains)
        ranked += [RankedChange(each, np.nan, np.nan, len(measured) + 1, len(overloaded) > 1) for each in overloaded]
    return ranked


def _keeps_up(area: Area, today: Ints, change: Change, monitor: Monitor) -> bool:
    """Today's fleet does. One more vehicle cannot spoil that, unless it takes on calls that nobody reached."""
    monitor.check()
    fleet = changed(today, change.site, change.vehicles)
    if change.vehicles > 0:
        takes_on = np.isfinite(area.drive[change.site]) & np.isinf(area.drive[today > 0]).all(axis=0)
        if not takes_on.any():
            return True
    return not fleet.any() or keeps_up(area.deployment(fleet), monitor)


def _gains(
    area: Area, today: Ints, changes: list[Change], calls: int, rng: np.random.Generator, monitor: Monitor
) -> dict[Change, Floats]:
    """Batch by batch. Closing a station of one vehicle and removing that vehicle are one fleet, and get one figure."""
    moves = list(dict.fromkeys((change.site, change.vehicles) for change in changes))
    on_time = estimate(area, [today, *(changed(today, *move) for move in moves)], calls, rng, monitor).on_time
    by_move = dict(zip(moves, np.round(on_time[1:] - on_time[0], 8)))
    return {change: by_move[change.site, change.vehicles] for change in changes}


def _anchored(screened: dict[Change, Floats], final: dict[Change, Floats]) -> dict[Change, Floats]:
    """Both in one list. The finalists show how lucky the screening calls were, and that luck is taken out."""
    luck = {
        action: np.mean([screened[change] - final[change] for change in final if change.action == action], axis=0)
        for action in {change.action for change in screened}
    }
    return {**{change: gain - luck[change.action] for change, gain in screened.items()}, **final}


def _best_first(gains: dict[Change, Floats], action: str) -> list[Change]:
    return sorted((change for change in gains if change.action == action), key=lambda change: -gains[change].mean())


def _with_ties(changes: list[Change], gains: dict[Change, Floats]) -> list[RankedChange]:
    """A change shares the rank before it while it is within the noise of the first to hold that rank."""
    ranks: list[int] = []
    for position, change in enumerate(changes):
        rank = position + 1
        if ranks:
            behind = gains[changes[ranks[-1] - 1]] - gains[change]
            rank = ranks[-1] if behind.mean() <= max(float(batch_margin(behind)), SLIGHT) else rank
        ranks.append(rank)
    sharing = np.bincount(np.array(ranks, dtype=int))
    return [
        RankedChange(
            change, float(gains[change].mean()), float(batch_margin(gains[change])), rank, bool(sharing[rank] > 1)
        )
        for change, rank in zip(changes, ranks)
    ]
