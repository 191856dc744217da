"""Every result is first written beside its target, and takes its place only when all of them are whole."""

from __future__ import annotations

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from ...common.errors import InputError
from .geopackage import copy_database, merge
from .targets import Target, is_database, make_draft_folder, require_replaceable

_BLOCK = 1 << 16
_MOST_AT_ONCE = 11  # SQLite attaches ten databases to the first


@dataclass(frozen=True)
class _Draft:
    path: Path
    target: Target
    copied_at: int | None  # when the target had last changed, if the draft began as its copy


class Drafts:
    """`with Drafts() as drafts`: write each result inside `drafts.writing(target)`, then `publish`."""

    def __init__(self) -> None:
        self._drafts: dict[Path, _Draft] = {}

    def __enter__(self) -> Drafts:
        return self

    def __exit__(self, *_: object) -> None:
        for draft in self._drafts.values():
            shutil.rmtree(draft.path.parent, ignore_errors=True)

    @contextmanager
    def writing(self, target: Target, *faults: type[Exception]) -> Iterator[Path]:
        """The path to write to. `faults` are the writer's own, which are put in the user's words."""
        path = target.path.resolve()
        with _explained(f"'{target.path}'", *faults):
            if path not in self._drafts:
                keeps_others = target.table and not target.is_geopackage and path.exists()
                copied_at = path.stat().st_mtime_ns if keeps_others else None
                self._drafts[path] = _Draft(make_draft_folder(path) / path.name, Target(path, target.table), copied_at)
                if keeps_others:
                    (copy_database if is_database(path) else shutil.copyfile)(path, self._drafts[path].path)
            yield self._drafts[path].path
            for part in filter(Path.is_file, self._drafts[path].path.parent.rglob("*")):
                _require_room(part)

    def write_text(self, target: Target, text: str) -> None:
        with self.writing(target) as path:
            path.write_text(text, encoding="utf-8")

    def publish(self) -> None:
        """GeoPackages that exist go first, in one transaction, as only they still need room or may be locked."""
        drafts = [self._drafts[path] for path in sorted(self._drafts)]  # so that two runs lock in one order
        with _explained(", ".join(f"'{draft.target.path}'" for draft in drafts)):
            for draft in drafts:
                require_replaceable(draft.target)
                if draft.copied_at is not None and draft.copied_at != draft.target.path.stat().st_mtime_ns:
                    raise OSError(f"another program has just changed '{draft.target.path.name}'")
            merged = [each for each in drafts if each.target.is_geopackage and is_database(each.target.path)]
            for first in range(0, len(merged), _MOST_AT_ONCE):
                merge({draft.target: draft.path for draft in merged[first : first + _MOST_AT_ONCE]})
            for draft in drafts:
                if draft not in merged:
                    _move(draft.path, draft.target)


def require_rows(found: int, expected: int) -> None:
    """Most of GDAL's drivers say nothing when the disk is full, so every table is read back."""
    if found < expected:
        raise OSError(f"only {found:,} of its {expected:,} rows can be read back")


@contextmanager
def _explained(files: str, *faults: type[Exception]) -> Iterator[None]:
    expected: tuple[type[Exception], ...] = (OSError, sqlite3.Error, *faults)
    try:
        yield
    except expected as error:
        reason = str(getattr(error, "strerror", None) or error).rstrip(". \n")
        raise InputError(
            f"{files} could not be written: {reason}. Earlier results are whole. Check that the disk has room and that "
            "no other program is writing there, or try a GeoPackage in another folder."
        ) from error


def _require_room(part: Path) -> None:
    """A file that was cut short in its last row still reads back, but it cannot grow."""
    with part.open("r+b", buffering=0) as file:
        size = file.seek(0, os.SEEK_END)
        if file.write(bytes(_BLOCK)) != _BLOCK:
            raise OSError("there is no room for it")
        file.truncate(size)
        os.fsync(file.fileno())


def _move(draft: Path, target: Target) -> None:
    if target.is_geopackage and not target.path.exists():
        with suppress(OSError):  # a drive without links, or a concurrent run that was first
            return os.link(draft, target.path)
    if is_database(target.path):
        return merge({target: draft}) if target.is_geopackage else copy_database(draft, target.path)
    written = {target.path.with_name(part.name): part for part in sorted(draft.parent.iterdir())}
    for place, part in written.items():
        if place.exists():
            with suppress(OSError):  # a drive without permissions
                shutil.copymode(place, part)
        os.replace(part, place)
    for stale in filter(Path.exists, target.parts):  # such as the index of an earlier shapefile
        if not any(map(stale.samefile, written)):
            stale.unlink()
    return None
