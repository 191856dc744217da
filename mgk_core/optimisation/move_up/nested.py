"""A nested compliance table by local search on expected cover (after Gendreau, Laporte and Semet 2006).

    maximise  Σₙ P(n free) Σᵢ aᵢ (1 − q^cᵢₙ)

where cᵢₙ is how many of the first n posts of an order reach call i in time, and q is the chance that a vehicle is not
yet where the table wants it. With n free, vehicles stand at the first n posts, so a call causes at most one move.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.monitor import Monitor


class NestedCover:
    """`in_time` is posts × calls, and `chances[n - 1]` is that of a call finding n vehicles free."""

    def __init__(self, in_time: Bools, weights: Floats, chances: Floats, absent: float) -> None:
        self._in_time, self._as_numbers = in_time, in_time.astype(np.float32)
        self._weights, self._chances = weights.astype(np.float32), chances.astype(np.float32)
        self._missed = (absent ** np.arange(len(chances) + 2)).astype(np.float32)

    def best_order(self, rounds: int, rng: np.random.Generator, monitor: Monitor) -> Ints:
        """Iterated local search: a few posts change at random, and the rest settle around them."""
        order = np.zeros(0, dtype=int)
        for _ in self._chances:
            missed = self._missed[self._in_time[order].sum(axis=0)]
            order = np.append(order, np.argmax(self._as_numbers @ (self._weights * missed)))
        best, value = self._improved(order, monitor)
        for done in range(rounds):
            monitor.progress(done / rounds)
            order = best.copy()
            order[rng.integers(len(order), size=3)] = rng.integers(len(self._in_time), size=3)
            order, found = self._improved(order, monitor)
            if found > value:
                best, value = order, found
        return best

    def worth_of_moves(self, order: Ints) -> Floats:
        """Numbers free × positions: the cover gained by filling that post from the one just given up."""
        counts = np.cumsum(self._in_time[order], axis=0)
        worth = np.zeros((len(order), len(order)))
        for free, before in enumerate(counts[[*range(1, len(order)), -1]]):
            # What each post adds to the others, of those that were filled before the call.
            adds = self._as_numbers[order[: free + 2]] @ (self._weights * self._missed[np.maximum(before - 1, 0)])
            worth[free, : free + 1] = adds[: free + 1] - (adds[-1] if free + 1 < len(order) else adds.min())
        return worth

    def _improved(self, order: Ints, monitor: Monitor) -> tuple[Ints, float]:
        counts, changed = np.cumsum(self._in_time[order], axis=0, dtype=np.int16), True
        while changed:
            changed = False
            for at in range(len(order)):
                monitor.check()
                others = counts[at:] - self._in_time[order[at]]
                gains = self._as_numbers @ (self._weights * (self._chances[at:] @ self._missed[others]))
                if gains.max() > gains[order[at]] * 1.0001:
                    order[at], changed = gains.argmax(), True
                    counts[at:] = others + self._in_time[order[at]]
            for at in range(len(order) - 1):
                swapped = counts[at + 1] - self._in_time[order[at]]
                if self._weights @ self._missed[swapped] < self._weights @ self._missed[counts[at]] * 0.9999:
                    order[[at, at + 1]], counts[at], changed = order[[at + 1, at]], swapped, True
        return order, -float(self._chances @ self._missed[counts] @ self._weights)
