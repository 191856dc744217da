"""`./run package`: the plugin's ZIP, as the official repository wants it."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path

from .headless import ROOT

SHIPPED = (
    "metadata.txt",
    "__init__.py",
    "plugin.py",
    "LICENSE",
    "README.md",
    "CHANGELOG.md",
    "mgk_core",
    "ui",
    "resources",
    "docs",
)
# The GeoDataFrame door and the command import geopandas, which can crash QGIS. They ship in the wheel only.
WHEEL_ONLY = ("api", "frames.py", "cli.py", "__main__.py")
BUNDLED = "charset-normalizer"  # some QGIS installations lack it


def shipped_files() -> Iterator[Path]:
    for name in SHIPPED:
        for path in sorted([ROOT / name, *(ROOT / name).rglob("*")]):
            parts = path.relative_to(ROOT).parts
            if path.is_file() and not any(part in ("__pycache__", *WHEEL_ONLY) or part[0] == "." for part in parts):
                yield path


def bundled_files() -> dict[str, Path]:
    """The installed library's Python, and its licence and metadata. Its compiled speed-ups are optional."""
    return {
        f"bundled/{file.as_posix()}": Path(str(file.locate()))
        for file in sorted(distribution(BUNDLED).files or ())
        if file.name in ("LICENSE", "METADATA") or (file.suffix == ".py" and file.parts[0] != "..")
    }


def write_zip(target: Path) -> Path:
    own = {path.relative_to(ROOT).as_posix(): path for path in shipped_files()}
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for name, path in {**own, **bundled_files()}.items():
            # A fixed date and mode, so that one commit gives one ZIP.
            entry = zipfile.ZipInfo(f"mgk_planner/{name}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(write_zip(ROOT / "dist" / "mgk_planner.zip"))
