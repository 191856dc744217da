"""Users' names on maps and charts: as plain text, and where they hide least."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.patheffects import withStroke

from ...common.arrays import Floats

_LONGEST_NAME = 34
_END_OF_CYRILLIC = 0x500  # matplotlib's own font has little beyond
_LETTER_WIDTH = 0.59  # of the font's size, on average
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def drawable(*names: object) -> str:
    """The first of a thing's names whose letters the font has."""
    for name in map(str, names):
        if name.isprintable() and all(ord(letter) < _END_OF_CYRILLIC or letter in "’–…" for letter in name):
            # The end stays, as it is what tells two sites on one street apart.
            short = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 9]}…{name[-8:]}"
            return short.replace("$", r"\$")
    return ""


class Labels:
    """Places one label after another, clear of what is there already. Sizes are in points."""

    def __init__(self, axes: Any) -> None:
        self._axes = axes
        self._room = 72 * axes.get_position().size * axes.figure.get_size_inches()
        self._taken: list[Floats] = []  # each a centre and half a size

    def keep_clear(self, place: Floats, width: float) -> None:
        self._taken.append(np.array([self._on_page(place), [width / 2, width / 2]]))

    def beside(self, place: Floats, text: str, gap: float, size: float, **style: Any) -> None:
        half = self._half(text, size)
        self._write(place, _SIDES * (half + gap / np.hypot(*_SIDES.T)[:, None]), half, text, size, np.inf, style)

    def if_room(self, place: Floats, text: str, size: float, **style: Any) -> None:
        half = self._half(text, size)
        offsets = np.vstack([[0, 0], _SIDES * (half[0] / 2, 3 * half[1])])
        self._write(place, offsets, half, text, size, 0.0, style)

    def _write(
        self, place: Floats, offsets: Floats, half: Floats, text: str, size: float, most: float, style: dict[str, Any]
    ) -> None:
        centres = self._on_page(place) + offsets
        others, halves = np.reshape(self._taken, (-1, 2, 2)).transpose(1, 0, 2)
        hidden = np.maximum(half + halves - np.abs(centres[:, None] - others), 0).prod(axis=2).sum(axis=1)
        hidden += 1e3 * np.maximum(np.abs(centres - self._room / 2) + half - self._room / 2, 0).sum(axis=1)
        best = int(hidden.argmin())
        if hidden[best] <= most:
            self._taken.append(np.array([centres[best], half]))
            halo = [withStroke(linewidth=2.4, foreground="white")]
            where = {"xytext": offsets[best], "textcoords": "offset points", "ha": "center", "va": "center"}
            self._axes.annotate(text, place, fontsize=size, path_effects=halo, zorder=7, **where, **style)

    def _on_page(self, place: Floats) -> Floats:
        low, high = np.transpose([self._axes.get_xlim(), self._axes.get_ylim()])
        return self._room * (place - low) / (high - low)

    @staticmethod
    def _half(text: str, size: float) -> Floats:
        return size * np.array([_LETTER_WIDTH * len(text), 1.2]) / 2
