"""`./run generate`: the files that are made from the code."""

from __future__ import annotations

import tempfile

from .example_model import write_example_models
from .headless import ROOT, start_qgis
from .reference import reference_page
from .translations import translation_template

if __name__ == "__main__":
    (ROOT / "docs" / "reference.md").write_text(reference_page(), encoding="utf-8")
    (ROOT / "resources" / "i18n" / "mgk.ts").write_text(translation_template(), encoding="utf-8")
    with tempfile.TemporaryDirectory() as profile:
        start_qgis(profile)
        write_example_models(ROOT / "resources")
