"""A caller's keyword arguments as a job's values: frames, files and arrays become layers, and arrays become fields."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...common.errors import InputError
from ...common.files import InputFile
from ...common.monitor import Monitor
from ...common.words import counted
from ...inputs.parsing.ids import read_ids
from ...inputs.sources import Need
from ...jobs.job import Job
from ...jobs.request import Kind, Parameter
from . import osm
from .files import is_file_source, read_source
from .layer import FrameLayer
from .located import located
from .result import Result


def job_values(job: Job, options: Mapping[str, Any], monitor: Monitor) -> dict[str, Any]:
    given = {keyword: value for keyword, value in options.items() if value is not None}
    own_crs = _checked_crs(given.pop("crs", given.pop("CRS", None)))  # every function takes it, even one without layers
    values = {_parameter_name(job, keyword): value for keyword, value in given.items()}
    if own_crs is not None and any(parameter.kind == Kind.CRS for parameter in job.parameters):
        values["CRS"] = own_crs.to_string()
    for parameter in job.parameters:
        if parameter.kind == Kind.FILE and isinstance(values.get(parameter.name), Result):
            values[parameter.name] = _file_of(values[parameter.name], parameter)
    grid = values.pop("MATRIX") if _is_array(values.get("MATRIX")) else None
    grid = None if grid is None else _as_grid(grid)
    for layer in (parameter for parameter in job.parameters if parameter.kind == Kind.LAYER):
        fields = {field.name: values.get(field.name) for field in job.fields_of(layer)}
        arrays = {name: value for name, value in fields.items() if _is_array(value)}
        named = tuple(value for value in fields.values() if isinstance(value, str) and value.strip())
        source = values.get(layer.name)
        source = _blank(layer, arrays, grid) if source is None else source
        if source is None:
            continue
        name, frame = _named_frame(layer, source, named, monitor, values.get("ENCODING"))
        frame = _with_fields(located(name, frame, own_crs, monitor), name, arrays)
        values.update({field: field.lower() for field in arrays})
        if layer.name == "ROADS" and osm.is_edges(frame):
            frame = _use_osm_tags(frame, job, values, monitor)
        values[layer.name] = FrameLayer(name, frame, own_crs, layer.shapes)
    if grid is not None:
        values.update(_long_table(grid, values))
    return values


def _parameter_name(job: Job, keyword: str) -> str:
    names = [parameter.name.lower() for parameter in job.parameters]
    if keyword.lower() in names:
        return keyword.upper()
    close = difflib.get_close_matches(keyword.lower(), names, n=1)
    remedy = f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(names)}."
    raise InputError(f"The job '{job.id}' has no parameter '{keyword}'. {remedy}")


def _checked_crs(crs: Any) -> CRS | None:
    try:
        return None if crs is None else CRS.from_user_input(crs)
    except CRSError as error:
        raise InputError(f"The CRS '{crs}' is not known. Give a code such as EPSG:4326 or EPSG:27700.") from error


def _file_of(result: Result, parameter: Parameter) -> InputFile:
    name = next(iter(result.files)) if len(result.files) == 1 else parameter.name.lower()
    if name not in result.files:
        raise InputError(f"The result that is given for {parameter} has no such file. Give one that has, or a path.")
    return InputFile(name, result.files[name].encode())


def _is_array(value: Any) -> bool:
    return isinstance(value, (np.ndarray, pd.Series, pd.Index, list, tuple, range)) and not is_file_source(value)


def _as_grid(matrix: Any) -> np.ndarray:
    grid = _numbers(matrix)
    if grid is None or grid.ndim != 2:
        raise InputError("The matrix must be numbers, with one row for each site and one column for each demand point.")
    return grid


def _numbers(array: Any) -> np.ndarray | None:
    try:
        return np.asarray(array, dtype=float)
    except (TypeError, ValueError):
        return None


def _blank(layer: Parameter, arrays: dict[str, Any], grid: np.ndarray | None) -> pd.DataFrame | None:
    """Rows without places, for demand or sites that are given only as arrays."""
    if grid is not None and layer.name in ("SITES", "DEMAND"):
        return pd.DataFrame(index=range(grid.shape[layer.name == "DEMAND"]))
    return pd.DataFrame(index=range(len(next(iter(arrays.values()))))) if arrays else None


def _named_frame(
    layer: Parameter, source: Any, fields: tuple[str, ...], monitor: Monitor, encoding: str | None
) -> tuple[str, pd.DataFrame]:
    name = layer.name.lower()
    if is_file_source(source):
        return read_source(source, Need(name, layer.shapes, fields), monitor, encoding)
    if isinstance(source, Result):
        return name, source.table_for(name)
    if isinstance(source, gpd.GeoSeries):
        return name, gpd.GeoDataFrame(geometry=source)
    if isinstance(source, pd.DataFrame):
        return name, source
    if osm.is_graph(source):
        return name, osm.edges_of(source)
    if isinstance(source, tuple) and len(source) == 2 and isinstance(source[1], gpd.GeoDataFrame):
        return name, source[1]  # OSMnx's nodes and edges
    places = _numbers(source)
    if places is None or places.shape[1:] != (2,):
        raise InputError(f"{layer} must be a GeoDataFrame, a DataFrame, a file's path, or rows of x and y.")
    return name, pd.DataFrame(places, columns=["x", "y"])


def _with_fields(frame: pd.DataFrame, name: str, arrays: dict[str, Any]) -> pd.DataFrame:
    """Each array as a column named after its parameter. A Series with the frame's labels is matched by label."""
    columns = {}
    for parameter, array in arrays.items():
        if np.shape(np.asarray(array, dtype=object)) != (len(frame),):
            raise InputError(
                f"'{parameter.lower()}' has {counted(np.size(np.asarray(array, dtype=object)), 'value')}, "
                f"but '{name}' has {counted(len(frame), 'row')}. "
                "Give one value a row, or a field's name."
            )
        cells = pd.Series(array)
        if isinstance(array, pd.Series) and cells.index.is_unique and set(cells.index) == set(frame.index):
            cells = cells.reindex(frame.index)
        columns[parameter.lower()] = cells.array
    return frame.assign(**columns) if columns else frame


def _use_osm_tags(edges: pd.DataFrame, job: Job, values: dict[str, Any], monitor: Monitor) -> pd.DataFrame:
    """Fills in the one-way and speed fields that the caller left out."""
    parameters = {parameter.name: parameter for parameter in job.parameters}
    edges = osm.tidy_edges(edges)
    for parameter, field in (("DIRECTION_FIELD", "oneway"), ("SPEED_FIELD", osm.speed_field(edges))):
        if field and parameter in parameters and parameter not in values:
            values[parameter] = field
            monitor.info(
                f"The roads are from OSMnx, so '{field}' is used as the {parameters[parameter].label.lower()}."
            )
            if parameter == "SPEED_FIELD" and parameters["SPEED_UNIT"].checked(values.get("SPEED_UNIT")):
                edges[field] = edges[field].map(osm.in_kmh)
    return edges


def _long_table(grid: np.ndarray, values: dict[str, Any]) -> dict[str, Any]:
    """A sites × points array as the travel table and its fields. NaN and infinity are unreachable."""
    sites, demand = (
        pd.Series(read_ids(values[layer], values.get(field) and values[layer].field(values[field]))).to_numpy()
        for layer, field in (("SITES", "SITE_ID"), ("DEMAND", "DEMAND_ID"))
    )
    if grid.shape != (len(sites), len(demand)):
        raise InputError(
            f"The matrix is {grid.shape[0]:,} × {grid.shape[1]:,}, but there are {counted(len(sites), 'site')} and "
            f"{counted(len(demand), 'demand point')}. Give one row for each site and one column for each point."
        )
    site, point = np.nonzero(~np.isnan(grid) & (grid != np.inf))
    columns = {"MATRIX_SITE": sites[site], "MATRIX_DEMAND": demand[point], "MATRIX_COST": grid[site, point]}
    table = pd.DataFrame({parameter.lower(): cells for parameter, cells in columns.items()})
    return {"MATRIX": FrameLayer("matrix", table), **{parameter: parameter.lower() for parameter in columns}}
