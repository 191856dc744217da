"""Best-first branch and bound on whether a column is in the fleet, with a Lagrangian relaxation at each node."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Bools
from ....common.effort import Effort
from .columns import Fleet
from .lagrangian import LagrangianRelaxation

_TURN, _LEAST_PROGRESS = 0.15, 0.1  # each such share of the work must close this share of the way to the aim


class BranchAndBound:
    """Together the nodes hold every plan that is better than the best known."""

    def __init__(self, root: LagrangianRelaxation) -> None:
        self._root = root
        self._open = [root.copy()]
        self._leaves: list[LagrangianRelaxation] = []  # their fleet is fixed, so only the packing is in doubt

    def worst(self, covered: float) -> LagrangianRelaxation | None:
        """The open node with the highest bound."""
        self._open = [node for node in self._open if not node.proves(covered)]
        return max(self._open, key=lambda node: node.bound, default=None)

    def branch(self, node: LagrangianRelaxation, covered: float, effort: Effort) -> Fleet | None:
        """Branch on an open node. If it has only one fleet, make it a leaf and return that, for the caller to pack."""
        self._open.remove(node)
        effort.spend(20 + 8 * len(self._open))
        if not _undecided(node).any():
            return self._leaf(node, covered, effort)
        self._open += _children(node)
        for child in self._open[-2:]:
            child.tighten(covered, effort, rounds=1)
        return None

    def branch_above(self, aim: float, covered: float, effort: Effort) -> None:
        """Branch on the worst nodes while their bound is above `aim` and the work lasts, and report."""
        while (worst := self.worst(covered)) is not None and worst.bound > aim and not effort.is_over():
            self.branch(worst, covered, effort.part(2.0))
        self.report(covered)

    def lower_to(self, aim: float, covered: float, effort: Effort) -> None:
        """The same, but give up once the bound falls too slowly to get there."""
        while self._root.bound > aim and not effort.is_over():
            before = self._root.bound
            self.branch_above(aim, covered, effort.part(_TURN))
            if before - self._root.bound < _LEAST_PROGRESS * (before - aim):
                return

    def _leaf(self, node: LagrangianRelaxation, covered: float, effort: Effort) -> Fleet | None:
        fleet = tuple(np.flatnonzero(node.alive).tolist())
        if not node.columns.problem.limits.allows(node.columns.vehicles_of(fleet)):
            return None
        node.tighten(covered, effort, rounds=3)
        self._leaves.append(node)
        return None if node.proves(covered) else fleet

    def report(self, covered: float) -> None:
        """Give the root the highest bound of any node, and only their columns."""
        left = [node for node in self._open + self._leaves if not node.proves(covered)]
        self._root.bound = max((node.bound for node in left), default=-np.inf)
        self._root.alive = sum((node.alive for node in left), self._root.alive & False) > 0


def _undecided(node: LagrangianRelaxation) -> Bools:
    site = node.columns.site
    rivals = np.bincount(site[node.alive], minlength=len(node.forced))
    return node.alive & ~(node.forced & (rivals == 1))[site]


def _children(node: LagrangianRelaxation) -> list[LagrangianRelaxation]:
    """The node with and without its most doubtful column."""
    columns = node.columns
    column = int(np.where(_undecided(node), node.usage * (1.2 - node.usage) * columns.vehicles, -1.0).argmax())
    inside, outside = node.copy(), node.copy()
    inside.alive[columns.site == columns.site[column]] = False
    inside.alive[column] = inside.forced[columns.site[column]] = True
    outside.alive[column] = False
    return [inside, outside]
