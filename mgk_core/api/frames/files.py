"""Reading an input from a file: anything that GDAL opens, and text or spreadsheets as people save them."""

from __future__ import annotations

import os
import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ...common.errors import InputError
from ...common.layers import Layer, Table
from ...common.monitor import Monitor
from ...common.words import some_of
from ...inputs.parsing.delimited import read_delimited, tidy_sheet
from ...inputs.sources import TEXT_FILES, WORKBOOKS, Need, choose_layer, workbook_for_gdal
from ...jobs.job import Job
from ...jobs.request import Kind
from .convert import to_frame
from .exact import read_exactly
from .layer import FrameLayer

_NAMED_LAYER = re.compile(r"(.+?)\|layername=(.+)|(.+\.\w+):([^\\/]+)")


def is_file_source(source: Any) -> bool:
    """A path, or a path and a layer's name."""
    if isinstance(source, tuple) and len(source) == 2 and isinstance(source[1], str):
        source = source[0]
    return isinstance(source, (str, os.PathLike))


def split_source(source: Any) -> tuple[Path, str | None]:
    """The file and the layer of `town.gpkg:roads`, of QGIS's `town.gpkg|layername=roads`, or of a pair."""
    if isinstance(source, tuple):
        return Path(source[0]).expanduser(), source[1]
    named = None if os.path.exists(source) else _NAMED_LAYER.fullmatch(os.fspath(source))
    path, layer = (named[1] or named[3], named[2] or named[4]) if named else (source, None)
    return Path(path).expanduser(), layer


def paths_among(job: Job, options: Mapping[str, Any]) -> list[Path]:
    """The files that a run reads."""
    layers = {parameter.name for parameter in job.parameters if parameter.kind in (Kind.LAYER, Kind.FILE)}
    sources = [source for keyword, source in options.items() if keyword.upper() in layers]
    return [split_source(source)[0].absolute() for source in sources if is_file_source(source)]


def read_source(source: Any, need: Need, monitor: Monitor, encoding: str | None) -> tuple[str, pd.DataFrame]:
    """The layer's name, and its rows indexed by feature id."""
    path, wanted = split_source(source)
    if not os.path.exists(path):
        raise InputError(f"There is no file '{path}' for the {need.role} layer. Check its name and folder.")
    try:
        if path.suffix.lower() in TEXT_FILES:
            return path.name, _as_frame(read_delimited(path, monitor, encoding, need.is_log))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured .M. geometry")  # only x and y are used
            warnings.filterwarnings("ignore", "Non-conformant content.*successfully parsed")
            layer = _layer_name(path, wanted, need, monitor)
            return path.name if layer == path.stem else f"{path.name}:{layer}", _read_layer(path, layer, monitor)
    except (OSError, UnicodeError, DataSourceError, DataLayerError) as error:
        reason = str(error).split(";")[0].rstrip(".")
        raise InputError(f"'{path}' cannot be read: {reason}. Save it again, as a GeoPackage or a CSV.") from error


def _as_frame(layer: Layer) -> pd.DataFrame:
    table = layer if isinstance(layer, Table) else Table(layer.name, layer.read(layer.fields))
    return to_frame(table).set_axis(layer.feature_ids())


def _layer_name(path: Path, wanted: str | None, need: Need, monitor: Monitor) -> str:
    def open_layer(name: str) -> Layer:
        return FrameLayer(name, _read_layer(path, name, monitor.silent()), shapes=need.shapes)

    names = [name for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]
    if not names:
        raise DataLayerError("it has no table")
    if wanted is None:
        return names[0] if len(names) == 1 else choose_layer(path.name, names, need, open_layer, monitor)
    found = [name for name in names if name == wanted] or [n for n in names if n.casefold() == wanted.casefold()]
    if not found:
        raise InputError(f"'{path}' has no layer '{wanted}'. Choose the {need.role} layer from: {some_of(names, 20)}.")
    return found[0]


def _read_layer(path: Path, layer: str, monitor: Monitor) -> pd.DataFrame:
    with _for_gdal(path) as readable:
        frame = read_exactly(readable, layer)
    if path.suffix.lower() in WORKBOOKS:
        return _as_frame(tidy_sheet(FrameLayer(layer, frame.rename_axis(None)), monitor))
    return frame


@contextmanager
def _for_gdal(path: Path) -> Iterator[Path]:
    mended = workbook_for_gdal(path)
    if mended is None:
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, path.name).write_bytes(mended)
        yield Path(folder, path.name)
