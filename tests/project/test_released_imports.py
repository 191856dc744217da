"""Every import that a release documented still works, and gives the very objects that the package uses."""

import importlib
import json

import pytest

from tools.surface import RELEASED

IMPORTS = {
    f"{path.stem}: {module}": (module, names)
    for path in sorted(RELEASED.glob("imports-*.json"))
    for module, names in json.loads(path.read_text(encoding="utf-8")).items()
}


@pytest.mark.parametrize(("module", "names"), IMPORTS.values(), ids=IMPORTS)
def test_a_released_module_has_all_its_names(module, names):
    for found in (getattr(importlib.import_module(module), name) for name in names):
        assert getattr(importlib.import_module(found.__module__), found.__name__) is found
