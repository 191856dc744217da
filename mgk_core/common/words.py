"""Counts, lists and shares, as the log and the report both spell them."""

from __future__ import annotations

import math
from collections.abc import Iterable

from .arrays import Ints

NOTHING = "–"


def some_of(items: Iterable[object], most: int = 5) -> str:
    """A few items for a message, such as "3, 8, 9 and 12 more"."""
    texts = [str(item) for item in items]
    shown = ", ".join(texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def counted(count: float, noun: str, plural: str | None = None) -> str:
    """A count with its noun, such as "1 station" or "1,200 stations"."""
    return f"{count:,.0f} {noun if round(count) == 1 else plural or noun + 's'}"


def fleet_in_words(vehicles: Ints) -> str:
    """Each site's vehicles in all, such as "8 vehicles at 5 stations"."""
    return f"{counted(vehicles.sum(), 'vehicle')} at {counted((vehicles > 0).sum(), 'station')}"


def percent(share: float) -> str:
    """A percentage that says 0% and 100% only of none and all."""
    if not math.isfinite(share):
        return NOTHING
    if 99.95 <= share < 100 - 1e-9:
        return "over 99.9%"
    return "under 0.1%" if 1e-9 < share < 0.05 else f"{share:,.1f}%".replace("100.0%", "100%")


def percent_down(share: float) -> str:
    """Rounded down, so that a plan never claims more than it covers."""
    return percent(math.floor(10 * share + 1e-9) / 10 if share >= 0.1 else share)


def percent_up(share: float) -> str:
    """Rounded up, so that a sentence about an upper bound stays true."""
    return percent(math.ceil(10 * share - 1e-6) / 10 if share > 0 else share)


def margin(points: float) -> str:
    """A simulation's margin, which is never said to be none."""
    return f"{max(points, 0.01):.2f}"


def share_of(part: float, whole: float) -> float:
    return 100 * part / whole if whole > 0 else math.nan
