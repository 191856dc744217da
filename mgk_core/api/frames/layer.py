"""A DataFrame or GeoDataFrame as the core's input layer."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer, network

from ...common.arrays import Bools, Floats
from ...common.errors import InputError
from ...common.layers import Column, Layer, Paths, Shape, main_shape
from .expression import rows_matching

WGS84 = "EPSG:4326"
_SHAPE_OF_DIMENSION = (Shape.POINT, Shape.LINE, Shape.POLYGON)
_KIND_OF_DTYPE = {"b": bool, "i": int, "u": int, "f": float, "M": datetime.datetime}


class FrameLayer(Layer):
    """Feature ids are the frame's index, or row numbers from 0 where the index cannot serve."""

    def __init__(
        self, name: str, frame: pd.DataFrame, columns_crs: CRS | None = None, shapes: Sequence[Shape] = ()
    ) -> None:
        self.name = name
        self.frame = frame
        self.count = len(frame)
        self.geometry = _geometry_of(frame)
        self.shape = _shape_of(self.geometry, shapes)
        self.crs: CRS | None = None if self.geometry is None else self.geometry.crs
        self.has_crs = self.geometry is None or (self.crs is not None and self.crs.geodetic_crs is not None)
        if self.geometry is None and columns_crs is not None:
            self.offer_crs(columns_crs, partial(_to_lonlat, columns_crs))
        self._series = _fields_of(name, frame)
        self.fields = list(self._series)

    def feature_ids(self) -> list[Any]:
        index = self.frame.index
        usable = index.nlevels == 1 and index.is_unique and not index.hasnans
        return index.tolist() if usable else list(range(self.count))

    def read(self, fields: Sequence[str]) -> list[Column]:
        return [_column(name, self._series[name]) for name in fields]

    def anchors(self) -> Floats:
        return self._lonlat(self._own_anchors)

    def at_origin(self) -> Bools:
        return (self._own_anchors == 0).all(axis=1)

    def paths(self) -> Paths:
        parts, row = shapely.get_parts(self._shapes, return_index=True)
        own = shapely.get_dimensions(parts) == (2 if self.shape == Shape.POLYGON else 1)
        parts, row = parts[own], row[own]
        if self.shape == Shape.POLYGON:
            parts, part = shapely.get_rings(parts, return_index=True)
            row = row[part]
        sizes = shapely.get_num_coordinates(parts)
        parts, row, sizes = parts[sizes > 1], row[sizes > 1], sizes[sizes > 1]
        return Paths(self._lonlat(shapely.get_coordinates(parts)), np.concatenate([[0], np.cumsum(sizes)]), row)

    def matches(self, expression: str) -> Bools:
        return rows_matching(expression, self.count, lambda name: _cells(self._series[self.field(name)]))

    @property
    def _shapes(self) -> np.ndarray:
        return np.full(self.count, None) if self.geometry is None else self.geometry.to_numpy()

    @cached_property
    def _own_anchors(self) -> Floats:
        shapes = self._shapes
        with np.errstate(invalid="ignore"):
            places = shapely.centroid(shapes)
            missed = shapely.get_dimensions(shapes) == 2
            missed[missed] = ~shapely.contains_xy(shapes[missed], _xy(places[missed]))
            places[missed] = shapely.point_on_surface(shapes[missed])
        return _xy(places)

    def _lonlat(self, xy: Floats) -> Floats:
        """A layer without a CRS keeps its numbers, for the core to refuse."""
        return _to_lonlat(self.crs if self.has_crs else None, xy)


@contextmanager
def local_grids() -> Iterator[None]:
    """Where PROJ is told to download datum grids and cannot, it puts every point at infinity."""
    before = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        yield
    finally:
        network.set_network_enabled(before)


@local_grids()
def _to_lonlat(crs: CRS | None, xy: Floats) -> Floats:
    if crs is not None:
        xy = np.column_stack(Transformer.from_crs(crs, WGS84, always_xy=True).transform(xy[:, 0], xy[:, 1]))
    return np.where(np.isfinite(xy).all(axis=1, keepdims=True), xy, np.nan)


def _xy(points: np.ndarray) -> Floats:
    """NaN for a point that is missing or empty."""
    return shapely.bounds(points).reshape(-1, 4)[:, :2]


def _geometry_of(frame: pd.DataFrame) -> gpd.GeoSeries | None:
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame.columns:
        return frame.geometry
    return None


def _shape_of(geometry: gpd.GeoSeries | None, wanted: Sequence[Shape]) -> Shape:
    if geometry is None:
        return Shape.NONE
    dimensions = shapely.get_dimensions(geometry.to_numpy())
    rows = np.bincount(dimensions[dimensions >= 0], minlength=3) if (dimensions >= 0).any() else [1]
    return main_shape(dict(zip(_SHAPE_OF_DIMENSION, rows)), wanted)


def _fields_of(layer_name: str, frame: pd.DataFrame) -> dict[str, pd.Series]:
    """The columns that are not geometry, and a named index, which is often the id."""
    fields: dict[str, pd.Series] = {}
    for label, series in frame.items():
        if str(label) in fields:
            raise InputError(f"Layer '{layer_name}' has two columns named '{label}'. Rename or drop one.")
        if series.dtype.name != "geometry":
            fields[str(label)] = series
    for level in frame.index.names:
        if level is not None and str(level) not in fields:
            fields[str(level)] = frame.index.get_level_values(level).to_series()
    return fields


def _cells(series: pd.Series) -> list[Any]:
    """Python's own values, with None for every kind of nothing."""
    cells = series.astype(object).where(series.notna(), None).tolist()
    is_plain = series.dtype.kind not in "OM" or set(map(type, cells)) <= {str, type(None)}
    return cells if is_plain else [_plain(cell) for cell in cells]


def _plain(cell: Any) -> Any:
    if isinstance(cell, pd.Timestamp):
        return cell.to_pydatetime(warn=False)
    return cell.tolist() if isinstance(cell, (np.generic, np.ndarray)) else cell


def _column(name: str, series: pd.Series) -> Column:
    kind: type | None = _KIND_OF_DTYPE.get(series.dtype.kind)
    if kind in (int, float) and isinstance(series.dtype, np.dtype):
        return Column(name, kind, series.to_numpy(), native=series.dtype)
    # Several tags in one cell, as OSMnx gives them, are written the way OpenStreetMap writes them.
    cells = [";".join(map(str, cell)) if isinstance(cell, list) else cell for cell in _cells(series)]
    if kind is None:
        kinds = {type(cell) for cell in cells if cell is not None} or {str}
        kind = kinds.pop() if len(kinds) == 1 else object
    return Column(name, kind or object, cells, native=series.dtype)
