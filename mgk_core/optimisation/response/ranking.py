"""Every single change to today's roster, ranked by the calls in time that it gains."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Monitor
from ...simulation.stability import keeps_up
from ...simulation.staffing import unmet_need
from ...simulation.statistics import batch_margin
from .changes import ACTIONS, Change
from .estimate import LANE_WORK, Estimator
from .problem import ResponseProblem
from .tuning import TUNING

SLIGHT = 0.01  # points; a smaller difference is a tie however sure it is
PLANS_AT_ONCE = 200


@dataclass(frozen=True)
class RankedChange:
    change: Change
    gain: float  # points of calls in time; NaN when the fleet could no longer keep up
    margin: float
    rank: int  # among the changes of its action; those that the noise cannot tell apart share one
    tied: bool


def rank_changes(
    problem: ResponseProblem, today: Ints, changes: list[Change], rng: np.random.Generator, monitor: Monitor
) -> list[RankedChange]:
    """By action, the best first, and for each site its best duty alone.

    All are screened on common calls, and the leaders measured again on many more.
    """
    sound = [change for change in changes if _keeps_up(problem, today, change, monitor)]
    work = int(today.sum()) + LANE_WORK
    finalists, calls = sound, min(TUNING.calls_per_vehicle * (3 * problem.load + 4), TUNING.ranked_calls)
    gains: dict[Change, Floats] = {}
    estimator = Estimator(problem, calls, rng, monitor)
    if len(sound) > TUNING.ranked_finalists * len(ACTIONS):
        screened = _gains(estimator, today, sound, TUNING.screening_work / (len(sound) * work), monitor.span(0, 0.6))
        gains = _best_duties(screened)
        finalists = [change for action in ACTIONS for change in _best_first(gains, action)[: TUNING.ranked_finalists]]
    gains = _best_duties(_anchored(gains, _gains(estimator, today, finalists, None, monitor.span(0.6, 1))))
    ranked = []
    for action in ACTIONS:
        measured = _best_first(gains, action)
        has_figure = {change.site for change in measured}
        overloaded = {each.site: each for each in changes if each.action == action and each.site not in has_figure}
        ranked += _with_ties(measured, gains)
        last, tied = len(measured) + 1, len(overloaded) > 1
        ranked += [RankedChange(each, np.nan, np.nan, last, tied) for each in overloaded.values()]
    return ranked


def _keeps_up(problem: ResponseProblem, today: Ints, change: Change, monitor: Monitor) -> bool:
    """Today's roster does. One more vehicle cannot spoil that, unless it takes on calls that nobody reached."""
    monitor.check()
    plan = change.applied_to(today)
    if plan.sum() > today.sum():
        lost = np.flatnonzero(np.isinf(problem.drive[np.flatnonzero(today.any(axis=1))[0]]))
        lost = lost[np.isfinite(problem.drive[change.site, lost])]
        if not np.isinf(problem.drive[np.ix_(today.any(axis=1), lost)]).all(axis=0).any():
            return True
    if not plan.any():
        return True
    deployment = problem.deployment(plan)
    return not unmet_need(problem.service, deployment.roster) and keeps_up(deployment, monitor)


def _gains(
    estimator: Estimator, today: Ints, changes: list[Change], calls: float | None, monitor: Monitor
) -> dict[Change, Floats]:
    """Batch by batch, on so many calls, or with None as exactly as can be.

    Closing a station of one vehicle and removing that vehicle are one plan, and get one figure.
    """
    alike = {change: (change.site, change.vehicles) for change in changes}
    distinct = list({key: change for change, key in alike.items()}.values())
    found: dict[tuple, Floats] = {}
    for first in range(0, len(distinct), PLANS_AT_ONCE):
        some = distinct[first : first + PLANS_AT_ONCE]
        step = monitor.span(first / len(distinct), (first + len(some)) / len(distinct))
        plans = [today, *(change.applied_to(today) for change in some)]
        if calls is None:
            on_time = estimator.exact(plans, step).on_time
        else:
            on_time = estimator.quick(plans, calls, step, anywhere=False).on_time
        found.update(zip((alike[change] for change in some), np.round(on_time[1:] - on_time[0], 8)))
    return {change: found[key] for change, key in alike.items()}


def _best_duties(gains: dict[Change, Floats]) -> dict[Change, Floats]:
    best = {(change.action, change.site): change for change in sorted(gains, key=lambda each: gains[each].mean())}
    return {change: gain for change, gain in gains.items() if best[change.action, change.site] is change}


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
