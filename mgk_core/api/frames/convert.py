"""The core's tables as DataFrames and GeoDataFrames."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...common.layers import Column, Drawn, Layer, Shape, Table
from ...jobs.job import Outcome
from .layer import WGS84, FrameLayer, local_grids

_DRAW = {Shape.POINT: shapely.points, Shape.LINE: shapely.linestrings, Shape.POLYGON: shapely.linearrings}


def result_frames(outcome: Outcome, names: list[str]) -> dict[str, pd.DataFrame]:
    """Those of the named tables that the run made, by their names in lower case, in the CRS that the job chose."""
    chosen = outcome.crs_layer
    crs = (chosen.crs if isinstance(chosen, FrameLayer) else None) or f"EPSG:{outcome.epsg}"
    return {name.lower(): to_frame(outcome.tables[name], crs) for name in names if name in outcome.tables}


@local_grids()
def to_frame(table: Table, crs: Any = WGS84) -> pd.DataFrame:
    """A table that has a row for each row of an input keeps that input's index, so that the two can be joined."""
    frame = pd.DataFrame({column.name: _series(column) for column in table.columns})
    shapes = _shapes(table.geometry)
    if shapes is not None:
        frame = frame.rename(columns={"geometry": "geometry_in"})
        frame = gpd.GeoDataFrame(frame, geometry=(shapes if shapes.crs is None else shapes.to_crs(crs)).array)
    if isinstance(table.geometry, FrameLayer):
        index = table.geometry.frame.index
        frame.index = index.set_names([None] * index.nlevels)
    return frame


def _series(column: Column) -> pd.Series:
    series = pd.Series(column.values, dtype=None if isinstance(column.values, np.ndarray) else object)
    missing = series.isna().any()
    dtypes = {int: "Int64" if missing else "int64", float: "float64", bool: "boolean" if missing else "bool"}
    if column.native is not None and not (missing and column.kind in (int, bool)):
        return series.astype(column.native)
    return series.astype(dtypes[column.kind]) if column.kind in dtypes else series.infer_objects()


def _shapes(geometry: Drawn | Layer | None) -> gpd.GeoSeries | None:
    if not isinstance(geometry, Drawn):
        return geometry.geometry if isinstance(geometry, FrameLayer) else None
    if geometry.is_multi:
        polygons = ([(rings[0], rings[1:]) for rings in parts] for parts in geometry.parts())
        return gpd.GeoSeries([shapely.MultiPolygon(each) if each else None for each in polygons], crs=WGS84)
    shapes, paths = np.full(len(geometry.lonlat), None), Table("", [], geometry).paths()
    if len(paths.row):
        drawn = _DRAW[geometry.shape](paths.lonlat, indices=np.repeat(np.arange(len(paths.row)), np.diff(paths.starts)))
        shapes[paths.row] = shapely.polygons(drawn) if geometry.shape == Shape.POLYGON else drawn
    return gpd.GeoSeries(shapes, crs=WGS84)
