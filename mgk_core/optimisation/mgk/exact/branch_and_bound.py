"""A tighter bound, by splitting into cases on whether a column is in the fleet and pricing each case."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Bools
from ....common.effort import Effort
from .columns import Fleet
from .lagrangian import PriceBound

_ROUNDS = 1  # of price steps for each case
_TURN, _LEAST_PROGRESS = 0.15, 0.1  # each such share of the work must close this share of the way to the aim


class Cases:
    """Together the cases hold every plan that is better than the best known."""

    def __init__(self, root: PriceBound) -> None:
        self._root = root
        self._open = [root.copy()]
        self._settled: list[PriceBound] = []  # their fleet is fixed, so only the packing is in doubt

    def worst(self, covered: float) -> PriceBound | None:
        """The open case with the highest bound."""
        self._open = [case for case in self._open if not case.proves(covered)]
        return max(self._open, key=lambda case: case.bound, default=None)

    def split(self, case: PriceBound, covered: float, effort: Effort) -> Fleet | None:
        """Split an open case in two. If it has only one fleet, settle it and return that, for the caller to pack."""
        self._open.remove(case)
        effort.spend(20 + 8 * len(self._open))
        if not _undecided(case).any():
            return self._settle(case, covered, effort)
        self._open += _halves(case)
        for half in self._open[-2:]:
            half.tighten(covered, effort, _ROUNDS)
        return None

    def split_above(self, aim: float, covered: float, effort: Effort) -> None:
        """Split the worst cases while their bound is above `aim` and the work lasts, and report."""
        while (worst := self.worst(covered)) is not None and worst.bound > aim and not effort.is_over():
            self.split(worst, covered, effort.part(2.0))
        self.report(covered)

    def lower_to(self, aim: float, covered: float, effort: Effort) -> None:
        """The same, but give up once the bound falls too slowly to get there."""
        while self._root.bound > aim and not effort.is_over():
            before = self._root.bound
            self.split_above(aim, covered, effort.part(_TURN))
            if before - self._root.bound < _LEAST_PROGRESS * (before - aim):
                return

    def _settle(self, case: PriceBound, covered: float, effort: Effort) -> Fleet | None:
        fleet = tuple(np.flatnonzero(case.alive).tolist())
        if not case.columns.problem.limits.allows(case.columns.vehicles_of(fleet)):
            return None
        case.tighten(covered, effort, 3 * _ROUNDS)
        self._settled.append(case)
        return None if case.proves(covered) else fleet

    def report(self, covered: float) -> None:
        """Give the root the highest bound of any case, and only their columns."""
        left = [case for case in self._open + self._settled if not case.proves(covered)]
        self._root.bound = max((case.bound for case in left), default=-np.inf)
        self._root.alive = sum((case.alive for case in left), self._root.alive & False) > 0


def _undecided(case: PriceBound) -> Bools:
    site = case.columns.site
    rivals = np.bincount(site[case.alive], minlength=len(case.forced))
    return case.alive & ~(case.forced & (rivals == 1))[site]


def _halves(case: PriceBound) -> list[PriceBound]:
    """The case with and without its most doubtful column."""
    columns = case.columns
    column = int(np.where(_undecided(case), case.usage * (1.2 - case.usage) * columns.vehicles, -1.0).argmax())
    inside, outside = case.copy(), case.copy()
    inside.alive[columns.site == columns.site[column]] = False
    inside.alive[column] = inside.forced[columns.site[column]] = True
    outside.alive[column] = False
    return [inside, outside]
