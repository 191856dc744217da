"""A job that is added to the catalogue works in Python and in the command."""

import json

import pytest
from invented_job import invented_job

from mgk_core import InputError
from mgk_core.api.cli import main
from mgk_core.common.monitor import Monitor
from mgk_core.jobs.catalogue import JOBS
from support import run, said, table

call_job = pytest.importorskip("mgk_core.api.frames.call").call_job


@pytest.fixture(autouse=True)
def listed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(JOBS, "invented", invented_job())


def test_a_file_is_passed_on_as_a_result_or_as_a_path(tmp_path):
    second = call_job("invented", {"earlier": call_job("invented", {})})
    assert second.files == {"tally": '{"runs": 2}'}
    assert [path.name for path in second.to_file("two.json")] == ["two.json"]
    assert main(["invented", "--earlier", "two.json", "--tally", "three.json"]) == 0
    assert json.loads((tmp_path / "three.json").read_text()) == {"runs": 3}
    with pytest.raises(InputError, match="inputs are never overwritten"):
        call_job("invented", {"earlier": tmp_path / "two.json"}).to_files({"tally": "two.json"})


@pytest.mark.parametrize(
    ("earlier", "message"),
    [("gone.json", "no file 'gone.json' for 'Earlier tally'"), (".", "no file"), (7, "must be the path of a .json")],
)
def test_a_file_that_is_not_there_is_named(earlier, message):
    with pytest.raises(InputError, match=message):
        call_job("invented", {"earlier": earlier})


def test_polygons_keep_their_holes_and_parts_and_scripts_their_default():
    result = call_job("invented", {})
    assert [shape and shape.area for shape in result.output.geometry] == [16 - 1 + 1, None]
    assert result.summary == {"spread": 0}


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({}, ["N Crews", "calls"]),
        ({"ALL": 3}, ["N Crews"]),
        ({"CREWS": "units", "CALLS": "calls"}, []),
        ({"SIZE": "n crews", "ALL": 0}, ["units"]),
    ],
)
def test_an_obvious_field_that_is_left_unused_is_named(values, named):
    monitor = Monitor()
    run(JOBS["invented"], monitor, DEPOTS=table(units=[1], calls=[1], **{"N Crews": [2]}), **values)
    assert [line.split("'")[3] for line in said(monitor, warnings_only=True).splitlines()] == named
