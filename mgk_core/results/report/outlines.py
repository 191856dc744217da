"""Thousands of polygons or roads as a few matplotlib paths, which draw many times faster than one path each."""

from __future__ import annotations

import numpy as np
from matplotlib.path import Path

from ...common.arrays import Bools
from .scene import Outlines

_MOST_VERTICES = 50_000  # in one path of lines; the renderer overflows on very long ones


def line_paths(lines: Outlines) -> list[Path]:
    codes = _codes(lines)
    cuts = np.unique(lines.starts[np.searchsorted(lines.starts, np.arange(0, len(lines.xy), _MOST_VERTICES))])
    return [Path(lines.xy[a:b], codes[a:b]) for a, b in zip(cuts, [*cuts[1:], len(lines.xy)]) if b > a]


def area_path(rings: Outlines, rows: Bools) -> Path:
    """The marked rows as one shape. The rings must have been through `with_holes_reversed`."""
    wanted = np.repeat(rows[rings.row], np.diff(rings.starts))
    return Path(rings.xy[wanted], _codes(rings)[wanted])


def with_holes_reversed(rings: Outlines) -> Outlines:
    """Outer rings anticlockwise and holes clockwise, which is how the renderer tells them apart."""
    sizes = np.diff(rings.starts)
    ring = np.repeat(np.arange(len(sizes)), sizes)
    x, y = np.nan_to_num(rings.xy).T
    area = np.bincount(ring[1:], (x[:-1] * y[1:] - x[1:] * y[:-1]) * (ring[1:] == ring[:-1]), len(sizes))
    turned = (area < 0) != _holes(rings)
    position = np.arange(len(ring))
    mirrored = rings.starts[ring] + rings.starts[ring + 1] - 1 - position
    return Outlines(rings.xy[np.where(turned[ring], mirrored, position)], rings.starts, rings.row)


def _holes(rings: Outlines) -> Bools:
    """A polygon lists its holes right after its outer ring, so a hole is a ring inside the last outer one."""
    holes = np.zeros(len(rings.row), dtype=bool)
    outer = 0
    for ring in (np.flatnonzero(rings.row[1:] == rings.row[:-1]) + 1).tolist():
        outer = outer if holes[ring - 1] else ring - 1
        shell = Path(rings.xy[rings.starts[outer] : rings.starts[outer + 1]])
        samples = np.linspace(rings.starts[ring], rings.starts[ring + 1] - 1, 5, endpoint=False).astype(int)
        holes[ring] = shell.contains_points(rings.xy[samples]).mean() > 0.5  # a hole may touch its shell
    return holes


def _codes(outlines: Outlines) -> np.ndarray:
    codes = np.full(len(outlines.xy), Path.LINETO, dtype=Path.code_type)
    codes[outlines.starts[:-1]] = Path.MOVETO
    return codes
