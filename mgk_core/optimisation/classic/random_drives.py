"""MCLP and MEXCLP with random drives (Erkut, Ingolfsson, Sim and Erdoğan 2009).

max Σ aᵢ Σₖ sₖ·P(in range from the k-th nearest vehicle). In MCLP s₁ = 1, and in MEXCLP sₖ = (1 − q)qᵏ⁻¹. A drive is
lognormal about the router's time.
"""

from __future__ import annotations

import math

import numpy as np

from ...model.times import TravelTimes

FARTHEST = 6.0  # standard deviations, past which the chance of being in range is under one in a billion


def longest_drive(minutes: float, spread: float) -> float:
    """The median drive past which a vehicle is never in range."""
    return minutes * math.exp(min(FARTHEST * spread, 50.0))


def chances(travel: TravelTimes, minutes: float, spread: float) -> TravelTimes:
    """Each pair's chance of a drive within `minutes`, in the place of its median."""
    moving = travel.minutes > 0
    with np.errstate(divide="ignore"):
        scores = np.log(travel.minutes[moving] / minutes) / (spread * math.sqrt(2))
    chance = np.ones(len(moving))
    chance[moving] = np.fromiter(map(math.erfc, scores), float, len(scores)) / 2
    return TravelTimes(travel.n_points, travel.starts, travel.point, chance)
