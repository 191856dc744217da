"""A street goes round by 12 km at 60 km/h, and the way under test goes straight in 10."""

import json

import numpy as np
import pytest
from pytest import approx
from travel_support import minutes, roads

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import candidatesites
from support import run, said

ENDS = [(0, 0), (10, 0)]
ROUND = [(0, 0), (0, 1), (10, 1), (10, 0)]
STREET = {"highway": "residential", "maxspeed": "60"}
FAST = {"maxspeed": "120"}


def in_fields(*ways):
    keys = dict.fromkeys(key for way in ways for key in way)
    return {"full_id": ["w1", "w2"], **{key: [way.get(key) for way in ways] for key in keys}}


def in_hstore(*ways):
    packed = [",".join(f'"{key}"=>"{tag}"' for key, tag in way.items() if key != "highway") for way in ways]
    return {"osm_id": ["1", "2"], "highway": [way.get("highway") for way in ways], "other_tags": packed}


def in_json(*ways):
    return {"tags": [json.dumps({"name": 'The "Mall"', **way}) for way in ways]}


def there_and_back(columns, monitor=None, **values):
    found = minutes(ENDS, ENDS, monitor, ROADS=roads(ROUND, ENDS, **columns), **values)
    return approx((found[0, 1], found[1, 0]), abs=1e-3)


@pytest.mark.parametrize("form", [in_fields, in_hstore, in_json])
@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"highway": "primary"}, (10, 10)),
        ({"highway": "trunk", "maxspeed": "none"}, (7.5, 7.5)),
        ({"highway": "tertiary", "maxspeed": "50 mph"}, (7.4565, 7.4565)),
        ({"highway": "primary", "maxspeed:backward": "100"}, (10, 6)),
        ({"highway": "motorway"}, (6, 12)),
        ({"highway": "motorway", "oneway": "no"}, (6, 6)),
        ({"highway": "primary", "junction": "roundabout"}, (10, 12)),
        ({"highway": "primary", "oneway": "-1"}, (12, 10)),
        ({"highway": "primary", "oneway:bicycle": "yes", "source:maxspeed": "5"}, (10, 10)),
        ({"railway": "rail", **FAST}, (12, 12)),
        *(({"highway": name, **FAST}, (12, 12)) for name in ("footway", "steps", "track", "construction", "proposed")),
        ({"highway": "primary", "access": "no"}, (12, 12)),
        ({"highway": "primary", "access": "private"}, (12, 12)),
        ({"highway": "primary", "access": "yes", "motor_vehicle": "no"}, (12, 12)),
        ({"highway": "primary", "access": "no", "motorcar": "yes"}, (10, 10)),
        ({"highway": "primary", "access": "no", "emergency": "designated"}, (10, 10)),
        ({"highway": "primary", "access": "destination"}, (10, 10)),
        ({"highway": "pedestrian", "emergency": "yes", **FAST}, (5, 5)),
        ({"highway": "footway", "access": "yes", **FAST}, (12, 12)),
        ({"highway": "steps", "emergency": "yes", **FAST}, (12, 12)),
    ],
)
def test_tags_in_every_form(form, tags, expected):
    monitor = Monitor()
    assert there_and_back(form(STREET, tags), monitor, SPEED=5, SPEED_UNIT="mph") == expected
    assert not said(monitor, warnings_only=True)


@pytest.mark.parametrize("values", [{}, {"SPEED_FIELD": "maxspeed", "DIRECTION_FIELD": "oneway"}])
@pytest.mark.parametrize(
    ("fclass", "oneway", "maxspeed", "expected"),
    [("primary", "F", 0, (10, 12)), ("unknown", "T", 120, (12, 5)), ("track_grade1", "B", 120, (12, 12))],
)
def test_geofabrik(fclass, oneway, maxspeed, expected, values):
    columns = {"fclass": ["residential", fclass], "oneway": ["B", oneway], "maxspeed": [60, maxspeed]}
    assert there_and_back(columns, **values) == expected


@pytest.mark.parametrize(
    ("highway", "expected"), [("['motorway', 'trunk']", (7.5, 12)), ("['trunk', 'footway']", (12, 12))]
)
def test_edges_that_osmnx_merged_and_saved(highway, expected):
    columns = {"highway": ["residential", highway], "oneway": [False, True], "maxspeed": ["['60', '70']", "nan"]}
    assert there_and_back(columns) == expected


def test_the_log_says_what_was_assumed_and_left_out():
    ways = [{"highway": name} for name in ("motorway", "footway", "footway", "hyperloop", "service")]
    ways += [{"highway": "service", "access": "private"}, {"waterway": "river"}]
    columns, monitor = {**in_hstore(*ways), "osm_id": list("1234567")}, Monitor()
    minutes(ENDS, ENDS, monitor, ROADS=roads(*[ENDS] * 7, **columns))
    for words in (
        "2 of its 7 lines",
        "'footway' × 2, 'no highway tag' × 1",
        "access=private",
        "motorway 100, service 15",
    ):
        assert words in said(monitor)
    assert "implied: 1 road" in said(monitor) and "hyperloop" in said(monitor, warnings_only=True)


@pytest.mark.parametrize("typed", ["track=120", "Track: 120; trunk 7,5", {"track": 120}, "track = 120 km/h,primary=0"])
def test_the_user_changes_the_speeds_by_class(typed):
    assert there_and_back(in_fields(STREET, {"highway": "track"}), CLASS_SPEEDS=typed) == (5, 5)


def test_class_speeds_close_a_class_take_the_unit_and_are_checked():
    monitor, primary = Monitor(), in_fields(STREET, {"highway": "primary"})
    assert there_and_back(primary, monitor, CLASS_SPEEDS="primary=0, residental=3") == (12, 12)
    assert "residental" in said(monitor, warnings_only=True)
    assert there_and_back(primary, CLASS_SPEEDS="primary=50", SPEED_UNIT="mph") == (7.4565, 7.4565)
    for typed in ("primary=fast", "primary=-5", "40"):
        with pytest.raises(InputError, match="CLASS_SPEEDS"):
            there_and_back(primary, CLASS_SPEEDS=typed)


def test_the_switch():
    assert there_and_back(in_hstore(STREET, {"railway": "rail"}), OSM_RULES="off") == (10, 10)
    with pytest.raises(InputError, match="no class of road"):
        there_and_back({}, OSM_RULES="on")
    with pytest.raises(InputError, match="no road that a vehicle may drive"):
        there_and_back(in_hstore({"railway": "rail"}, {"waterway": "canal"}))


def test_a_layer_that_someone_has_prepared_is_taken_as_it_is():
    columns, monitor = {**in_fields(STREET, {"highway": "motorway", "oneway": "yes"}), "speed_kmh": [20, 40]}, Monitor()
    assert there_and_back(columns, SPEED_FIELD="speed_kmh") == (15, 15)
    assert there_and_back(columns, monitor) == (10, 10)
    assert "'speed_kmh'" in said(monitor, warnings_only=True) and "'oneway'" in said(monitor, warnings_only=True)
    assert there_and_back(columns, SPEED_FIELD="speed_kmh", OSM_RULES="on") == (15, 36)


def test_own_fields_overrule_the_tags_where_they_have_a_value():
    columns = {**in_hstore(STREET, {"highway": "motorway"}), "mine": [None, "120"], "way": ["", "backward"]}
    assert there_and_back(columns, SPEED_FIELD="mine", DIRECTION_FIELD="way", OSM_RULES="on") == (12, 5)
    columns["highway"][1] = "footway"
    assert there_and_back(columns, SPEED_FIELD="mine", DIRECTION_FIELD="way") == (12, 12)


def test_a_road_drawn_in_by_hand_is_kept():
    assert there_and_back({**in_fields(STREET, {}), "full_id": ["w1", None]}) == (10, 10)


@pytest.mark.parametrize(
    "columns",
    [
        {"FCLASS": ["footway", "arterial"]},
        {"Highway": ["US-101", None]},
        {"highway": ["motorway", None]},
        {"highway": ["residential", "motorway"]},
    ],
)
def test_a_field_of_classes_alone_is_no_download(columns):
    assert there_and_back(columns) == (10, 10)


@pytest.mark.parametrize("field", ["maxspeed", "Speed Limit", "ONE_WAY", "DIR_TRAVEL"])
def test_an_obvious_field_that_is_not_used_is_named(field):
    monitor = Monitor()
    assert there_and_back({field: ["1", "1"]}, monitor) == (10, 10)
    assert f"has a field '{field}'" in said(monitor, warnings_only=True)


def test_a_speed_field_whose_name_means_another_unit_is_named():
    monitor = Monitor()
    assert there_and_back({"SPEED_MPH": [30, 30]}, monitor, SPEED_FIELD="SPEED_MPH") == (20, 20)
    assert "its name means another unit" in said(monitor, warnings_only=True)


def test_heres_directions():
    for code, expected, words in (("N", (12, 12), "closes 1 road"), (None, (10, 10), "empty for 1 road")):
        monitor = Monitor()
        assert there_and_back({"DIR_TRAVEL": ["B", code]}, monitor, DIRECTION_FIELD="DIR_TRAVEL") == expected
        assert words in said(monitor, warnings_only=True)


def test_no_candidate_site_is_on_a_railway():
    layer = roads(ROUND, [(0, 5), (9, 5)], **in_hstore(STREET, {"railway": "rail"}))
    sites = run(candidatesites.JOB, ROADS=layer).tables["OUTPUT"]
    assert sites.count == 4 and np.max(sites.anchors()[:, 1]) < 0.01
