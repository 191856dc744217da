"""Giving a frame its geometry and its CRS, where it has shapes in a column or has no CRS of its own."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...common.errors import InputError
from ...common.layers import Shape
from ...common.monitor import Monitor
from ...inputs.parsing.coordinates import look_like_degrees
from ...inputs.sources import WKT_FIELDS, shapes_field
from .layer import WGS84, FrameLayer

_REMEDY = "Name its coordinate reference system, as in crs='EPSG:27700', or --crs EPSG:27700 for the command."


def located(name: str, frame: pd.DataFrame, crs: CRS | None, monitor: Monitor) -> pd.DataFrame:
    """A table whose places are numbers or text stays one: the core reads those, for every front end alike."""
    layer = FrameLayer(name, frame)
    if layer.shape == Shape.NONE:
        shapes = _shapes_in(layer)
        if shapes is None:
            return frame
        if crs is None and look_like_degrees(shapely.get_coordinates(shapes)):
            crs = CRS(WGS84)
        frame = gpd.GeoDataFrame(frame.drop(columns="geometry", errors="ignore"), geometry=shapes)
    elif layer.has_crs or not layer.count:
        return frame
    if crs is None:
        raise InputError(f"Layer '{name}' has no CRS, so its distances are unknown. {_REMEDY}")
    monitor.info(f"Layer '{name}' has no CRS of its own, and is read as {crs.name}.")
    return frame.set_crs(crs, allow_override=True)


def _shapes_in(layer: FrameLayer) -> np.ndarray | None:
    """Lines or polygons as WKT, or the shapely objects of a DataFrame that was never made a GeoDataFrame."""
    for label, cells in layer.frame.items():
        if str(label).strip().casefold() in WKT_FIELDS and shapely.is_geometry(np.asarray(cells, object)).any():
            return np.where(shapely.is_geometry(np.asarray(cells, object)), cells, np.array(None))
    field = shapes_field(layer)
    return None if field is None else shapely.from_wkt(np.array(layer.values(field), dtype=object), on_invalid="ignore")
