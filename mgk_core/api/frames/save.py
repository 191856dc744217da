"""Frames and texts into files."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Union

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ...common.errors import InputError
from ...common.layers import Shape
from ...common.spreadsheet import as_plain_text
from ...jobs.job import Job
from ...results.saving.drafts import Drafts, require_rows
from ...results.saving.targets import Target, check_targets
from .exact import skipped_times
from .layer import FrameLayer, local_grids

_WITHOUT_GEOMETRY = (".csv", ".xlsx", ".ods")
_MOST_SHEET_ROWS = 1_048_575

Content = Union[pd.DataFrame, str]  # a table, or a text such as the report


def spread(job: Job, path: Path, tables: Iterable[str]) -> dict[str, Path]:
    """What one path takes: the text of its kind; all tables in a GeoPackage; or a file each, as plan_stations.csv."""
    for text in job.texts:
        if text.fits(path):
            return {text.name.lower(): path}
    names = list(tables)
    if len(names) == 1 or Target(path).is_geopackage or not path.name:
        return dict.fromkeys(names, path)
    return {name: path.with_name(f"{path.stem}_{name}{path.suffix}") for name in names}


def check_paths(job: Job, paths: Mapping[str, Path], inputs: Iterable[Path]) -> None:
    """Refuse whatever would fail or do harm, so that it is found out before a search and not after it."""
    check_targets(
        {name: _target(name, path) for name, path in paths.items()}, {f"'{path}'": Target(path) for path in inputs}
    )
    texts = {text.name.lower(): text for text in job.texts}
    for name, path in paths.items():
        if name in texts and not texts[name].fits(path):
            raise InputError(f"The {name} cannot go to '{path}'. End the name with .{texts[name].suffix}.")
        if name not in texts and not _driver(path):
            raise InputError(
                f"'{path}' is not a format that can be written. End it with .gpkg, .geojson, .shp or .csv."
            )


def save(contents: Mapping[str, Content], paths: Mapping[str, Path]) -> None:
    with Drafts() as drafts:
        for name, content in contents.items():
            if isinstance(content, str):
                drafts.write_text(Target(paths[name]), content)
                continue
            with drafts.writing(_target(name, paths[name]), DataSourceError, DataLayerError, RuntimeError) as draft:
                _write(content, draft, name)
        drafts.publish()


def _target(name: str, path: Path) -> Target:
    return Target(path, name if Target(path).is_geopackage else None)


def _driver(path: Path) -> str | None:
    try:
        return pyogrio.detect_write_driver(f"layer{path.suffix.lower()}")
    except ValueError:
        return "GeoJSON" if path.suffix.lower() == ".json" else None


def _write(content: pd.DataFrame, path: Path, name: str) -> None:
    suffix, driver, layer = path.suffix.lower(), _driver(path), _target(name, path).table
    frame = _flat(content) if suffix in _WITHOUT_GEOMETRY else content
    if suffix == ".csv":
        # With the byte-order mark, spreadsheets read accents rightly.
        _formulas_as_text(frame).to_csv(path, index=False, encoding="utf-8-sig")
        return
    if suffix in _WITHOUT_GEOMETRY and len(frame) > _MOST_SHEET_ROWS:
        raise InputError(f"The {name} table has {len(frame):,} rows, too many for a sheet. Write a .gpkg or a .csv.")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Column names longer than 10")  # GDAL names each one itself
        pyogrio.write_dataframe(frame.reset_index(drop=True), path, layer=layer, driver=driver)
    if len(frame) and driver != "PGDUMP":  # which GDAL cannot read
        written = path if path.exists() else path.parent  # a shapefile without geometry is only its .dbf
        with skipped_times():
            require_rows(len(pyogrio.raw.read(written, layer=layer, columns=[], return_fids=True)[1]), len(frame))


@local_grids()
def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    """Geometry as columns: `lon` and `lat` for places, and WKT in WGS 84 for lines."""
    layer = FrameLayer("", frame)
    if not isinstance(frame, gpd.GeoDataFrame):
        return frame
    added: dict[str, Any] = dict(zip(("lon", "lat"), layer.anchors().T))
    if layer.shape == Shape.LINE:
        added = {"wkt": frame.geometry.to_crs(4326).to_wkt(rounding_precision=-1).to_numpy()}
    flat = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    return flat.rename(columns=lambda name: f"{name}_in" if name.casefold() in added else name).assign(**added)


def _formulas_as_text(frame: pd.DataFrame) -> pd.DataFrame:
    safe = frame.copy()
    for name, cells in frame.items():
        if cells.dtype.kind == "O":
            safe[name] = np.array([as_plain_text(cell) for cell in cells], dtype=object)
    return safe.rename(columns=as_plain_text)
