"""Reading an input from a file: anything that GDAL opens, and text or spreadsheets as people save them."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ...common.errors import InputError
from ...common.layers import Layer, Table
from ...common.monitor import Monitor
from ...common.words import some_of
from ...inputs.parsing.delimited import read_delimited, tidy_sheet
from ...jobs.job import Job
from ...jobs.request import Kind
from .convert import to_frame
from .layer import FrameLayer

_TEXT = (".csv", ".tsv", ".txt", ".psv")
_SHEETS = (".xlsx", ".xls", ".ods")
# An older shapely cannot close an open ring. The feature then has no geometry, which the job reports.
_BROKEN_RINGS = "ignore" if shapely.__version__.startswith("2.0.") else "fix"
_USUAL_NAMES = {"existing": "stations", "roads": "edges"}  # of a layer, besides its parameter's name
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
    layers = {parameter.name for parameter in job.parameters if parameter.kind == Kind.LAYER}
    sources = [source for keyword, source in options.items() if keyword.upper() in layers]
    return [split_source(source)[0].absolute() for source in sources if is_file_source(source)]


def read_source(source: Any, role: str, monitor: Monitor) -> tuple[str, pd.DataFrame]:
    """The layer's name, and its rows indexed by feature id. `role` is the parameter that it is read for."""
    path, layer = split_source(source)
    if not os.path.exists(path):
        raise InputError(f"There is no file '{path}' for the {role} layer. Check its name and folder.")
    try:
        if path.suffix.lower() in _TEXT:
            return path.name, _as_frame(read_delimited(path, monitor))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured .M. geometry")  # only x and y are used
            layer = _choose_layer(path, layer, role, monitor)
            frame = pyogrio.read_dataframe(path, layer=layer, fid_as_index=True, on_invalid=_BROKEN_RINGS)
    except (OSError, UnicodeError, DataSourceError, DataLayerError) as error:
        reason = str(error).split(";")[0].rstrip(".")
        raise InputError(f"'{path}' cannot be read: {reason}. Save it again, as a GeoPackage or a CSV.") from error
    if path.suffix.lower() in _SHEETS:
        frame = _as_frame(tidy_sheet(FrameLayer(layer, frame.rename_axis(None)), monitor))
    name = path.name if layer == path.stem else f"{path.name}:{layer}"
    return name, frame.rename_axis(pyogrio.read_info(path, layer=layer)["fid_column"] or None)


def _as_frame(layer: Layer) -> pd.DataFrame:
    table = layer if isinstance(layer, Table) else Table(layer.name, layer.read(layer.fields))
    return to_frame(table).set_axis(layer.feature_ids())


def _choose_layer(path: Path, wanted: str | None, role: str, monitor: Monitor) -> str:
    names = [name for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    spelled = {name.casefold(): name for name in names}
    for guess in [wanted.casefold()] if wanted else [role, _USUAL_NAMES.get(role)]:
        if guess in spelled:
            monitor.info(f"The {role} layer is '{spelled[guess]}' of '{path.name}'.")
            return spelled[guess]
    problem = f"has no layer '{wanted}'" if wanted else f"has {len(names)} layers"
    raise InputError(f"'{path}' {problem}. Name the {role} layer as {path.name}:LAYER, from: {some_of(names, 20)}.")
