"""`./run package`: the plugin's ZIP, as the official repository wants it."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from pathlib import Path

from .headless import ROOT

SHIPPED = ("metadata.txt", "__init__.py", "plugin.py", "LICENSE", "README.md", "mgk_core", "ui", "resources", "docs")
# The GeoDataFrame door and the command import geopandas, which can crash QGIS. They ship in the wheel only.
WHEEL_ONLY = ("api", "frames.py", "cli.py", "__main__.py")


def shipped_files() -> Iterator[Path]:
    for name in SHIPPED:
        for path in sorted([ROOT / name, *(ROOT / name).rglob("*")]):
            parts = path.relative_to(ROOT).parts
            if path.is_file() and not any(part in ("__pycache__", *WHEEL_ONLY) or part[0] == "." for part in parts):
                yield path


def write_zip(target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for path in shipped_files():
            # A fixed date and mode, so that one commit gives one ZIP.
            entry = zipfile.ZipInfo(f"mgk_planner/{path.relative_to(ROOT).as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(write_zip(ROOT / "dist" / "mgk_planner.zip"))
