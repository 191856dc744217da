"""Plans near a given one, the most promising by the surrogate first."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, zip_longest

import numpy as np

from ...common.arrays import Ints
from ...common.monitor import Monitor
from ...model.roster_limits import RosterLimits
from .anneal import recreate, ruin, vehicle_worth
from .surrogate import Surrogate
from .tuning import TUNING

Move = tuple[float, int, int, int, int]  # its loss, site and duty, and the new site and duty


def neighbours(
    model: Surrogate, limits: RosterLimits, counts: Ints, most: int, rng: np.random.Generator, monitor: Monitor
) -> Iterator[Ints]:
    """Each kind of move gets its turns, as the surrogate errs more between kinds than within one."""
    model.become(counts)
    same_duty, other_duty = _single_moves(model, limits, most, monitor)
    several = [*_station_moves(model, limits, monitor), *_kicks(model, limits, most // 2, rng, monitor)]
    several.sort(key=lambda scored: -scored[0])
    moved = (_moved(model, limits, counts, move, rng, monitor) for move in same_duty)
    swapped = (_moved(model, limits, counts, move, rng, monitor) for move in other_duty)
    for plan in chain.from_iterable(zip_longest(moved, moved, swapped, (plan for _, plan in several))):
        if plan is not None and limits.allows(plan):
            yield plan


def _single_moves(model: Surrogate, limits: RosterLimits, most: int, monitor: Monitor) -> tuple[list[Move], list[Move]]:
    """Those that keep their duty, and those that change it."""
    state = model.state
    same: list[Move] = []
    other: list[Move] = []
    for site, duty in np.argwhere(model.counts > limits.kept).tolist():
        monitor.check()
        model.change(site, duty, -1)
        gains = model.gains()
        losses = np.where(limits.room(model.counts), gains[site, duty] - gains, np.inf)
        losses[site, duty] = np.inf
        for new_duty, column in enumerate(losses.T):
            best = np.argsort(column, kind="stable")[: most if new_duty == duty else 2].tolist()
            moves = [(float(column[to]), site, duty, to, new_duty) for to in best if column[to] < np.inf]
            (same if new_duty == duty else other).extend(moves)
        model.restore(state)
    # The best move between each two duties comes before the second best between any.
    places: dict[tuple[int, int], int] = {}
    turns = []
    for move in sorted(other):
        places[move[2], move[4]] = places.get((move[2], move[4]), 0) + 1
        turns.append((places[move[2], move[4]], move))
    return sorted(same), [move for _, move in sorted(turns)]


def _moved(
    model: Surrogate, limits: RosterLimits, counts: Ints, move: Move, rng: np.random.Generator, monitor: Monitor
) -> Ints:
    """With any hours or money that the move frees spent again."""
    _, site, duty, new_site, new_duty = move
    plan = counts.copy()
    plan[site, duty] -= 1
    plan[new_site, new_duty] += 1
    if (duty == new_duty and limits.sites.budget is None) or not limits.room(plan).any():
        return plan
    model.become(plan)
    recreate(model, limits, 0.0, rng, monitor)
    return model.counts.copy()


def _station_moves(model: Surrogate, limits: RosterLimits, monitor: Monitor) -> Iterator[tuple[float, Ints]]:
    """All of a station's vehicles together, to the few best closed sites."""
    state, counts = model.state, model.counts.copy()
    for site in np.flatnonzero((counts.sum(axis=1) > 1) & ~limits.kept.any(axis=1)).tolist():
        monitor.check()
        duties = np.flatnonzero(counts[site]).tolist()
        for duty in duties:
            model.change(site, duty, -int(counts[site, duty]))
        emptied, gains = model.state, model.gains() @ counts[site]
        closed = np.flatnonzero(limits.room(model.counts)[:, duties].all(axis=1) & ~counts.any(axis=1))
        for to in closed[np.argsort(-gains[closed], kind="stable")[:3]].tolist():
            for duty in duties:
                model.change(to, duty, int(counts[site, duty]))
            yield model.merit(), model.counts.copy()
            model.restore(emptied)
        model.restore(state)


def _kicks(
    model: Surrogate, limits: RosterLimits, count: int, rng: np.random.Generator, monitor: Monitor
) -> Iterator[tuple[float, Ints]]:
    """Annealing's own moves, which shift several neighbours at once."""
    state, noise = model.state, TUNING.kick_temperature * vehicle_worth(model.counts)
    for _ in range(count * bool((model.counts > limits.kept).any())):
        ruin(model, limits, rng)
        recreate(model, limits, noise, rng, monitor)
        yield model.merit(), model.counts.copy()
        model.restore(state)
