"""The ZIP brings the one library that some QGIS installations lack."""

import subprocess
import sys
import zipfile

from tools.package import write_zip

SCRIPT = """
import site, sys
from importlib.machinery import PathFinder
folder = sys.argv[1]
sys.path.insert(0, folder)
from mgk_planner.mgk_core.inputs.parsing.delimited import read_delimited
sys.path[:] = [entry for entry in sys.path if not PathFinder.find_spec("charset_normalizer", [entry])]
site.addsitedir(folder + "/mgk_planner/bundled")
print(ascii(read_delimited(folder + "/towns.csv").values("name")), sys.modules["charset_normalizer.md"].__file__)
"""


def test_the_zip_reads_a_text_file_with_its_own_charset_normalizer(tmp_path):
    with zipfile.ZipFile(write_zip(tmp_path / "plugin.zip")) as archive:
        archive.extractall(tmp_path)
    (tmp_path / "towns.csv").write_bytes("id,name\n1,Süd\n".encode("cp1252"))
    done = subprocess.run([sys.executable, "-c", SCRIPT, tmp_path], cwd=tmp_path, capture_output=True, text=True)
    bundled = tmp_path / "mgk_planner" / "bundled"
    assert done.stdout.strip() == f"{['Süd']!a} {bundled / 'charset_normalizer' / 'md.py'}", done.stderr
    assert "License" in next(bundled.glob("*/METADATA")).read_text(encoding="utf-8")
