"""The accelerated gradient step of the smoothed dual."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Floats


class Descent:
    """Multipliers from 0 to 1. Each one's step is scaled by the recent size of its own slack."""

    def __init__(self, share: Floats, momentum: float) -> None:
        self.share, self._momentum = share.astype(np.float32), momentum
        self.ahead, self._mean, self._energy = self.share, self.share.copy(), np.full_like(self.share, 0.1)

    def step(self, slack: Floats, stride: float) -> None:
        slack = slack.astype(np.float32)
        self._energy += 0.1 * (slack * slack - self._energy)
        moved = np.clip(self.ahead - stride * slack / (np.sqrt(self._energy) + 0.1), 0.0, 1.0)
        self.share, self.ahead = moved, moved + self._momentum * (moved - self.share)
        self._mean += 0.4 * (moved - self._mean)

    def settled(self) -> Floats:
        return np.clip(self._mean.astype(float), 0.0, 1.0)
