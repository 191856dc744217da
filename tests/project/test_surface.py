"""A script written against any release keeps working. Files in tests/released are added to, never edited."""

import json

import pytest

from mgk_core import __version__
from tools.surface import RELEASED, breaks, surface


@pytest.fixture(scope="module")
def now():
    return surface()


@pytest.mark.parametrize("path", sorted(RELEASED.glob("surface-*.json")), ids=lambda path: path.stem)
def test_nothing_that_was_released_has_changed(path, now):
    assert list(breaks(json.loads(path.read_text(encoding="utf-8")), now)) == []


def test_this_versions_surface_is_pinned_whole(now):
    pinned = json.loads((RELEASED / f"surface-{__version__}.json").read_text(encoding="utf-8"))
    assert pinned == now, "The surface has grown. Raise the version in metadata.txt, then run python -m tools.surface."


def test_result_fields_fit_a_shapefile(now):
    fields = {field for job in now["algorithms"].values() for table in job["fields"].values() for field in table}
    assert [field for field in fields if len(field) > 10] == ["service_min"]  # of the classes, which have no shapes


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        ({"fields": ["b", "a", "c"], "choices": ["x", "y", "z"], "required": [], "more": 1}, False),
        ({"fields": ["a"]}, True),
        ({"choices": ["y", "x"]}, True),
        ({"required": ["A", "B"]}, True),
        ({"default": 4}, True),
    ],
)
def test_a_break_is_told_from_an_addition(changed, broken):
    released = {"fields": ["a", "b"], "choices": ["x", "y"], "required": ["A"], "default": 3}
    assert bool(list(breaks(released, {**released, **changed}))) == broken
