"""Tables into a GeoPackage that exists, by one SQLite transaction.

The file is changed in place, so other programs keep their locks, their edits and their layers. GDAL would do the
copying, but outside QGIS it is there only as pyogrio, which commits the loss of a table before it writes the new one.
"""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from .targets import Target

WAIT_SECONDS = 15  # for another program's transaction
_REGISTERS = ("gpkg_contents", "gpkg_geometry_columns", "gpkg_ogr_contents", "gpkg_data_columns", "gpkg_extensions")
_CREATE = re.compile(r"CREATE (?:VIRTUAL |UNIQUE )?\w+ (?:IF NOT EXISTS )?", re.IGNORECASE)
_ALL_PAGES = 2**30
_CRS = "gpkg_spatial_ref_sys"


def copy_database(source: Path, target: Path) -> None:
    def give_up_if_locked(status: int, *_: int) -> None:
        if status in (5, 6):  # SQLITE_BUSY and SQLITE_LOCKED, on which Python would try again for ever
            raise sqlite3.OperationalError("database is locked")

    with closing(_connect(source)) as reading, closing(_connect(target)) as writing:
        reading.backup(writing, progress=give_up_if_locked)


def merge(drafts: Mapping[Target, Path]) -> None:
    """Puts each draft's tables into its target, in place of those of their names, or of all if it names no table."""
    first, *others = drafts
    schemas = {first: "main", **{target: f"file{number}" for number, target in enumerate(others)}}
    with closing(_connect(first.path)) as database:
        for target in others:
            database.execute("ATTACH ? AS ?", (str(target.path), schemas[target]))
        for schema in schemas.values():
            # A log is written early, so that a full disk shows before any commit. A file is not touched until then.
            is_logged = database.execute(f"PRAGMA {schema}.journal_mode").fetchone()[0] == "wal"
            database.execute(f"PRAGMA {schema}.cache_size = {1 if is_logged else _ALL_PAGES}")
        database.execute("BEGIN IMMEDIATE")
        for target, path in drafts.items():
            with closing(_connect(path)) as source:
                draft, package = _Package(source, "main"), _Package(database, schemas[target])
                for table in draft.layers() + ([] if target.table else package.layers()):
                    package.drop(table)
                for table in draft.layers():
                    package.take(table, draft)
        database.execute("COMMIT")


def _connect(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path, timeout=WAIT_SECONDS, isolation_level=None)
    database.row_factory = sqlite3.Row
    return database


class _Package:
    def __init__(self, database: sqlite3.Connection, schema: str) -> None:
        self._database, self._schema = database, schema

    def layers(self) -> list[str]:
        return [row["table_name"] for row in self.rows("gpkg_contents")]

    def rows(self, table: str, **named: Any) -> sqlite3.Cursor:
        return self._run("SELECT * FROM", table, named)

    def columns(self, table: str) -> list[str]:
        return [
            row[0] for row in self._database.execute("SELECT name FROM pragma_table_info(?, ?)", (table, self._schema))
        ]

    def with_index(self, table: str) -> list[str]:
        shapes = self.rows("gpkg_geometry_columns", table_name=table) if self.columns("gpkg_geometry_columns") else ()
        return [table, *(f"rtree_{table}_{row['column_name']}" for row in shapes)]

    def drop(self, table: str) -> None:
        for name in self.with_index(table):
            for row in self.rows("sqlite_master", name=name).fetchall():
                self._run(f"DROP {row['type']}", name, {})
        for row in self.rows("sqlite_master", type="table").fetchall():
            if row["name"].startswith("gpkg_") and "table_name" in self.columns(row["name"]):
                self._run("DELETE FROM", row["name"], {"table_name": table})

    def take(self, table: str, draft: _Package) -> None:
        shapes = draft.rows("gpkg_geometry_columns", table_name=table).fetchone()
        srs_id = self._srs_id(draft.rows(_CRS, srs_id=shapes["srs_id"]).fetchone()) if shapes else 0
        for name in filter(draft.columns, draft.with_index(table)):
            self._create(draft.rows("sqlite_master", name=name).fetchone())
            rows: Iterable[Any] = draft.rows(name)
            if name == table and shapes and srs_id != shapes["srs_id"]:
                rows = (_with_srs_id(dict(row), shapes["column_name"], srs_id) for row in rows)
            self._insert(name, draft.columns(name), rows)
        for register in filter(draft.columns, _REGISTERS):
            if not self.columns(register):
                self._create(draft.rows("sqlite_master", name=register).fetchone())
            for entry in map(dict, draft.rows(register, table_name=table)):
                entry.update({"srs_id": srs_id} if shapes and "srs_id" in entry else {})
                self._insert(register, list(entry), [tuple(entry.values())])
        for row in draft.rows("sqlite_master", tbl_name=table):
            if row["type"] != "table" and row["sql"]:
                self._create(row)  # triggers come last: they call functions that only GDAL has

    def _srs_id(self, wanted: sqlite3.Row) -> int:
        """This file's number for a CRS. Each file numbers those that have no EPSG code in its own way."""
        known = self.rows(_CRS).fetchall()
        keys = ["organization", "organization_coordsys_id"] if wanted["organization"] != "NONE" else ["definition"]
        for row in sorted(known, key=lambda row: row["srs_id"] != wanted["srs_id"]):
            if all(str(row[key]).upper() == str(wanted[key]).upper() for key in keys):
                return row["srs_id"]
        taken = [row["srs_id"] for row in known]
        entry = {"definition_12_063": "undefined", **dict(wanted)}
        entry["srs_id"] = max(taken) + 1 if wanted["srs_id"] in taken else wanted["srs_id"]
        columns = [column for column in self.columns(_CRS) if column in entry]
        self._insert(_CRS, columns, [[entry[column] for column in columns]])
        return entry["srs_id"]

    def _create(self, definition: sqlite3.Row) -> None:
        self._database.execute(_CREATE.sub(rf"\g<0>{self._schema}.", definition["sql"], count=1))

    def _insert(self, table: str, columns: list[str], rows: Iterable[Any]) -> None:
        names, marks = ", ".join(map(_quoted, columns)), ", ".join("?" * len(columns))
        self._database.executemany(f"INSERT INTO {self._schema}.{_quoted(table)} ({names}) VALUES ({marks})", rows)  # nosec

    def _run(self, command: str, table: str, named: Mapping[str, Any]) -> sqlite3.Cursor:
        where = "".join(f" WHERE {column} = ? COLLATE NOCASE" for column in named)
        return self._database.execute(f"{command} {self._schema}.{_quoted(table)}{where}", tuple(named.values()))


def _with_srs_id(row: dict[str, Any], column: str, srs_id: int) -> tuple[Any, ...]:
    """A geometry's header repeats the number, in the byte order that its fourth byte gives."""
    blob = row[column]
    if blob:
        row[column] = blob[:4] + srs_id.to_bytes(4, "little" if blob[3] & 1 else "big", signed=True) + blob[8:]
    return tuple(row.values())


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
