"""Labels a fine raster from few samples: a quadtree, which looks closer only where labels differ."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Optional

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.monitor import Monitor

_MOST_HALVINGS = 5
_FIRST_SAMPLES = 2500  # at least
_SAMPLES_PER_STEP = 30_000

# (places, 4 × places hints from the samples around each or None, km to those) to labels and hints.
Sampler = Callable[[Floats, Optional[Ints], float], "tuple[Ints, Ints]"]


@dataclass(frozen=True, eq=False)
class Raster:
    origin: Floats  # the centre of cell (0, 0), in km
    cell_km: float
    labels: Ints  # rows from south to north, with a rim of 0


def label_box(
    sampler: Sampler, low: Floats, high: Floats, cell_km: float, seeds: Floats, seed_labels: Ints, monitor: Monitor
) -> Raster:
    """`seeds` are places whose labels are known, so that a strip too thin for the first samples is still found."""
    cells = max(float(np.prod((high - low) / cell_km)), _FIRST_SAMPLES)
    halvings = min(int(np.log2(cells / _FIRST_SAMPLES) / 2), _MOST_HALVINGS)
    step = cell_km * 2**halvings
    origin = low - cell_km / 2
    shape = tuple(np.ceil((high + cell_km - origin) / step).astype(int)[::-1] + 1)
    labels, hints = np.zeros(shape, dtype=np.int32), np.zeros(shape, dtype=np.int32)
    inside = ((seeds >= low) & (seeds <= high)).all(axis=1)
    seeds, seed_labels = seeds[inside], seed_labels[inside]

    def sampled(row: Ints, column: Ints, around: Ints | None) -> tuple[Ints, Ints]:
        xy, found = origin + step * np.column_stack([column, row]), np.zeros((2, len(row)), dtype=np.int32)
        for first in range(0, len(row), _SAMPLES_PER_STEP):
            monitor.check()
            part = slice(first, first + _SAMPLES_PER_STEP)
            found[:, part] = sampler(xy[part], None if around is None else around[:, part], step)
        return found[0], found[1]

    row, column = np.indices(shape).reshape(2, -1)
    labels[row, column], hints[row, column] = sampled(row, column, None)
    for done in range(halvings):
        monitor.progress(2.0 ** (done - halvings))
        doubtful = _mixed(labels)
        seed_column, seed_row = ((seeds - origin) / step).astype(int).T
        odd = labels[seed_row, seed_column] != seed_labels
        doubtful[seed_row[odd], seed_column[odd]] = True
        row, column, around = _new_samples(doubtful, hints)
        labels, step = _doubled(labels), step / 2
        labels[row, column], new_hints = sampled(row, column, around)
        if done < halvings - 1:
            hints = _doubled(hints)
            hints[row, column] = new_hints
    labels[[0, -1]] = labels[:, [0, -1]] = 0
    return Raster(origin, cell_km, labels)


def _mixed(labels: Ints) -> Bools:
    """The squares between four samples that are not all alike."""
    corner = labels[:-1, :-1]
    return (corner != labels[1:, :-1]) | (corner != labels[:-1, 1:]) | (corner != labels[1:, 1:])


def _new_samples(doubtful: Bools, hints: Ints) -> tuple[Ints, Ints, Ints]:
    """The middles of these squares and of their sides, as rows and columns of the doubled raster, and their hints."""
    row, column = np.divmod(np.flatnonzero(doubtful), doubtful.shape[1])
    around = hints[row + np.array([[0], [0], [1], [1]]), column + np.array([[0], [1], [0], [1]])]
    rows, columns = 2 * row + np.array([[1], [0], [1], [2], [1]]), 2 * column + np.array([[1], [1], [0], [1], [2]])
    first = np.unique(rows * (2 * hints.shape[1]) + columns, return_index=True)[1]
    return rows.ravel()[first], columns.ravel()[first], around[:, first % max(len(row), 1)]


def _doubled(samples: Ints) -> Ints:
    rows, columns = samples.shape
    doubled = np.empty((2 * rows - 1, 2 * columns - 1), dtype=samples.dtype)
    doubled[::2, ::2], doubled[::2, 1::2] = samples, samples[:, :-1]
    doubled[1::2] = doubled[:-1:2]
    return doubled
