"""Giving a frame its geometry and its CRS, where it has coordinates in columns or has no CRS of its own."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...common.arrays import Floats
from ...common.errors import InputError
from ...common.layers import Shape
from ...common.monitor import Monitor
from ...inputs.parsing.numbers import read_numbers
from ...inputs.sources import WKT_FIELDS
from .layer import WGS84, FrameLayer

# Longitude and latitude columns are the core's to find. These are the ones that may be projected.
_GRID_FIELDS = (("x", "y"), ("easting", "northing"), ("point_x", "point_y"))
_REMEDY = "Name its coordinate reference system, as in crs='EPSG:27700', or --crs EPSG:27700 for the command."


def located(name: str, frame: pd.DataFrame, crs: CRS | None, monitor: Monitor, needed: bool) -> pd.DataFrame:
    """`needed` is False where a travel table can stand in for places."""
    layer = FrameLayer(name, frame)
    if layer.shape == Shape.NONE:
        shapes = _from_wkt(layer)
        if shapes is None:
            shapes = _from_grid(layer)
            if shapes is None or (crs is None and (not needed or _in_degrees(shapely.get_coordinates(shapes)))):
                return frame
        elif crs is None and _in_degrees(shapely.get_coordinates(shapes)):
            crs = CRS(WGS84)
        frame = gpd.GeoDataFrame(frame.drop(columns="geometry", errors="ignore"), geometry=shapes)
    elif layer.has_crs or not layer.count:
        return frame
    if crs is None:
        raise InputError(f"Layer '{name}' has no CRS, so its distances are unknown. {_REMEDY}")
    monitor.info(f"Layer '{name}' has no CRS of its own, and is read as {crs.name}.")
    return frame.set_crs(crs, allow_override=True)


def _from_wkt(layer: FrameLayer) -> np.ndarray | None:
    """Also the shapely objects of a DataFrame that was never made a GeoDataFrame."""
    for label, cells in layer.frame.items():
        if str(label).strip().casefold() in WKT_FIELDS:
            texts = [None if pd.isna(cell) else str(cell) for cell in cells]
            shapes = shapely.from_wkt(np.array(texts, dtype=object), on_invalid="ignore")
            if not shapely.is_missing(shapes).all():
                return shapes
    return None


def _from_grid(layer: FrameLayer) -> np.ndarray | None:
    spelled = {field.strip().casefold() for field in layer.fields}
    for fields in _GRID_FIELDS:
        if spelled.issuperset(fields) and not spelled & {"lat", "latitude"}:
            xy = np.column_stack([read_numbers(layer, field, minimum=-np.inf) for field in fields])
            return np.where(np.isfinite(xy).all(axis=1), shapely.points(np.nan_to_num(xy)), np.array(None))
    return None


def _in_degrees(xy: Floats) -> bool:
    xy = xy[xy.any(axis=1)]
    return 2 * (np.abs(xy) <= (360, 90)).all(axis=1).sum() >= len(xy)
