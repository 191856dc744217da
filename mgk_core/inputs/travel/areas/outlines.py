"""The polygons of a labelled raster, by marching squares for any number of labels.

Neighbours share every vertex of their border, so they neither overlap nor leave a gap, in any CRS. No ring touches
itself or another of its label, so the polygons are valid.
"""

from __future__ import annotations

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.ordering import run_starts

Polygons = list[list[Floats]]  # each a list of closed rings, the outer one first

_EAST, _NORTH, _WEST, _SOUTH = range(4)
_HEADINGS = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
_LONGEST_SIDE = 32  # cells: a longer straight side could bend across its neighbours in another CRS


def outlines(labels: Ints) -> dict[int, Polygons]:
    """For each label but 0, which must fill the raster's rim. Cell (row, column) has its centre at (column, row)."""
    flat, width = labels.ravel(), labels.shape[1]
    key = _edges(flat, width)
    if not len(key):
        return {}
    following, at_junction = _links(flat, width, key)
    order, ring = _cycles(following)
    cell, heading = np.divmod(key[order], 4)
    # In half cells, so that the arithmetic is exact.
    middle = 2 * np.column_stack(np.divmod(cell, width)[::-1]) + _HEADINGS[heading - 1]
    rings, areas = _rings(middle, middle + _HEADINGS[heading], at_junction[order], ring)
    shell_of = _shells(cell, heading, ring, areas > 0, width)
    by_shell = {shell: [rings[shell]] for shell in np.flatnonzero(areas > 0).tolist()}
    for hole in np.flatnonzero(areas < 0).tolist():
        by_shell[int(shell_of[hole])].append(rings[hole])
    label = flat[cell[run_starts(ring)]].tolist()
    found: dict[int, Polygons] = {}
    for shell, polygon in by_shell.items():
        found.setdefault(label[shell], []).append(polygon)
    return found


def _edges(flat: Ints, width: int) -> Ints:
    """4 × cell + heading, in order, for each side that has a labelled cell on its left and another on its right."""
    west, south = (np.flatnonzero(flat[:-step] != flat[step:]) for step in (1, width))
    key = np.concatenate([4 * west + _NORTH, 4 * (west + 1) + _SOUTH, 4 * south + _WEST, 4 * (south + width) + _EAST])
    return np.sort(key[flat[key // 4] != 0])


def _links(flat: Ints, width: int, key: Ints) -> tuple[Ints, Ints]:
    """Each edge's successor, and whether three borders meet between them."""
    cell, heading = np.divmod(key, 4)
    steps = np.array([1, width, -1, -width])
    on, right = steps[heading], steps[heading - 1]
    own, ahead, beside, diagonal = flat[cell], flat[cell + on], flat[cell + right], flat[cell + on + right]
    # Where two labels meet as on a chessboard, the higher joins up.
    turns_right = (diagonal == own) & ((ahead != beside) | (own > ahead))
    goes_on = (ahead == own) & ~turns_right
    turned = np.where(turns_right, 4 * (cell + on + right) + (heading - 1) % 4, 4 * cell + (heading + 1) % 4)
    at_junction = np.where(goes_on, beside != diagonal, (diagonal != own) & (ahead != beside))
    return np.searchsorted(key, np.where(goes_on, key + 4 * on, turned)), at_junction


def _cycles(following: Ints) -> tuple[Ints, Ints]:
    """The edges ring by ring, and each one's ring."""
    order: list[int] = []
    successor, sizes = following.tolist(), []
    for first in range(len(successor)):
        edge, before = first, len(order)
        while successor[edge] >= 0:
            order.append(edge)
            successor[edge], edge = -1, successor[edge]
        if len(order) > before:
            sizes.append(len(order) - before)
    return np.array(order), np.repeat(np.arange(len(sizes)), sizes)


def _rings(middle: Ints, end: Ints, at_junction: Ints, ring: Ints) -> tuple[list[Floats], Floats]:
    """Through the middle of each edge and through junctions, less what lies in a straight line; and signed areas."""
    wanted = np.column_stack([np.ones(len(ring), dtype=bool), at_junction])
    xy, ring = np.stack([middle, end], axis=1)[wanted], np.repeat(ring, wanted.sum(axis=1))
    firsts = run_starts(ring)
    after = np.arange(1, len(ring) + 1)
    after[np.append(firsts[1:], len(ring)) - 1] = firsts
    leaving = xy[after] - xy
    arriving = np.empty_like(leaving)
    arriving[after] = leaving
    areas = np.add.reduceat(xy[:, 0] * leaving[:, 1] - xy[:, 1] * leaving[:, 0], firsts)
    bends = arriving[:, 0] * leaving[:, 1] != arriving[:, 1] * leaving[:, 0]
    kept = bends | (xy % 2 == 1).all(axis=1) | (xy % (2 * _LONGEST_SIDE) == 0).any(axis=1)
    rings = np.split(xy[kept] / 2, run_starts(ring[kept])[1:])
    return [np.concatenate([own, own[:1]]) for own in rings], areas


def _shells(cell: Ints, heading: Ints, ring: Ints, is_shell: Ints, width: int) -> Ints:
    """Each ring's outer ring. West of a hole, the first border met is its shell's, or another hole's in that shell."""
    north, south = np.flatnonzero(heading == _NORTH), np.flatnonzero(heading == _SOUTH)
    north = north[np.lexsort((cell[north] % width, ring[north]))]
    westmost, south = north[run_starts(ring[north])], south[np.argsort(cell[south])]
    met = ring[south[np.searchsorted(cell[south], cell[westmost], side="right") - 1]]
    shell = np.where(is_shell, np.arange(len(is_shell)), met)
    while not is_shell[shell].all():
        shell = shell[shell]
    return shell
