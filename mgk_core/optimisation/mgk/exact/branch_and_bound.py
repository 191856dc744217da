"""Best-first branch and bound on whether a column is in the fleet, with a Lagrangian relaxation at each node."""

from __future__ import annotations

import bisect

import numpy as np

from ....common.arrays import Bools
from ....common.effort import Effort
from .columns import Fleet
from .lagrangian import LagrangianRelaxation


class BranchAndBound:
    """Together the nodes hold every plan that is better than the incumbent."""

    def __init__(self, root: LagrangianRelaxation) -> None:
        self._root = root
        self._open, self._bounds = [root.copy()], [root.bound]  # in rising order of bound
        self._leaves: list[LagrangianRelaxation] = []  # their fleet is fixed, so only the packing is in doubt

    def worst(self, covered: float) -> LagrangianRelaxation | None:
        """The open node with the highest bound."""
        return self._open[-1] if self._open and not self._open[-1].proves(covered) else None

    def branch(self, covered: float, effort: Effort) -> Fleet | None:
        """Branch on the worst node. If it has only one fleet, make it a leaf and return that, to be packed."""
        node, _ = self._open.pop(), self._bounds.pop()
        if not _undecided(node).any():
            return self._leaf(node, covered, effort)
        doubt = node.usage * (1.15 - node.usage) * node.columns.vehicles
        column = int(np.where(_undecided(node), doubt, -1.0).argmax())
        inside, outside = node.copy(), node
        inside.fix(column)
        outside.alive[column] = False
        for child in (inside, outside):
            # With few columns the gap lies in whole points, which only the volume algorithm sees.
            if self._root.has_few_columns and child.columns.has_large_points:
                child.tighten(covered, effort, rounds=1)
            else:
                child.anneal(child.columns.tuning.node, covered, effort)
            if not child.proves(covered):
                place = bisect.bisect(self._bounds, child.bound)
                self._open.insert(place, child)
                self._bounds.insert(place, child.bound)
        return None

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
