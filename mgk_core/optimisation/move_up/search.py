"""The compliance table with the most calls in time, within a limit on moves.

Expected cover proposes orders of posts, and says which moves are worth most. Simulation on common calls judges them.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.monitor import Monitor
from ...model.compliance import ComplianceTable, Stand
from ...simulation.calls import Calls, draw_calls
from ...simulation.deployment import Deployment
from ...simulation.move_up.dispatch import dispatch_roaming
from ...simulation.targets import Reach
from .nested import NestedCover


@dataclass(frozen=True)
class Tuning:
    # The chance that a vehicle is not in its place, and the spread of a blur on the reach, which rewards being near.
    variants: tuple[tuple[float, float], ...] = ((0.1, 0.03), (0.05, 0.03), (0.2, 0.0), (0.1, 0.0), (0.3, 0.08))
    sampled_calls: int = 4096  # that expected cover is measured on
    search_work: int = 8000  # rounds of local search times the square of the fleet
    trial_work: int = 240_000  # simulated calls times the fleet, for each table
    fewest_trial_calls: int = 4000
    final_factor: int = 3  # the finalists' trials are so many times as long
    shares: tuple[float, ...] = (
        1.0,
        0.85,
        0.7,
        0.55,
        0.4,
        0.25,
        0.15,
        0.07,
        0.0,
    )  # of the possible moves, the best first
    headroom: float = 0.97  # of the limit, so that fresh calls stay within it


TUNING = Tuning()


@dataclass(frozen=True, eq=False)
class _Trial:
    table: ComplianceTable
    on_time: float  # weighted by class
    moves: float  # a vehicle in 12 hours
    found_free: Ints


class TableSearch:
    def __init__(self, deployment: Deployment, rng: np.random.Generator) -> None:
        """Vehicles may stand at any post of the deployment's own move-up."""
        if deployment.move_up is None:
            raise ValueError("The deployment has no posts.")
        self._deployment, self._move_up, self._rng = deployment, deployment.move_up, rng
        self._fleet = deployment.roster.most_on_duty

    def candidates(self, most_moves: float, monitor: Monitor) -> list[ComplianceTable]:
        """The best table first, and then the same with ever fewer moves, down to none."""
        limit = most_moves * TUNING.headroom
        calls = self._calls(1)
        free = np.bincount(self._trial({}, calls, monitor).found_free, minlength=self._fleet + 1)[1:]
        chances = (free + 0.01 * free.max() + 1) / len(calls)  # a number that is seldom seen still gets a sound place
        ladders: list[list[ComplianceTable]] = []
        shares, rung = [], 0
        for done, variant in enumerate(TUNING.variants):
            step = monitor.span(0.6 * done / len(TUNING.variants), 0.6 * (done + 1) / len(TUNING.variants))
            ladder = self._ladder(chances, *variant, step)
            if ladder[rung:] not in ladders:
                while (trial := self._trial(ladder[rung], calls, step)).moves > limit and rung + 1 < len(ladder):
                    rung += 1
                ladders.append(ladder[rung:])
                shares.append(trial.on_time)
        # Fewer moves may do as well or better, so the next rungs of the two best ladders are tried too.
        finalists = [
            ladders[at][down:] for at in np.argsort(shares)[::-1][:2] for down in range(min(2, len(ladders[at])))
        ]
        finalists = [each for at, each in enumerate(finalists) if each[0] not in (other[0] for other in finalists[:at])]
        if len(finalists) == 1:
            return finalists[0]
        calls, scores = self._calls(TUNING.final_factor), []
        for done, ladder in enumerate(finalists):
            monitor.progress(0.6 + 0.4 * done / len(finalists))
            trial = self._trial(ladder[0], calls, monitor)
            scores.append((trial.moves <= limit, trial.on_time))
        return finalists[scores.index(max(scores))]

    def _ladder(self, chances: Floats, absent: float, blur: float, monitor: Monitor) -> list[ComplianceTable]:
        """One order of posts, as tables that allow ever fewer moves."""
        cover = NestedCover(*self._sample(blur), chances, absent)
        order = cover.best_order(min(TUNING.search_work // self._fleet**2, 3 * self._fleet), self._rng, monitor)
        worth, is_stand = cover.worth_of_moves(order), np.tri(len(order), dtype=bool)
        # A post's vehicle is taken about as often as any other's, when one more than that number was free.
        often = (np.append(chances[1:], 0.0) / np.arange(2, len(order) + 2))[:, None] * is_stand
        best_first = np.argsort(-np.where(is_stand, worth, -np.inf), axis=None, kind="stable")
        share = np.zeros(worth.size)
        share[best_first] = np.cumsum(often.ravel()[best_first]) / (often.sum() or 1.0)
        return [self._table(order, (share.reshape(worth.shape) <= most + 1e-9) & (most > 0)) for most in TUNING.shares]

    def _sample(self, blur: float) -> tuple[Bools, Floats]:
        """Calls spread evenly over classes, points and luck: which posts reach each in time, and its weight."""
        demand, service, ways = self._deployment.demand, self._deployment.service, self._move_up.ways
        in_time, weights = [], []
        for position, (share, call_class) in enumerate(zip(service.shares, service.classes)):
            count = math.ceil(TUNING.sampled_calls * share)
            if count:
                points = np.cumsum(demand.rate).searchsorted((np.arange(count) + 0.5) / count * demand.rate.sum())
                reach = Reach(demand, service, position).draw(points) * self._rng.lognormal(0, blur, count)
                in_time.append(ways.minutes[: len(ways.sites), len(ways.sites) + points] <= reach)
                weights.append(np.full(count, call_class.weight * share / count))
        return np.hstack(in_time), np.concatenate(weights)

    def _table(self, order: Ints, move: Bools) -> ComplianceTable:
        sites, table = self._move_up.ways.sites[order].tolist(), {}
        for free in range(1, len(sites) + 1):
            moved_for = {site for site, moves in zip(sites[:free], move[free - 1]) if moves}
            table[free] = tuple(Stand(site, count, site in moved_for) for site, count in Counter(sites[:free]).items())
        return table

    def _calls(self, factor: int) -> Calls:
        demand, cycle = self._deployment.demand, self._deployment.cycle
        count = factor * max(min(TUNING.trial_work // self._fleet, 1000 * self._fleet), TUNING.fewest_trial_calls)
        minutes = count / math.fsum(demand.rate)
        return draw_calls(
            demand, self._deployment.service, 0.0, math.ceil(minutes / cycle) * cycle if cycle else minutes, self._rng
        )

    def _trial(self, table: ComplianceTable, calls: Calls, monitor: Monitor) -> _Trial:
        deployment = self._deployment
        found = dispatch_roaming(deployment, replace(self._move_up, table=table), calls, monitor)
        weights = np.array([each.weight for each in deployment.service.classes])[calls.call_class[calls.first]]
        shifts = (deployment.roster.size * deployment.roster.duty).sum() * calls.time[-1] / (12 * 60)
        return _Trial(table, float(weights @ found.in_time), len(found.moves) / shifts, found.found_free)
