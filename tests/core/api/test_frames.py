"""The GeoDataFrame front end: what it takes, and what it gives back."""

import datetime
import doctest
import inspect
import pkgutil
import subprocess
import sys

import numpy as np
import pytest

import mgk_core
from mgk_core import InputError
from mgk_core.jobs.catalogue import JOBS
from support import ROOT

gpd = pytest.importorskip("geopandas")
pd = pytest.importorskip("pandas")
shapely = pytest.importorskip("shapely")
mgk = pytest.importorskip("mgk_core.api.frames")
FrameLayer = pytest.importorskip("mgk_core.api.frames.layer").FrameLayer

UTM = "EPSG:32632"
EAST, NORTH = 500_000, 5_000_000
QUICK = {"total_calls": 0.01, "vehicles": 1, "speed": 60, "max_travel": 5, "simulate": False}
FUNCTIONS = [name for name in mgk.__all__ if name != "Result"]


def points(km, index=None, **columns):
    geometry = [None if east is None else shapely.Point(EAST + 1000 * east, NORTH) for east in km]
    return gpd.GeoDataFrame(columns, geometry=geometry, crs=UTM).set_axis(index or range(len(km)))


def line(*km):
    return shapely.LineString([(EAST + 1000 * east, NORTH + 1000 * north) for east, north in km])


@pytest.fixture(scope="module")
def plan():
    homes = points([1, 2, 9, None], index=list("abcd"), people=[10, 20, 40, 80], fid=[4, 3, 2, 1])
    sites = points([0], name=["<b>Depot</b>"]).to_crs(4326)
    return mgk.locate(homes, sites=sites, population="people", include="lines", **QUICK)


def test_results_are_frames_in_the_demands_crs_with_its_index(plan):
    assert plan.summary["covered_population"] == 30
    assert plan.assignments["status"].to_dict() == {"a": "covered", "b": "covered", "c": "out_of_range", "d": "invalid"}
    assert plan.assignments["demand_id"].tolist() == list("abcd")
    assert plan.assignments["fid_in"].tolist() == [4, 3, 2, 1]
    assert str(plan.assignments["site_id"].dtype) == "Int64"
    assert {frame.crs.to_epsg() for frame in plan.tables.values()} == {32632}
    assert plan.stations.geometry.x.tolist() == pytest.approx([EAST])
    assert sorted(plan["lines"].length) == pytest.approx([1000, 2000])
    assert "without a usable geometry: d" in plan.warnings[0]


def test_a_result_reads_well_in_a_terminal_and_a_notebook(plan):
    assert "covers 30 people" in repr(plan) and "assignments (4)" in repr(plan)
    assert "&lt;b&gt;Depot" in plan._repr_html_() and "<b>" not in plan._repr_html_()
    assert "&lt;b&gt;Depot" in plan.report()
    with pytest.raises(KeyError, match="stations, assignments, lines"):
        plan["snaps"]


def test_plot_draws_plans_sweeps_and_plain_layers(plan):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    on_map, on_chart, on_town = figure.subplots(3)
    assert plan.plot(on_map) is on_map and "<b>Depot</b>" in [text.get_text() for text in on_map.texts]
    mgk.sweep(matrix=[[2, 9], [9, 3]], population=[60, 40], total_calls=0.1, vehicles_list=range(1, 3)).plot(on_chart)
    assert on_chart.lines[0].get_ydata().tolist() == [60, 100]
    assert len(mgk.sample_town().plot(on_town).collections) == 7
    with pytest.raises(InputError, match="no places to draw"):
        mgk.locate(matrix=[[1]], **QUICK).plot()


def test_arrays_coordinates_and_a_matrix_agree_with_frames():
    people, km = np.array([10, 20, 40]), np.array([1, 2, 9])
    xy = np.column_stack([EAST + 1000 * km, [NORTH] * 3])
    ways = [
        {"matrix": km[None]},
        {"matrix": [[60, 120, np.nan]], "matrix_unit": "seconds"},
        {"matrix": [[1, 2, np.inf]], "demand": points(km, code=list("xyz")), "demand_id": "CODE"},
        {"demand": xy, "sites": [(EAST, NORTH)], "crs": UTM},
        {"demand": pd.DataFrame(xy, columns=["Easting", "Northing"]), "sites": points([0]), "crs": 32632},
        {"demand": points(km).to_crs(4326).get_coordinates(), "sites": points([0]).geometry},
        {"demand": pd.DataFrame(points(km).to_crs(4326)).astype(str), "sites": points([0])},
        {"demand": points(km), "sites": points([0]), "matrix": mgk.travel_matrix(points(km), sites=points([0]))},
    ]
    assert [mgk.locate(**way, population=people, **QUICK).summary["covered_population"] for way in ways] == [30] * 8


def test_a_series_is_matched_by_label_and_the_callers_frame_is_left_alone():
    homes = points([1, 9], index=["near", "far"])
    plan = mgk.locate(homes, sites=points([0]), population=pd.Series({"far": 40, "near": 10}), **QUICK)
    assert plan.summary["covered_population"] == 10
    assert list(homes.columns) == ["geometry"]


def test_a_plan_can_be_evaluated_as_it_is(plan):
    found = mgk.evaluate(points([1, 30]), sites=plan, call_rate=[0.001, 0.001], simulated_calls=10_000)
    assert found.assignments["on_time"].round().tolist() == [100, 0]


def test_carried_columns_keep_their_types_and_gaps():
    columns = {
        "count": pd.array([1, None], dtype="Int64"),
        "small": np.array([1.5, np.nan], dtype="float32"),
        "kind": pd.Categorical(["x", None]),
        "flag": [True, False],
        "when": pd.to_datetime(["2024-03-01 10:00", None]).tz_localize("Europe/Oslo"),
        "day": [datetime.date(2024, 3, 1), None],
        "mixed": [1, "two"],
        "text": ["é", None],
    }
    homes = points([1, 2], **columns)
    plan = mgk.locate(homes, sites=homes, existing=points([2.5]), max_closed=0, **{**QUICK, "vehicles": 1})
    pd.testing.assert_frame_equal(pd.DataFrame(plan.assignments[list(columns)]), pd.DataFrame(homes[list(columns)]))
    assert plan.stations[list(columns)].isna().all(axis=None)


def test_a_polygon_is_anchored_at_its_centroid_unless_that_is_outside():
    ring = shapely.box(0, 0, 3, 3).difference(shapely.box(1, 1, 2, 2))
    shapes = [
        shapely.box(0, 0, 4, 2),
        ring,
        shapely.Polygon(),
        None,
        shapely.from_wkt("POLYGON((0 0,2 2,2 0,0 2,0 0))"),
    ]
    anchors = FrameLayer("zones", gpd.GeoDataFrame(geometry=shapes, crs=4326)).anchors()
    assert anchors[0].tolist() == [2, 1]
    assert ring.contains(shapely.Point(anchors[1]))
    assert np.isfinite(anchors).all(axis=1).tolist() == [True, True, False, False, True]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vehicels": 2}, "no parameter 'vehicels'. Did you mean 'vehicles'"),
        ({"population": [1, 2, 3]}, "'population' has 3 values, but 'demand' has 2 rows"),
        ({"population": np.array(5)}, "'population' has 1 value, but"),
        ({"population": "nobody"}, "no field 'nobody'"),
        ({"matrix": [[1], [2]], "sites": points([0])}, "is 2 × 1, but there are 1 site and 2 demand points"),
        ({"matrix": [1, 2]}, "one row for each site"),
        ({"matrix": [[1, -2]]}, "-2"),
        ({"sites": points([0]).set_crs(None, allow_override=True)}, "'sites' has no CRS.*crs="),
        ({"sites": [(EAST, NORTH)]}, "'sites' .*not degrees.*crs="),
        ({"sites": points([0]).iloc[:0]}, "'sites' .SITES. is empty"),
        ({"sites": 7}, "must be a GeoDataFrame"),
        ({"sites": pd.concat([points([0], a=[1]), pd.DataFrame({"a": [2]})], axis=1)}, "two columns named 'a'"),
        ({"roads": points([0])}, "needs a line layer"),
        ({"crs": "EPSG:0"}, "'EPSG:0' is not known"),
        ({"include": ["maps"]}, "can include: lines"),
    ],
)
def test_bad_input_gets_one_clear_error(options, message):
    with pytest.raises(InputError, match=message):
        mgk.locate(points([1, 2]), **{**QUICK, **options})


def test_progress_rises_and_warnings_are_logged(caplog):
    shares = []
    mgk.locate(points([1, None]), progress=shares.append, **QUICK)
    assert shares == sorted(shares) and shares[-1] == 1
    assert "left out 1 feature" in caplog.text


def osm_graph():
    """A triangle: 0 to 1 is one-way at 60 km/h, and the way back, by 2, is two-way at 30."""
    graph = pytest.importorskip("networkx").MultiDiGraph(crs=UTM)
    for node, (east, north) in enumerate([(0, 0), (4, 0), (4, 3)]):
        graph.add_node(node, x=EAST + 1000 * east, y=NORTH + 1000 * north)
    graph.add_edge(0, 1, osmid=[7, 8], oneway=True, reversed=False, highway=["trunk", "primary"], maxspeed=["60", "60"])
    for ends in ((1, 2), (2, 1), (2, 0), (0, 2)):
        graph.add_edge(*ends, osmid=9, oneway=False, reversed=ends[0] > ends[1], highway="residential", maxspeed="30")
    return graph


def osm_edges():
    rows = {
        "oneway": [True, False, False, False, False],
        "reversed": [False, False, True, [False, True], [True, False]],
        "highway": [["trunk", "primary"], *["residential"] * 4],
        "maxspeed": [["60", "60"], *["30"] * 4],
    }
    ends, places = [(0, 1), (1, 2), (2, 1), (2, 0), (0, 2)], [(0, 0), (4, 0), (4, 3)]
    index = pd.MultiIndex.from_tuples([(*pair, 0) for pair in ends], names=["u", "v", "key"])
    return gpd.GeoDataFrame(rows, geometry=[line(places[u], places[v]) for u, v in ends], crs=UTM).set_axis(index)


def saved_edges():
    return osm_edges().astype({"highway": str, "maxspeed": str, "reversed": str}).reset_index()


@pytest.mark.parametrize("unit", ["kmh", "mph"])
@pytest.mark.parametrize(
    "roads",
    [osm_graph, osm_edges, saved_edges, lambda: (points([0]), osm_edges().assign(speed_kph=[60.0, 30, 30, 30, 30]))],
)
def test_roads_from_osmnx_keep_their_directions_and_speeds(roads, unit):
    ends = points([0, 4])
    found = mgk.travel_matrix(ends, sites=ends, roads=roads(), speed_unit=unit)
    minutes = found.output.set_index(["site_id", "demand_id"])["travel_min"]
    assert (minutes[0, 1], minutes[1, 0]) == pytest.approx((4, 16), abs=0.02)
    assert not found.warnings


@pytest.mark.parametrize("roads", [osm_edges, saved_edges])
def test_no_snap_keeps_points_off_a_road_with_any_of_its_tags(roads):
    found = mgk.travel_matrix(points([1]), sites=points([0]), roads=roads(), no_snap="highway = 'trunk'", speed=60)
    assert found.output["travel_min"].tolist() == pytest.approx([0.8 * 2 + 0.6], abs=0.01)


TAGS = pd.DataFrame({"highway": ["motorway", "Trunk", None, "it's"], "max speed": [100, 60, 30, None]}).assign(
    bridge=[True, False, False, True], lanes=["2", "10", "x", "1"]
)


@pytest.mark.parametrize(
    ("expression", "rows"),
    [
        ("highway IN ('motorway','trunk')", [0]),
        ("\"HIGHWAY\" not in ('motorway')", [1, 3]),
        ("highway ILIKE 't_u%' or highway = 'it''s'", [1, 3]),
        ("highway LIKE 't%' OR highway LIKE '*'", []),
        ('NOT "max speed" >= 60', [2]),
        ("highway IS NULL OR lanes > 1 AND bridge = true", [0, 2]),
        ("(highway is null or lanes > 1) and bridge <> TRUE", [1, 2]),
        ("highway is not null and \"max speed\" = '60'", [1]),
        ("lanes <> 2 and lanes != '1'", [1, 2]),
        ("lanes IN (1, 2) OR lanes == 'x'", [0, 2, 3]),
        ("highway = 'true = 1' or highway NOT LIKE '%r%'", [3]),
    ],
)
def test_expressions_follow_sql(expression, rows):
    assert np.flatnonzero(FrameLayer("roads", TAGS).matches(expression)).tolist() == rows


@pytest.mark.parametrize(
    "expression",
    [
        "highway =",
        "highway = motorway",
        "lower(highway) = 'x'",
        "$length > 5",
        "highway = 'x",
        "lanes = 1; 2",
        "(" * 999,
    ],
)
def test_other_expressions_are_refused_with_an_example(expression):
    with pytest.raises(InputError, match=r"cannot be read.*IN \('motorway'"):
        FrameLayer("roads", TAGS).matches(expression)


def test_every_job_is_a_function_whose_signature_has_all_its_parameters():
    functions = {name.replace("_", "").replace("sampletown", "sampledata"): getattr(mgk, name) for name in FUNCTIONS}
    assert set(functions) == set(JOBS)
    for job_id, function in functions.items():
        own = set(inspect.signature(function).parameters) - {"include", "crs", "progress"}
        assert own == {parameter.name.lower() for parameter in JOBS[job_id].parameters} - {"crs"}
    assert inspect.signature(mgk.locate).parameters["queue_model"].default == "mgk"
    assert "max_wait : float" in mgk.locate.__doc__


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_functions_example_runs(name):
    example = doctest.DocTestParser().get_doctest(getattr(mgk, name).__doc__, dict(vars(mgk)), name, None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


def test_the_package_offers_every_function_and_loads_them_late():
    modules = {module.name for module in pkgutil.iter_modules(mgk_core.__path__)}
    assert all(getattr(mgk_core, name) is getattr(mgk, name) for name in mgk.__all__)
    assert modules & set(mgk.__all__) == set()
    code = (
        "import sys, mgk_core.api.cli; mgk_core.api.cli.main([]); print({'geopandas', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()[-1] == "set()"
