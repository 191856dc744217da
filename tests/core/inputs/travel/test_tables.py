import numpy as np
import pytest
from pytest import approx
from travel_support import minutes, places, roads, router

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.parsing.delimited import read_delimited
from mgk_core.inputs.travel.matrix.router import MAX_ROWS
from mgk_core.jobs import travelmatrix
from mgk_core.model.times import Range
from support import SHARED, needs_shared, points_at, run, said, table

NO_WAY = np.inf
SITES = places([(0, 0), (9, 0)], "sites", [7, 8])
POINTS = places([(1, 0), (2, 0)], "demand", [1, 2])
EXPECTED = [[6, 3], [NO_WAY, 1.5]]

# Each tool's file for the drives above, and the unit that its user has to give.
EXPORTS = {
    "QNEAT3 time": ("origin_id;destination_id;entry_cost;total_cost|7;1;2;360|7;2;2;180|8;1;NULL;NULL|8;2;2;90", 1),
    "QNEAT3 distance": ("origin_id;destination_id;total_cost|7;1;6000|7;2;3000|8;1;|8;2;1500", 3),
    "ORS Tools": ("FROM_ID,TO_ID,DURATION_H,DIST_KM|7,1,0.1,9|7,2,0.05,9|8,1,,|8,2,0.025,9", None),
    "ORS Tools distance": ("FROM_ID,TO_ID,DURATION_H,DIST_KM|7,1,9,6|7,2,9,3|8,1,,|8,2,9,1.5", 4),
    "QGIS": ("InputID,TargetID,Distance|7,1,6000|7,2,3000|8,2,1500", None),
    "pgRouting": ("start_vid,end_vid,agg_cost|7,1,6|7,2,3|8,2,1.5", None),
    "r5py": (",from_id,to_id,travel_time|0,7.0,1.0,6|1,7.0,2.0,3|2,8.0,1.0,NaN|3,8.0,2.0,1.5", None),
    "ArcGIS": ("OriginOID,DestinationOID,Total_Time,Total_Distance|7,1,6,9|7,2,3,9|8,2,1.5,9", None),
    "ArcGIS seconds": ("OriginOID,DestinationOID,Total_Seconds|7,1,360|7,2,180|8,2,90", None),
    "decimal commas": ("Site ID;Demand ID;Time (min)|7;1;6,0|7;2;3,0|8;2;1,5", None),
}


def drives(monitor=None, sites=SITES, points=POINTS, reach=None, values=None, **columns):
    matrix = table("drives", **columns)
    return minutes(sites, points, monitor, reach or Range(), MATRIX=matrix, **(values or {})).tolist()


def one_drive(monitor=None, values=None, **cost):
    return drives(monitor, values=values, site_id=[7], demand_id=[1], **cost)[0][0]


@pytest.mark.parametrize("respell", [str, str.upper, lambda name: name[:10]], ids=["as is", "upper", "shapefile"])
@pytest.mark.parametrize("tool", EXPORTS)
def test_tables_as_other_tools_export_them(tool, respell, tmp_path):
    text, unit = EXPORTS[tool]
    header, *lines = text.split("|")
    separator = ";" if ";" in header else ","
    path = tmp_path / "drives.csv"
    path.write_text("\n".join([separator.join(map(respell, header.split(separator))), *lines]))
    monitor = Monitor()
    assert minutes(SITES, POINTS, monitor, MATRIX=read_delimited(path), MATRIX_UNIT=unit).tolist() == EXPECTED
    assert "guessed from the field names" in said(monitor)


@pytest.mark.parametrize(
    ("cost", "unit"),
    [(0.1, "hours"), (6, "minutes"), (360, "seconds"), (6000, "metres"), (6, "km"), (6 / 1.609344, "miles")],
)
def test_every_unit_meets_a_six_minute_range(cost, unit):
    assert drives(reach=Range(6), values={"MATRIX_UNIT": unit}, site_id=[7], demand_id=[1], cost=[cost])[0][0] == 6


def test_a_chosen_unit_overrules_the_name_with_a_warning():
    monitor = Monitor()
    assert one_drive(monitor, {"MATRIX_UNIT": "minutes"}, DURATION_H=[6]) == 6
    assert "its name means another unit" in said(monitor, warnings_only=True)


def test_a_time_of_no_known_unit_is_minutes_and_says_so():
    monitor = Monitor()
    assert one_drive(monitor, {"MATRIX_COST": "time_m"}, time_m=[6]) == 6
    assert "minutes (assumed" in said(monitor)


@pytest.mark.parametrize(
    ("columns", "remedy"),
    [
        ({"origin_id": [7], "destination_id": [1], "total_cost": [6]}, "QNEAT3.*MATRIX_UNIT"),
        ({"site_id": [7], "demand_id": [1], "distance": [6]}, "MATRIX_UNIT"),
        ({"a": [7], "b": [1], "cost": [6]}, "MATRIX_SITE and MATRIX_DEMAND from: a, b, cost"),
        ({"site_id": [7], "demand_id": [1], "day_min": [6], "night_min": [5]}, "MATRIX_COST"),
        ({"site_id": [7], "demand_id": [1], "cost": [-1]}, "-1 from site 7 to point 1"),
        ({"site_id": [7], "demand_id": [1], "cost": ["soon"]}, "'soon'"),
        ({"site_id": ["A", "B"], "demand_id": [1, 1], "cost": [6, 6]}, "has A, B; the layer has 7, 8.*SITE_ID"),
        ({"site_id": [7, 0], "demand_id": [0, 1], "cost": [6, 6]}, "both a known site and a known point"),
    ],
)
def test_doubt_and_bad_cells_get_a_message(columns, remedy):
    with pytest.raises(InputError, match=remedy):
        drives(**columns)


@pytest.mark.parametrize("empty", [None, np.nan, "", "NULL", "NaN", np.inf])
def test_an_empty_cost_is_unreachable_and_zero_is_not(empty):
    assert drives(site_id=[7, 7], demand_id=[1, 2], cost=[0, empty])[0] == [0, NO_WAY]


def test_a_cost_field_that_is_empty_throughout_is_named():
    monitor = Monitor()
    assert one_drive(monitor, cost=[None]) == NO_WAY
    assert "'cost' is empty in every row" in said(monitor, warnings_only=True)


def test_ids_match_however_they_are_spelled():
    tracts = places([(1, 0), (2, 0)], "demand", ["060816029.00", "060750479.01"])
    found = drives(
        points=tracts, site_id=["7", 7.0, 8], demand_id=[60816029, 60750479.01, "60750479.01"], cost=[6, 3, 1.5]
    )
    assert found == EXPECTED


def test_unknown_ids_missing_rows_and_repeats_are_reported():
    monitor = Monitor()
    found = drives(monitor, site_id=[7, 7, 9, None, 7], demand_id=[1, 1, 2, 2, 1], cost=[8, None, 1, 1, 6])
    assert found == [[6, NO_WAY], [NO_WAY, NO_WAY]]
    for words in ("(9, (empty)), so 2 rows", "no row for 1 feature of layer 'sites' (8)", "site 7 to point 1"):
        assert words in said(monitor, warnings_only=True)


def test_a_left_out_pair_of_a_place_with_itself_is_zero():
    rows = {"from_id": [1, 2], "to_id": [2, 1], "minutes": [1, 1]}
    assert drives(sites=POINTS, **rows) == [[0, 1], [1, 0]]
    namesakes = places([(5, 0), (6, 0)], "sites", [1, 2])
    assert drives(sites=namesakes, **rows) == [[NO_WAY, 1], [1, NO_WAY]]
    assert drives(sites=namesakes, start_vid=[1, 2], end_vid=[2, 1], agg_cost=[1, 1]) == [[0, 1], [1, 0]]
    assert drives(sites=POINTS, site_id=[1, 2], demand_id=[1, 1], cost=[4, 1]) == [[4, NO_WAY], [1, 0]]


def test_max_distance_uses_the_distance_field_or_else_speed():
    rows, monitor = {"site_id": [7, 7], "demand_id": [1, 2], "travel_min": [6, 3]}, Monitor()
    assert drives(reach=Range(km=4), dist_km=[4, 5], **rows)[0] == [6, NO_WAY]
    assert drives(monitor, reach=Range(km=4), **rows)[0] == [NO_WAY, 3]
    assert "only times" in said(monitor)


def test_a_table_goes_before_roads_and_hospitals_are_in_straight_lines():
    monitor, matrix = Monitor(), table(site_id=[7], demand_id=[1], cost=[6])
    travel = router(SITES, POINTS, monitor, MATRIX=matrix, ROADS=roads([(0, 0), (9, 0)]))
    assert travel.times(monitor, sites=np.array([1, 0])).dense()[:, 0].tolist() == [NO_WAY, 6]
    assert travel.minutes_to_nearest(places([(5, 0)]), monitor).tolist() == [4, 3]
    assert "(ROADS) is not used" in said(monitor) and "straight lines" in said(monitor)


def test_too_long_a_table_is_refused_unread():
    matrix = table(site_id=[7], demand_id=[1], cost=[6])
    matrix.count, matrix.read = MAX_ROWS + 1, None
    with pytest.raises(InputError, match="20,000,000.*within range"):
        router(SITES, POINTS, MATRIX=matrix)


def test_travelmatrix_gives_every_pair_and_feeds_itself():
    layers = {"DEMAND": points_at([1, 30, None], id=["a", "b", "c"]), "SITES": points_at([0, 2]), "SPEED": 30}
    layers.update(DEMAND_ID="id", SITE_ID="id")
    made = run(travelmatrix.JOB, **layers).tables["OUTPUT"]
    expected = [(0, "a", 2, 1), (0, "b", 60, 30), (1, "a", 2, 1), (1, "b", 56, 28)]
    assert made.fields == ["site_id", "demand_id", "travel_min", "dist_km"]
    assert list(zip(*map(made.values, made.fields))) == expected
    again = run(travelmatrix.JOB, **{**layers, "SPEED": 99}, MATRIX=made, MAX_DISTANCE=28)
    assert list(zip(*map(again.tables["OUTPUT"].values, made.fields))) == expected[:1] + expected[2:]
    assert "No site reaches 1 point: c." in again.answer


def test_travelmatrix_refuses_too_many_rows_at_once():
    demand = points_at([0])
    demand.count = 5000
    with pytest.raises(InputError, match="25,000,000 rows.*MAX_TRAVEL"):
        run(travelmatrix.JOB, DEMAND=demand)


@needs_shared
def test_san_franciscos_distances_as_they_are():
    folder = SHARED / "data" / "san-francisco"
    demand, sites, matrix = (read_delimited(folder / f"{name}.csv") for name in ("demand", "sites", "distances"))
    fields = {"MATRIX_SITE": "name", "MATRIX_DEMAND": "DestinationName", "MATRIX_UNIT": "metres"}
    outcome = run(
        travelmatrix.JOB, DEMAND=demand, DEMAND_ID="NAME", SITES=sites, SITE_ID="NAME", MATRIX=matrix, **fields
    )
    km = outcome.tables["OUTPUT"].values("dist_km")
    assert np.sort(km) == approx(np.sort(np.array(matrix.values("distance"), dtype=float)) / 1000, abs=1e-6)
