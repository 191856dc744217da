"""The files that results go to: checked before a search starts, and removed if they are left half-written."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from ..mgk_core.common.errors import InputError
from .parameters import REPORT

_OTHER_PROVIDER = re.compile(r"\w{2,}:")
_SHAPEFILE_PARTS = (".shp", ".dbf")


class Target(NamedTuple):
    path: Path
    table: str | None = None  # None for the whole file

    def overwrites(self, other: Target) -> bool:
        """GeoPackages ignore the case of a table's name, and a file can have several names."""
        own, theirs = (_main_file(each.path) for each in (self, other))
        same_file = own == theirs or (own.exists() and theirs.exists() and own.samefile(theirs))
        return same_file and (not self.table or not other.table or self.table.casefold() == other.table.casefold())


def file_of(destination: Any) -> Target | None:
    """The file that Processing will write a layer to; None for a temporary layer or a database."""
    if isinstance(destination, QgsProcessingOutputLayerDefinition):
        destination = destination.sink.staticValue()
    text = str(destination or "")
    if text.startswith("ogr:"):
        uri = QgsDataSourceUri(text[4:])
        return Target(Path(uri.database() or text[4:]).resolve(), uri.table() or None)
    if not text or text == QgsProcessing.TEMPORARY_OUTPUT or _OTHER_PROVIDER.match(text) or text.startswith("/vsi"):
        return None
    is_known = QgsVectorFileWriter.driverForExtension(Path(text).suffix[1:])
    return Target(Path(text if is_known else f"{text}.gpkg").resolve())


def check_destinations(destinations: dict[str, Any], origins: dict[str, dict[str, Any]]) -> None:
    taken = {
        f"the input {name}": Target(Path(origin["path"]).resolve(), origin.get("layerName"))
        for name, origin in origins.items()
        if origin.get("path")
    }
    for name, destination in destinations.items():
        target = Target(Path(destination).resolve()) if name == REPORT else file_of(destination)
        if target is None:
            continue
        _require_writable(name, target.path)
        for role, other in taken.items():
            if target.overwrites(other):
                raise InputError(
                    f"{name} would overwrite {role}, '{other.path}'. Give it a file or a table of its own."
                )
        taken[f"the output {name}"] = target


def discard(target: Target) -> None:
    path, table = target
    if path.suffix.lower() == ".shp":
        QgsVectorFileWriter.deleteShapeFile(str(path))
    elif table is None:
        path.unlink(missing_ok=True)
    elif path.exists():
        connection = QgsProviderRegistry.instance().providerMetadata("ogr").createConnection(str(path), {})
        connection.dropVectorTable("", table)


def _main_file(path: Path) -> Path:
    return path.with_suffix(".shp") if path.suffix.lower() in _SHAPEFILE_PARTS else path


def _require_writable(name: str, path: Path) -> None:
    """Tries it, since permissions alone say nothing of a full or read-only drive, or a file open elsewhere."""
    existed = os.path.lexists(path)
    try:
        path.open("ab").close()
    except OSError as fault:
        raise InputError(
            f"{name} cannot be written to '{path}': {fault.strerror}. Choose a file in a folder that exists and that "
            "you may write to."
        ) from None
    if not existed:
        path.unlink()
