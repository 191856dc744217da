"""Best-first branch and bound on whether a column is in the fleet, with a Lagrangian relaxation at each node."""

from __future__ import annotations

import bisect
from dataclasses import dataclass

import numpy as np

from ....common.arrays import Bools
from ....common.effort import Effort
from .columns import Fleet
from .lagrangian import LagrangianRelaxation


@dataclass
class _Payoff:
    """How far one way of solving a node has lately lowered bounds, and for how much work."""

    fall: float = 0.0
    work: float = 0.0
    times: int = 0

    def note(self, fall: float, work: float) -> None:
        self.fall, self.work, self.times = 0.8 * self.fall + fall, 0.8 * self.work + work, self.times + 1

    @property
    def rate(self) -> float:
        return self.fall / (self.work or 1.0)


class BranchAndBound:
    """Together the nodes hold every plan that is better than the incumbent."""

    def __init__(self, root: LagrangianRelaxation) -> None:
        self._root = root
        self._open, self._bounds = [root.copy()], [root.bound]  # in rising order of bound
        self._leaves: list[LagrangianRelaxation] = []  # their fleet is fixed, so only the packing is in doubt
        self._smoothed, self._volume = _Payoff(), _Payoff()

    def worst(self, covered: float) -> LagrangianRelaxation | None:
        """The open node with the highest bound."""
        return self._open[-1] if self._open and not self._open[-1].proves(covered) else None

    def branch(self, covered: float, effort: Effort) -> Fleet | None:
        """Branch on the worst node. If it has only one fleet, make it a leaf and return that, to be packed."""
        node, _ = self._open.pop(), self._bounds.pop()
        if not _undecided(node).any():
            return self._leaf(node, covered, effort)
        # Large stations first: one of them overlaps more, and leaves fewer ways to use the other vehicles.
        doubt = node.usage * (1.15 - node.usage) * node.columns.vehicles.astype(float) ** 4
        column = int(np.where(_undecided(node), doubt, -1.0).argmax())
        inside, outside = node.copy(), node
        inside.fix(column)
        outside.alive[column] = False
        for child in (inside, outside):
            self._solve(child, covered, effort)
            if not child.proves(covered):
                place = bisect.bisect(self._bounds, child.bound)
                self._open.insert(place, child)
                self._bounds.insert(place, child.bound)
        return None

    def _solve(self, node: LagrangianRelaxation, covered: float, effort: Effort) -> None:
        """The smoothed dual is quicker, but only the volume algorithm sees that points and stations are whole."""
        if self._root.has_few_columns and node.columns.has_large_points:
            node.tighten(covered, effort, rounds=1)
            return
        tuning, bound, spent = node.columns.tuning, node.bound, effort.spent
        node.anneal(node.node_schedule, covered, effort)
        self._smoothed.note(bound - max(node.bound, covered), effort.spent - spent)
        pays = self._volume.rate >= tuning.volume_payoff * self._smoothed.rate
        if not node.proves(covered) and (pays or self._smoothed.times % tuning.volume_retry == 1):
            bound, spent = node.bound, effort.spent
            node.tighten(covered, effort, rounds=1)
            self._volume.note(bound - max(node.bound, covered), effort.spent - spent)

    def _leaf(self, node: LagrangianRelaxation, covered: float, effort: Effort) -> Fleet | None:
        fleet = tuple(np.flatnonzero(node.alive).tolist())
        if not node.columns.problem.limits.allows(node.columns.vehicles_of(fleet)):
            return None
        node.tighten(covered, effort, rounds=3)
        self._leaves.append(node)
        return None if node.proves(covered) else fleet

    def report(self, covered: float, effort: Effort) -> None:
        """Give the root the highest bound of any node, and only their columns."""
        effort.spend(20 + 5 * (len(self._open) + len(self._leaves)))
        left = [node for node in self._open + self._leaves if not node.proves(covered)]
        self._root.bound = max((node.bound for node in left), default=-np.inf)
        self._root.alive = sum((node.alive for node in left), self._root.alive & False) > 0


def _undecided(node: LagrangianRelaxation) -> Bools:
    site = node.columns.site
    rivals = np.bincount(site[node.alive], minlength=len(node.forced))
    return node.alive & ~(node.forced & (rivals == 1))[site]
