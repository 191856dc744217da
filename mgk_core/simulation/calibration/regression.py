"""Ridge regression by conjugate gradients, for terms that are too large to hold as matrices."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Protocol

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Monitor

STEPS = 14


class Term(Protocol):
    """A linear map from coefficients, each a standard normal beforehand, to one value a trip."""

    def apply(self, coefficients: Floats) -> Floats: ...

    def gather(self, values: Floats) -> Floats:
        """The transpose of `apply`."""


class Lookup:
    """Each trip reads a few entries of a table, with weights. Both arrays are entries × trips."""

    def __init__(self, index: Ints, weights: Floats, size: int) -> None:
        self._index, self._weights, self._size = index, weights, size

    def apply(self, coefficients: Floats) -> Floats:
        return (coefficients.take(self._index) * self._weights).sum(axis=0)

    def gather(self, values: Floats) -> Floats:
        spread = np.broadcast_to(self._weights * values, self._index.shape)
        return np.bincount(self._index.ravel(), spread.ravel(), self._size)


def solve_ridge(
    terms: Sequence[Term], free: Floats, wanted: Floats, weights: Floats, start: Sequence[Floats], monitor: Monitor
) -> list[Floats]:
    """Each term's coefficients. The columns of `free` are fitted too, with no penalty, and are projected out."""
    root = np.sqrt(weights)
    basis, sizes, _ = np.linalg.svd(free * root[:, None], full_matrices=False)
    basis = np.ascontiguousarray(basis[:, sizes > 1e-9 * sizes[0]].T)
    cuts = np.cumsum([len(each) for each in start])[:-1]

    def fitted(coefficients: Floats) -> Floats:
        return np.sum([term.apply(own) for term, own in zip(terms, np.split(coefficients, cuts))], axis=0)

    def gathered(values: Floats) -> Floats:
        scaled = root * values
        unexplained = root * (scaled - (basis @ scaled) @ basis)
        return np.concatenate([term.gather(unexplained) for term in terms])

    # A row's sum stands in for the diagonal, which cannot be had without the matrix.
    ones = [term.apply(np.ones(len(own))) for term, own in zip(terms, start)]
    diagonal = 1 + np.concatenate([term.gather(weights * own) for term, own in zip(terms, ones)])
    solution = np.concatenate(start)
    residual = gathered(wanted - fitted(solution)) - solution
    direction = residual / diagonal
    size = residual @ direction
    for _ in range(STEPS):
        monitor.check()
        if size < 1e-6:
            break
        image = gathered(fitted(direction)) + direction
        step = size / (direction @ image)
        solution, residual = solution + step * direction, residual - step * image
        size, before = residual @ (residual / diagonal), size
        direction = residual / diagonal + size / before * direction
    return np.split(solution, cuts)


def nonnegative_fit(columns: Floats, wanted: Floats, weights: Floats) -> Floats:
    """Least squares with no coefficient below 0, by trying every subset of a handful of columns."""
    weighted = columns.T * weights
    gram, moments = weighted @ columns, weighted @ wanted
    count = len(moments)
    best, most = np.zeros(count), 0.0
    for subset in (list(each) for size in range(1, count + 1) for each in combinations(range(count), size)):
        found = np.linalg.lstsq(gram[np.ix_(subset, subset)], moments[subset], rcond=1e-12)[0]
        if (found >= 0).all() and found @ moments[subset] > most:
            best, most = np.zeros(count), found @ moments[subset]
            best[subset] = found
    return best


def shrunk(estimates: Floats, variances: Floats) -> Floats:
    """Estimates of effects around 0, each pulled in by as much as its own noise explains (empirical Bayes)."""
    known = np.isfinite(variances) & (variances > 0)
    if not known.any():
        return np.zeros(len(estimates))
    precision = 1 / variances[known]
    excess = (estimates[known] ** 2 * precision).sum() - known.sum()
    # Chance alone gives a chi-squared excess this large in about one log of twenty.
    real = excess / precision.sum() if excess > 2 * np.sqrt(2 * known.sum()) else 0.0
    result = np.zeros(len(estimates))
    result[known] = estimates[known] * real / (real + variances[known])
    return result


def clearly_less(loss: Floats, than: Floats) -> bool:
    """Whether one model's losses on held-out calls are below another's by more than a standard error."""
    gain = than - loss
    return len(gain) > 1 and bool(gain.mean() > gain.std() / np.sqrt(len(gain)))
