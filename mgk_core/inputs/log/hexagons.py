"""Bins places into regular hexagons on the ground."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.geodesy import Plane

_ROW_HEIGHT = np.sqrt(3) / 2  # in widths
_CORNER_ANGLES = np.radians(30 + 60 * (np.arange(7) % 6))
_CORNERS = np.column_stack([np.cos(_CORNER_ANGLES), np.sin(_CORNER_ANGLES)]) / np.sqrt(3)


def hexagons_of(lonlat: Floats, width_km: float, plane: Plane) -> tuple[Ints, Floats]:
    """Each place's cell, and the outlines of the cells that hold any, from south to north."""
    # The centres are two rectangular lattices, one shifted by half a step, and a place goes to the nearer centre.
    step = np.array([1.0, 2 * _ROW_HEIGHT])
    xy = plane.to_km(lonlat) / width_km / step
    even, odd = np.round(xy), np.floor(xy) + 0.5
    is_even = np.hypot(*((xy - even) * step).T) <= np.hypot(*((xy - odd) * step).T)
    x, y = np.where(is_even[:, None], even, odd).T
    cells, cell_of = np.unique(y + 1j * x, return_inverse=True)
    centres = np.column_stack([cells.imag, cells.real]) * step
    return cell_of, plane.to_lonlat((centres[:, None] + _CORNERS) * width_km)
