"""What ships, and the files that are made from the code."""

import ast
import configparser
import zipfile

from mgk_core import __version__
from support import ROOT
from tools.package import shipped_files, write_zip
from tools.reference import reference_page
from tools.translations import translation_template


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]


def test_the_zip_meets_the_plugin_repositorys_rules(tmp_path):
    path = write_zip(tmp_path / "plugin.zip")
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        metadata = configparser.ConfigParser(interpolation=None)
        metadata.read_string(archive.read("mgk_planner/metadata.txt").decode())
    general = metadata["general"]
    assert path.stat().st_size < 25e6
    assert {name.split("/")[0] for name in names} == {"mgk_planner"}
    assert {"mgk_planner/LICENSE", "mgk_planner/__init__.py", f"mgk_planner/{general['icon']}"} <= set(names)
    assert [name for name in names if name.endswith((".pyc", ".so", ".dll", ".exe")) or "/tests/" in name] == []
    assert (general["version"], general["qgisMaximumVersion"]) == (__version__, "4.99")


def test_the_plugin_never_imports_geopandas():
    barred = {"geopandas", "pandas", "shapely", "pyproj", "multiprocessing", "mgk_core", "PyQt5", "PyQt6"}
    plugin = [path for path in shipped_files() if path.suffix == ".py"]
    assert [(path.name, name) for path in plugin for name in imported_by(path) if name in barred] == []


def test_generated_files_are_up_to_date():
    remedy = "Run ./run generate"
    assert (ROOT / "docs" / "reference.md").read_text(encoding="utf-8") == reference_page(), remedy
    assert (ROOT / "resources" / "i18n" / "mgk.ts").read_text(encoding="utf-8") == translation_template(), remedy
