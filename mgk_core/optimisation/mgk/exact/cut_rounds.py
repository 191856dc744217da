"""The closest-station cuts' side of a round of the smoothed dual: relax and cut."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Floats
from ....common.effort import Effort
from .closest_cuts import ClosestCuts, WorkingCuts
from .columns import Columns
from .descent import Descent
from .entries import Entries
from .separation import broken_cuts


class CutRound:
    """Multipliers are shares of the cuts' `people`."""

    def __init__(self, columns: Columns, cuts: ClosestCuts, share: Floats, entries: Entries, effort: Effort) -> None:
        self._columns, self._cuts, self._entries = columns, cuts, entries
        self._working, self._descent = WorkingCuts(cuts, entries, effort), Descent(share, columns.tuning.momentum)
        self._cut_people, self._entry_people = cuts.people, columns.population[entries.point]
        self._served = np.zeros(len(entries), dtype=np.float32)  # on average over the last steps

    def tolls(self) -> Floats:
        """As shares of each entry's people."""
        tolls = self._working.tolls(np.maximum(self._descent.ahead, 0) * self._cut_people)
        return (tolls / self._entry_people).astype(np.float32)

    def step(self, served: Floats, stride: float) -> None:
        self._descent.step(self._working.slack(self._entries, served), stride)
        self._served += 0.25 * (served - self._served)

    def renewed(self, effort: Effort) -> tuple[ClosestCuts, Floats]:
        """The cuts that still matter and those newly broken, and their multipliers."""
        tuning, share = self._columns.tuning, self._descent.settled()
        is_broken = self._working.slack(self._entries, self._served) < -tuning.least_breach
        kept = is_broken | (share > tuning.least_cut_share)
        new = broken_cuts(self._columns, self._cuts.sites, self._entries, self._served, effort)
        return self._cuts.renewed(kept, new, effort), np.append(share[kept], np.zeros(len(new)))
