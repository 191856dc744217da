"""Counts and lists as messages spell them."""

from __future__ import annotations

from collections.abc import Iterable

from .arrays import Ints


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
