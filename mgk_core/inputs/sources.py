"""What every front end does alike on the way from a file to a layer."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from ..common.errors import InputError
from ..common.layers import Layer, Shape
from ..common.monitor import Monitor
from ..common.words import some_of

TEXT_FILES = (".csv", ".tsv", ".txt", ".psv")
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
WKT_FIELDS = ("wkt", "geometry", "geom", "the_geom")

_USUAL_NAMES = {"existing": ("stations",), "roads": ("edges", "lines")}  # of a layer, besides its parameter's name
_NO_POINT = re.compile(r"\s*(MULTI|LINE|POLY|CURVE|COMPOUND|CIRCULAR|GEOMETRYC)", re.IGNORECASE)
_STYLES = "xl/styles.xml"
_LONE_HOUR = re.compile(rb'(formatCode="[^"]*?)(?<![hH\[])[hH](?=\\?[:.]mm)')


@dataclass(frozen=True)
class Need:
    """What a run needs of one input."""

    role: str  # its parameter, in lower case
    shapes: tuple[Shape, ...] = ()  # empty allows any
    fields: tuple[str, ...] = ()  # those that the user named
    joint: str = ":"  # what this front end puts between a file and its layer

    @property
    def is_log(self) -> bool:
        """In a call log, a row that cannot be read costs only itself."""
        return self.role == "incidents"

    def is_met_by(self, open_layer: Callable[[str], Layer], name: str) -> bool:
        try:
            layer = open_layer(name)
            for field in self.fields:
                layer.field(field)
        except InputError:
            return False
        is_notes = layer.shape == Shape.NONE and len(layer.fields) < 2
        return layer.count > 0 and not is_notes and layer.shape in (self.shapes or tuple(Shape))


def choose_layer(
    file: str, names: Sequence[str], need: Need, open_layer: Callable[[str], Layer], monitor: Monitor
) -> str:
    """Of a file's several layers, the one that is named like its role, or else the only one that could serve."""
    spelled = {name.casefold(): name for name in names}
    named = [spelled[guess] for guess in (need.role, *_USUAL_NAMES.get(need.role, ())) if guess in spelled]
    found = named[:1] or [name for name in names if need.is_met_by(open_layer, name)]
    if len(found) != 1:
        raise InputError(
            f"'{file}' has {len(names)} layers. Name the {need.role} layer as {file}{need.joint}LAYER, from: "
            f"{some_of(found or names, 20)}."
        )
    monitor.info(f"The {need.role} layer is '{found[0]}' of '{file}'.")
    return found[0]


def shapes_field(table: Layer) -> str | None:
    """The field that has lines or polygons as WKT. Each front end reads those with its own library."""
    for field in (field for field in table.fields if field.strip().casefold() in WKT_FIELDS):
        texts = [cell for cell in table.values(field) if isinstance(cell, str)]
        if 2 * sum(bool(_NO_POINT.match(text)) for text in texts) > len(texts):
            return field
    return None


def workbook_for_gdal(path: Path) -> bytes | None:
    """A mended copy of an Excel file, if it needs one: GDAL keeps a cell's time only where its format has 'hh'."""
    if path.suffix.lower() not in (".xlsx", ".xlsm") or not zipfile.is_zipfile(path):
        return None
    copy = io.BytesIO()
    try:
        with zipfile.ZipFile(path) as book, zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as mended:
            styles, changes = _LONE_HOUR.subn(rb"\1hh", book.read(_STYLES) if _STYLES in book.namelist() else b"")
            for name in book.namelist() if changes else ():
                mended.writestr(name, styles if name == _STYLES else book.read(name))
    except (zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"'{path}' is damaged: {error}. Save it again.") from error
    return copy.getvalue() if changes else None
