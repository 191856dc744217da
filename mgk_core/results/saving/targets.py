"""Where results go, checked before a search starts.

Only SQLite may open a target: closing it any other way drops every lock that this process, or QGIS, holds on it.
"""

from __future__ import annotations

import os
import secrets
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from ...common.errors import InputError

# The files that together make one layer, the main one first.
_SETS = (
    (".shp", ".dbf", ".shx", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx"),
    (".gml", ".xsd", ".gfs"),
    (".tab", ".dat", ".map", ".id", ".ind"),
    (".mif", ".mid"),
)


class Target(NamedTuple):
    """A file, or one table of a file or folder."""

    path: Path
    table: str | None = None

    @property
    def is_geopackage(self) -> bool:
        return self.path.suffix.lower() == ".gpkg"

    @property
    def parts(self) -> list[Path]:
        suffixes = next((each for each in _SETS if self.path.suffix.lower() in each), ())
        return [self.path, *(self.path.with_suffix(suffix) for suffix in suffixes)]

    def overwrites(self, other: Target) -> bool:
        """A file can have several names, and the case of a table's name does not count."""
        if os.path.isdir(other.path) and other.path.resolve() in self.path.resolve().parents:
            return bool(other.path.suffix) or not _differ(self.path.stem, other.table)
        same_file = any(_same_file(own, theirs) for own in self.parts for theirs in other.parts)
        return same_file and not _differ(self.table, other.table)


def check_targets(targets: Mapping[str, Target], inputs: Mapping[str, Target]) -> None:
    """Refuses whatever would fail or do harm. Both mappings are by the name that the user knows."""
    taken: dict[str, Target] = {}
    for name, target in targets.items():
        for role, source in inputs.items():
            if target.overwrites(source):
                raise InputError(
                    f"{name} would overwrite the input {role}, and inputs are never overwritten. Choose another place "
                    f"than '{target.path}'."
                )
        for role, other in taken.items():
            if target.overwrites(other):
                raise InputError(
                    f"'{target.path}' is given for both {role} and {name}, which would overwrite the output {role}. "
                    "Give each a file, or a table of a GeoPackage, of its own."
                )
        taken[name] = target
        try:
            make_draft_folder(target.path).rmdir()
            require_replaceable(target)
        except OSError as error:
            raise InputError(
                f"{name} cannot be written: {error.strerror or error} ('{target.path}'). Choose a file that no other "
                "program has open, in a folder that exists and that you may write to."
            ) from None


def make_draft_folder(path: Path) -> Path:
    """On Windows, tempfile loops for ever in a folder that is closed to it, and keeps its files to their owner."""
    folder = path.resolve().parent / f".mgk-draft-{secrets.token_hex(4)}"
    folder.mkdir()
    return folder


def require_replaceable(target: Target) -> None:
    if target.path.exists() and not target.path.is_file():
        raise OSError("it is not a file")
    if not target.path.exists() and any(os.path.exists(f"{target.path}-{log}") for log in ("wal", "journal")):
        raise OSError("it was removed, but is open in another program or has left its -wal or -journal file behind")
    has_content = target.path.exists() and target.path.stat().st_size
    if target.is_geopackage and target.table and has_content and not is_database(target.path):
        raise OSError("it is there already, and is not a GeoPackage")
    for part in filter(Path.exists, target.parts):
        if not os.access(part, os.W_OK):
            raise OSError("it is read-only")
        if not target.is_geopackage:
            part.rename(part)  # changes nothing, but Windows refuses it while a program has the file open


def is_database(path: Path) -> bool:
    """Whether SQLite can work with the file. One that is only locked can be waited for."""
    if path.suffix.lower() not in (".gpkg", ".sqlite", ".db") or not path.exists():
        return False
    try:
        with closing(sqlite3.connect(path, timeout=0)) as database:
            return bool(database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0])
    except sqlite3.DatabaseError as error:
        return isinstance(error, sqlite3.OperationalError)


def _differ(table: str | None, other: str | None) -> bool:
    return bool(table and other and table.casefold() != other.casefold())


def _same_file(path: Path, other: Path) -> bool:
    return path.samefile(other) if path.exists() and other.exists() else path.resolve() == other.resolve()
