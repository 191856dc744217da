"""A layer's lines or polygons, checked to be somewhere on Earth."""

from __future__ import annotations

import numpy as np

from ..common.errors import InputError
from ..common.layers import Layer, Paths
from .places import require_crs


def read_paths(layer: Layer) -> Paths:
    require_crs(layer)
    paths = layer.paths()
    if not (np.abs(paths.lonlat[:, 1]) <= 90).any():
        raise InputError(
            f"No {layer.shape.value} of layer '{layer.name}' lies on Earth. Check that it has geometries, and that "
            "its CRS is the one that its coordinates are in."
        )
    return paths
