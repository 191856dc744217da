"""Writing results: never over an input, and either whole or not at all."""

from __future__ import annotations

import os
import shutil
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Union

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ...common.errors import InputError
from ...common.layers import Shape
from ...results.spreadsheet import as_plain_text
from .layer import FrameLayer

REPORT = "report"
PAGE_SUFFIXES = (".html", ".htm")
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx")
_WITHOUT_GEOMETRY = (".csv", ".xlsx", ".ods")
_MOST_SHEET_ROWS = 1_048_575
_SQLITE = b"SQLite format 3"

Content = Union[pd.DataFrame, str]  # a table, or the report's HTML


def spread(path: Path, names: Iterable[str]) -> dict[str, Path]:
    """Where tables go when one path is given: into one GeoPackage, or else into a file each, as plan_stations.csv."""
    names = list(names)
    if len(names) == 1 or _is_geopackage(path) or not path.name:
        return dict.fromkeys(names, path)
    return {name: path.with_name(f"{path.stem}_{name}{path.suffix}") for name in names}


def check_targets(targets: Mapping[str, Path], inputs: Iterable[Path]) -> None:
    """Refuse whatever would fail or do harm, so that it is found out before a search and not after it."""
    read = [part for path in inputs for part in _parts(path) if part.exists()]
    taken: dict[Path, str] = {}
    for name, path in targets.items():
        if any(part.exists() and part.samefile(source) for part in _parts(path) for source in read):
            raise InputError(
                f"'{path}' is an input of this run, and inputs are never overwritten. Choose another file."
            )
        if any(source.is_dir() and source.resolve() in path.resolve().parents for source in read):
            raise InputError(f"'{path}' lies inside an input of this run. Choose another folder.")
        other = taken.setdefault(path.resolve(), name)
        if other != name and not _is_geopackage(path):
            raise InputError(f"'{path}' is given for both {other} and {name}. Give each its own file, or use a .gpkg.")
        _check_writable(path)
        _check_format(name, path)


def save(contents: Mapping[str, Content], targets: Mapping[str, Path]) -> None:
    """Write everything beside its target first, and move it into place only when all of it is whole."""
    drafts: dict[Path, Path] = {}
    with ExitStack() as cleanup:
        try:
            for name, given in targets.items():
                path = given.resolve()
                if path not in drafts:
                    folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix=".mgk-", dir=path.parent))
                    drafts[path] = _start_draft(path, Path(folder))
                _write(contents[name], drafts[path], name)
            for path, draft in drafts.items():
                _publish(draft, path)
        except (OSError, DataSourceError, DataLayerError, NotImplementedError) as error:
            raise InputError(f"'{path}' could not be written: {error}. Try another folder, or a .gpkg.") from error


def _is_geopackage(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg"


def _parts(path: Path) -> list[Path]:
    if path.suffix.lower() not in _SHAPEFILE_PARTS:
        return [path]
    return [path, *(path.with_suffix(suffix) for suffix in _SHAPEFILE_PARTS)]


def _check_writable(path: Path) -> None:
    if path.exists() and not path.is_file():
        raise InputError(f"'{path}' is not a file. Give a file name, such as '{path / 'plan.gpkg'}'.")
    if Path(f"{path}-wal").exists():
        raise InputError(f"'{path}' is open in another program. Close it there, or choose another file.")
    try:
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
        if not path.exists():
            return
        with path.open("r+b") as earlier:
            start = earlier.read(len(_SQLITE))
    except OSError as error:
        raise InputError(f"'{path}' cannot be written: {error.strerror}. Choose another file or folder.") from error
    if _is_geopackage(path) and start not in (b"", _SQLITE):
        raise InputError(f"'{path}' is there already, and is not a GeoPackage. Remove it, or choose another file.")


def _check_format(name: str, path: Path) -> None:
    if name == REPORT:
        if path.suffix.lower() not in PAGE_SUFFIXES:
            raise InputError(f"The report is a web page, so it cannot go to '{path}'. End the name with .html.")
    elif not _driver(path):
        raise InputError(f"'{path}' is not a format that can be written. End it with .gpkg, .geojson, .shp or .csv.")


def _driver(path: Path) -> str | None:
    try:
        return pyogrio.detect_write_driver(f"layer{path.suffix.lower()}")
    except ValueError:
        return "GeoJSON" if path.suffix.lower() == ".json" else None


def _start_draft(path: Path, folder: Path) -> Path:
    """An existing GeoPackage is copied, so that its other layers survive."""
    draft = folder / path.name
    if _is_geopackage(path) and path.exists() and path.stat().st_size:
        shutil.copy(path, draft)
    return draft


def _write(content: Content, path: Path, name: str) -> None:
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8")
        return
    suffix = path.suffix.lower()
    frame = _flat(content) if suffix in _WITHOUT_GEOMETRY else content
    if suffix == ".csv":
        # With the byte-order mark, spreadsheets read accents rightly.
        _formulas_as_text(frame).to_csv(path, index=False, encoding="utf-8-sig")
        return
    if suffix in _WITHOUT_GEOMETRY and len(frame) > _MOST_SHEET_ROWS:
        raise InputError(f"The {name} table has {len(frame):,} rows, too many for a sheet. Write a .gpkg or a .csv.")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Column names longer than 10")  # GDAL names each one itself
        layer = name if _is_geopackage(path) else None
        pyogrio.write_dataframe(frame.reset_index(drop=True), path, layer=layer, driver=_driver(path))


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


def _publish(draft: Path, path: Path) -> None:
    written = {part.name for part in draft.parent.iterdir()}
    for part in _parts(path):
        if part.name not in written:
            part.unlink(missing_ok=True)  # an index or a .prj of the shapefile that was here before
    for name in sorted(written):
        os.replace(draft.with_name(name), path.with_name(name))
