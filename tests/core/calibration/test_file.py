"""The calibration file: kept, edited, damaged, or from elsewhere."""

import json
from functools import reduce
from operator import getitem

import pytest
from calibration_support import plain_city, town, town_roads, town_stations

from mgk_core.common.errors import InputError
from mgk_core.common.files import InputFile
from mgk_core.inputs.calibration.read import parse_calibration
from mgk_core.inputs.calibration.write import calibration_text
from mgk_core.jobs import evaluate
from support import ROOT, run

RELEASED = ROOT / "tests" / "released" / "calibration-1.json"


def parsed(content):
    return parse_calibration(
        InputFile("mine.json", content if isinstance(content, bytes) else json.dumps(content).encode())
    )


def paths(value, path=()):
    """To every entry, and to the first of each list."""
    children = value.items() if isinstance(value, dict) else enumerate(value[:1]) if isinstance(value, list) else ()
    for key, child in children:
        yield (*path, key)
        yield from paths(child, (*path, key))


def evaluated(calibration):
    demand = {"DEMAND": town()["DEMAND"], "CALL_RATE": "calls_hour", "SIMULATED_CALLS": 100_000}
    return run(evaluate.JOB, **demand, **town_stations(), **town_roads(), CALIBRATION=calibration)


def test_a_file_of_the_first_format_still_forecasts_its_towns_record():
    assert evaluated(RELEASED).numbers["ON_TIME_PERCENT"] == pytest.approx(51.3, abs=2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_saved_by_any_editor_reads_back_as_it_was_written(encoding):
    text = RELEASED.read_text(encoding="utf-8").replace("cardiac", "Herzstillstände")
    assert json.loads(calibration_text(parsed(text.replace("\n", "\r\n").encode(encoding)))) == json.loads(text)


@pytest.mark.parametrize(
    "content", [b"", b"\x89PNG\xff\xfe", b"[1, 2]", b'{"type": "FeatureCollection"}', b"[" * 10**5]
)
def test_another_kind_of_file_is_refused(content):
    with pytest.raises(InputError, match="'mine.json' .* is damaged, or is no calibration"):
        parsed(content)


def test_a_file_that_was_cut_short_is_refused():
    with pytest.raises(InputError, match="damaged.* at line"):
        parsed(RELEASED.read_bytes()[:900])


def test_a_newer_format_is_refused_whatever_else_it_holds():
    with pytest.raises(InputError, match="newer format, version 2"):
        parsed({"format": "MGK Planner calibration", "version": 2})


def test_every_entry_that_is_missing_or_absurd_is_named():
    content = json.loads(RELEASED.read_text(encoding="utf-8"))
    content["drives"] = [each for each in content["drives"] if each["maps"]][:1]
    for path in list(paths(content)):
        parent, key = reduce(getitem, path[:-1], content), path[-1]
        kept, name = parent[key], [each for each in path if isinstance(each, str)][-1]
        for wrong in (float("nan"), -1e30, [[1], [1, 2]], "missing"):
            parent[key] = wrong
            if wrong == "missing":
                if isinstance(key, int):
                    continue
                del parent[key]
            with pytest.raises(InputError, match=f"damaged.*{name}"):
                parsed(content)
        parent[key] = kept
    assert parsed(content).calls


def test_quantiles_out_of_order_are_refused():
    content = json.loads(RELEASED.read_text(encoding="utf-8"))
    content["turnout_min"].reverse()
    with pytest.raises(InputError, match="'turnout_min' should be in ascending order"):
        parsed(content)


def test_another_citys_file_is_refused():
    with pytest.raises(InputError, match="from another city: it lies around latitude 50.00, longitude 10.00"):
        evaluated(InputFile("theirs.json", plain_city().files["CALIBRATION"].encode()))
