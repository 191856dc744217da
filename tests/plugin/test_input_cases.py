"""Every input case through QGIS, Python and the command: the right figures, and the same tables, from all three."""

import importlib.util
import json
import subprocess
import sys

import pytest
from input_cases import own_cases, shared_cases
from qgis.core import QgsProcessingException

from mgk_core.jobs.catalogue import JOBS
from qgis_support import rows, run
from support import ROOT

# In a process of its own, since geopandas must stay out of QGIS.
WITHOUT_QGIS = """
import contextlib, io, json, sys
from mgk_core import InputError
from mgk_core.api.cli import main
from mgk_core.api.frames.call import call_job

def by_python(job, values, target):
    try:
        result = call_job(job, {name.lower(): value for name, value in values.items()})
    except InputError as error:
        return {"error": str(error)}
    result.to_file(target)
    return {"summary": result.summary}

def by_command(job, values, target):
    flags = [f"--{name.lower().replace('_', '-')}={value}" for name, value in values.items()]
    with contextlib.redirect_stdout(io.StringIO()) as out:
        main([job, *flags, "-o", target, "--json", "-q"])
    return json.loads(out.getvalue())

ways = {"python": by_python, "command": by_command}
print(json.dumps([
    {way: call(job, values, f"{sys.argv[1]}/{way}{number}.gpkg") for way, call in ways.items()}
    for number, (_, job, values, _) in enumerate(json.load(sys.stdin))
]))
"""


def by_qgis(job, values, tables, target):
    try:
        found = run(
            job, **values, **{name: f"ogr:dbname='{target}' table=\"{name.lower()}\" (geom)" for name in tables}
        )
    except QgsProcessingException as error:
        return {"error": str(error)}
    return {"summary": {name.lower(): found.get(name) for name in (each.name for each in JOBS[job].numbers)}}


def test_the_front_ends_agree_on_every_case(tmp_path):
    if not importlib.util.find_spec("geopandas"):
        pytest.skip("this QGIS has no geopandas")
    cases = [*own_cases(tmp_path), *shared_cases()]
    command = [sys.executable, "-c", WITHOUT_QGIS, str(tmp_path)]
    done = subprocess.run(command, cwd=ROOT, input=json.dumps(cases), text=True, capture_output=True)
    assert done.returncode == 0, done.stderr[-3000:]
    others = json.loads(done.stdout)
    faults = []
    for number, ((name, job, values, right), found) in enumerate(zip(cases, others)):
        tables = [table.name for table in JOBS[job].tables if not table.optional]
        found["qgis"] = by_qgis(job, values, tables, tmp_path / f"qgis{number}.gpkg")
        for way, result in found.items():
            try:
                check(result, found["qgis"], right)
                for table in tables if "summary" in result else ():
                    own, qgis = (rows(tmp_path / f"{each}{number}.gpkg|layername={table}") for each in (way, "qgis"))
                    assert own == [{field: exactly(cell) for field, cell in row.items()} for row in qgis]
                for field in filter(str.islower, right if isinstance(right, dict) else ()):
                    assert [str(row[field]) for row in own] == list(map(str, right[field]))
            except AssertionError as fault:
                faults.append(f"{name}, by {way}: {fault}")
    assert not faults, "\n\n".join(faults)


def exactly(cell):
    return pytest.approx(cell, abs=1e-3) if isinstance(cell, float) else cell


def check(result, by_qgis, right):
    assert ("error" in result) == ("error" in by_qgis), result.get("error") or by_qgis["error"]
    if "error" in result:
        assert not isinstance(right, dict) and (right or "") in result["error"], result["error"]
        assert "Traceback" not in result["error"]
    else:
        assert not isinstance(right, str), "it was not refused"
        assert {name: result["summary"].get(name) for name in by_qgis["summary"]} == pytest.approx(by_qgis["summary"])
        for name in filter(str.isupper, right or ()):
            assert result["summary"][name.lower()] == pytest.approx(right[name])
