"""Names for the array types in signatures."""

from typing import Any

from numpy import ndarray

# Aliases and not NDArray[...]: numpy.typing is missing from the oldest NumPy that QGIS ships with.
Floats = ndarray
Ints = ndarray
Bools = ndarray
Numeric = Any  # a number or an array of them, broadcast against the other arguments
