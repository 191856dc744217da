"""The week that calls, traffic and shifts repeat in. Its clock starts on Monday at midnight."""

import numpy as np

from ..common.arrays import Floats, Ints

HOURS_A_DAY, HOURS_A_WEEK = 24, 168
DAY, WEEK = 60.0 * HOURS_A_DAY, 60.0 * HOURS_A_WEEK  # minutes
YEAR = 365 * DAY
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
EVERY_DAY = frozenset(range(len(WEEKDAYS)))


def hour_of_week(minutes: Floats) -> Ints:
    return (minutes / 60).astype(np.int64) % HOURS_A_WEEK
