"""Sums with the same last digits in every NumPy: a search compares them, so other digits lead to another plan."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_SUMS_IN_BLOCKS = np.lib.NumpyVersion(np.__version__) < "2.3.0"
_BLOCK = 2**23  # eight times the most demand points, and near the most that NumPy accepts


@contextmanager
def whole_sums() -> Iterator[None]:
    """Makes older NumPy add a long array in one piece, as newer NumPy does, and not 8,192 values at a time.

    The setting holds for this thread only.
    """
    usual = np.setbufsize(_BLOCK if _SUMS_IN_BLOCKS else np.getbufsize())
    try:
        yield
    finally:
        np.setbufsize(usual)
