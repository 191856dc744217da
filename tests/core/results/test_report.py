"""The HTML report: its order, its figures, and what it does with awkward runs and awkward names."""

import base64
import html
import io
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from PIL import Image

from mgk_core.common import words
from mgk_core.common.errors import Cancelled, InputError
from mgk_core.common.monitor import Monitor
from mgk_core.common.version import __version__
from mgk_core.jobs.catalogue import JOBS
from mgk_core.jobs.request import Request
from mgk_core.jobs.steps.report import render, require_report_libraries
from mgk_core.results.report import charts, palette
from mgk_core.results.report.outlines import area_path, line_paths, with_holes_reversed
from mgk_core.results.report.scene import Outlines, Scene
from support import ROOT, points_at, table

# At 60 km/h a kilometre is a minute. Today's station is by the first point; the plan moves it to the other three.
MOVE = {
    "DEMAND": points_at([-2, 20, 21, 22, None], "homes", people=[100, 300, 200, 400, 5], ward=["W 10", *["W 9"] * 4]),
    "POPULATION": "people",
    "DISTRICT": "ward",
    "TOTAL_CALLS": 0.02,
    "SITES": points_at([0, 21], name="plots", cost=[50, 70]),
    "SITE_ID": "id",
    "SITE_COST": "cost",
    "VEHICLE_COST": 100,
    "EXISTING": points_at([0], name="today"),
    "SPEED": 60,
    "SIMULATED_CALLS": 10_000,
    "SEED": 77,
}


def without(values, *names):
    return {name: value for name, value in values.items() if name not in names}


def ran(job_id, **values):
    job, monitor = JOBS[job_id], Monitor()
    request = Request(job.parameters, values)
    return job, request, job.run(request, monitor), monitor.notices


def report(job_id, **values):
    return render(*ran(job_id, **values))


def section(page, name):
    """A section as its reader sees it, with | between cells."""
    markup = re.search(rf'<section id="{name}">(.*?)</section>', page, re.S)[1]
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", markup.replace("</td>", " |"))).split())


def maps_in(page):
    found = re.findall(r"data:image/png;base64,([^\"]+)", page)
    return [np.asarray(Image.open(io.BytesIO(base64.b64decode(each))).convert("RGB")) / 255 for each in found]


def shows(image, colour):
    """Whether the map itself, left of its legend, has a patch of this colour."""
    return (np.abs(image[:, : image.shape[1] * 3 // 4] - to_rgb(colour)).max(axis=2) < 0.03).sum() > 50


@pytest.fixture(scope="module")
def moved():
    return ran("locate", **MOVE)


@pytest.fixture(scope="module")
def page(moved):
    return render(*moved)


def test_sections_come_in_the_order_that_a_chief_reads(page):
    order = ["answer", "map", "comparison", "response", "stations", "districts", "shortfall", "best", "record"]
    assert re.findall(r'<section id="(\w+)"', page) == order


def test_the_answer_is_three_sentences_without_queueing_words(page, moved):
    sentences = re.findall("<span>(.*?)</span>", re.search('<p class="answer">.*?</p>', page)[0])
    assert len(sentences) == 3
    assert not re.search("queue|erlang|m/g|hypercube|utili|[τρ]", " ".join(sentences).casefold())
    assert "opens 1 and closes 1" in sentences[0]
    assert f"{moved[2].numbers['ON_TIME_PERCENT']:.1f}% of calls within 8 minutes" in sentences[1]
    assert "covers 90.0% of the people" in sentences[2]


def test_a_kept_station_that_stands_empty_today_is_explained():
    today = points_at([0, 21], name="today", crews=[1, 0])
    page = report("locate", **{**MOVE, "EXISTING": today, "EXISTING_VEHICLES": "crews"})
    assert "keeps 1 of today's stations (counting 1 with no vehicle today), opens none" in section(page, "answer")


def test_today_against_the_plan_has_margins_winners_losers_and_cost(page, moved):
    text, numbers = section(page, "comparison"), moved[2].numbers
    assert f"{numbers['TODAY_ON_TIME_PERCENT']:.1f}% ± " in text
    assert f"| {numbers['P90_RESPONSE']:.1f} min |" in text
    assert "Cost of sites and vehicles | 150 | 170 | +20 |" in text
    assert "Better off: 900 people (90.0%). Worse off: 100 people (10.0%), in W 10." in text


def test_districts_are_in_natural_order_with_their_own_figures(page):
    assert re.search(r"W 9 \| 900 \| 100% \| 0.0% \|.* W 10 \| 100 \| 0.0% \| 9\d.\d% \|", section(page, "districts"))


def test_the_record_has_inputs_defaults_rows_left_out_seed_and_version(page):
    text = section(page, "record")
    assert all(name in text for name in (each.name for each in JOBS["locate"].parameters))
    assert f"MGK Planner {__version__}, random seed 77" in text
    assert "homes (5 points) | DEMAND |" in text and "45 | DEFAULT_SERVICE_TIME |" in text
    assert "Layer 'homes', 1 row, by id: 5." in text
    assert "8 minutes (assumed)" in text


def test_parameter_names_stay_in_the_appendix(page):
    body = " ".join(section(page, name) for name in re.findall(r'<section id="(\w+)"', page) if name != "record")
    assert not [each.name for each in JOBS["locate"].parameters if each.name in body]


def test_every_figure_at_the_top_is_spelled_as_in_the_log(page, moved):
    figures = re.findall(r"\d+\.\d+%|(?<=± )[\d.]*\d", section(page, "answer"))
    assert len(figures) > 5 and all(figure in " ".join(moved[2].answer) for figure in figures)


def test_the_page_needs_nothing_from_outside(page):
    assert all(link.startswith(("data:image/", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page))
    assert not re.search(r"<script|<link|url\(|@import", page)


def test_the_maps_show_cover_gain_and_time(page):
    cover, gain, on_time = maps_in(page)
    assert shows(cover, palette.STATUS["no_station"].colour) and shows(cover, palette.CHANGE["new"].colour)
    assert not shows(cover, palette.STATUS["no_capacity"].colour)
    assert shows(gain, palette.GAIN[0].colour) and shows(gain, palette.GAIN[-1].colour)
    assert shows(on_time, palette.ON_TIME[0].colour) and not shows(on_time, palette.ON_TIME[1].colour)


@pytest.mark.parametrize(
    ("changes", "named", "innocent"),
    [
        ({"VEHICLES": 2, "MAX_STATIONS": 1}, "limit of 1 station", "fleet"),
        ({"VEHICLES": 1, "MAX_STATIONS": 2}, "fleet of 1 vehicle", "the limit of"),
        ({"VEHICLES": 2, "MAX_STATIONS": 2, "BUDGET": 200}, "budget of 200", "fleet"),
        ({"VEHICLES": 3, "MAX_STATIONS": 2, "MAX_NEW": 0}, "0 new stations", "limit of 2"),
        ({"VEHICLES": 2, "MAX_STATIONS": 2, "MAX_TRAVEL": 0.5}, "is in range: 800 people (80.0%)", "fleet"),
        (
            {"VEHICLES": 4, "MAX_STATIONS": 2, "MAX_PER_STATION": 1, "TOTAL_CALLS": 0.4},
            "vehicles at one station",
            "fleet",
        ),
    ],
)
def test_the_limit_to_loosen_is_the_one_that_binds(changes, named, innocent):
    text = section(report("locate", **{**MOVE, "SIMULATE": False, **changes}), "shortfall")
    assert named in text and innocent not in text
    assert not [each.name for each in JOBS["locate"].parameters if each.name in text]


def test_a_plan_that_is_slower_than_today_says_so_at_the_top():
    demand = points_at([0, 21], people=[100, 900], calls=[0.09, 0.01])
    values = {**without(MOVE, "TOTAL_CALLS", "DISTRICT"), "DEMAND": demand, "CALL_RATE": "calls"}
    assert "fewer calls in time than today's" in section(report("locate", **values), "answer")


def test_names_stay_text():
    name = '<img src=x onerror=alert(1)> {{ 7*7 }} $\\frac{$ & "消防署"'
    demand = points_at([0, 1], name, ward=[name, "b"])
    sites = table(name, points_at([0, 1]).geometry, vehicles=[1, 1], NAME=[name, "$\\frac{$ and $5"])
    page = report("evaluate", DEMAND=demand, DISTRICT="ward", SITES=sites, TOTAL_CALLS=0.1, SIMULATED_CALLS=10_000)
    assert "<img src=x" not in page
    assert all(name in section(page, part) for part in ("stations", "districts", "record"))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"SIMULATE": False}, "It covers 900 people, or 90.0% of the total."),
        ({"TOTAL_CALLS": 500}, "It covers 0 people"),
        ({"DEMAND": points_at([3], people=[0.5], ward=[None])}, "of calls within 8 minutes"),
        (
            {"DEMAND": points_at([0, 1], people=[0, 0], ward=["a", "b"]), "TOTAL_CALLS": None, "CALL_RATE": "id"},
            "0 people",
        ),
    ],
)
def test_awkward_runs_still_get_a_readable_page(changes, said):
    page = report("locate", **{**MOVE, **changes})
    assert said in section(page, "answer")
    text = " ".join(section(page, name) for name in re.findall(r'<section id="(\w+)"', page))
    assert not re.search(r"\b(nan|inf|None)\b", text)


def test_inputs_without_places_get_no_map_and_unreachable_calls_no_percentile():
    values = {"DEMAND": table(id=[1, 2], calls=[0.1, 0.1]), "SITES": table(id=[1], vehicles=[1]), "CALL_RATE": "calls"}
    page = report("evaluate", **values, MATRIX=table(site_id=[1], demand_id=[1], travel_min=[2.0]), SIMULATED_CALLS=1e4)
    assert "There is no map" in section(page, "map")
    assert "cannot get to more than a tenth" in section(page, "answer")
    assert "Too far from every station: 0.1 calls an hour (50.0%)" in section(page, "shortfall")


def test_an_evaluation_tells_a_poor_assignment_from_an_empty_station():
    demand, sites = points_at([0, 20, 40], own=[1, 1, 1], people=[1, 2, 4]), points_at([0, 20, 40], vehicles=[1, 1, 0])
    values = {"DEMAND": demand, "POPULATION": "people", "SITES": sites, "SITE_ID": "id", "TOTAL_CALLS": 0.05}
    text = section(report("evaluate", **values, DISPATCH=1, ASSIGNED_SITE="own", SIMULATED_CALLS=1e4), "shortfall")
    assert "though another is near enough: 1 " in text and "a station without vehicles: 4 people" in text


def test_ontime_gives_a_ceiling_and_claims_no_proof():
    page = report("ontime", **MOVE)
    assert "It leaves 900 people better off, and 100 people worse off." in section(page, "answer")
    assert "it would be 100%" in section(page, "best") and "no proof" in section(page, "best")


def test_a_goal_is_named_in_the_answer_and_as_the_limit():
    page = report("ontime", **without(MOVE, "EXISTING"), ON_TIME_GOAL=80)
    assert "1 vehicle at 1 station" in section(page, "answer") and "meets the goal of 80%" in section(page, "answer")
    assert "The goal is met without another station" in section(page, "shortfall")


@pytest.fixture(scope="module")
def rostered():
    """A day crew joins the one that never sleeps, and urgent calls at the far point cannot be reached in time."""
    return ran(
        "evaluate",
        DEMAND=points_at([0, 10], ward=["near", "far"]),
        DISTRICT="ward",
        SITES=points_at([0], label=["Central"]),
        SITE_ID="id",
        ROSTER=table(site_id=[0, 0], vehicles=[1, 1], type=["als", "bls"], start=[0, 7], hours=[24, 12]),
        CLASSES=table(**{"class": ["<b>urgent", "routine"]}, share=[1, 3], priority=[1, 2], target_min=[8, 15]),
        TOTAL_CALLS=0.01,
        SPEED=60,
        SIMULATED_CALLS=20_000,
    )


def test_a_real_service_gets_its_classes_its_day_and_its_vehicles(rostered):
    page, fleet = render(*rostered), rostered[2].findings.evaluation
    assert "252 vehicle-hours a week at 1 station" in section(page, "answer")
    assert "within their own targets" in section(page, "answer") and fleet.service.basis in section(page, "answer")
    urgent, routine = fleet.figures("class")
    assert (urgent.on_time, routine.on_time) == pytest.approx((50, 99), abs=2)
    assert re.search(rf"<b>urgent \| 1 \| \d+ \| 8 min \| {urgent.on_time:.1f}% \|", section(page, "classes"))
    assert f"{min(row.on_time for row in fleet.figures('hour')):.1f}% in the hour from" in section(page, "day")
    assert re.search(r"Central \| als \| 168 \|.* Central \| bls 07:00\+12h \| 84 \|", section(page, "stations"))
    assert all(f"| {row.on_time:.1f}% |" in section(page, "districts") for row in fleet.figures("district"))


def test_among_equal_covers_the_map_and_the_log_name_the_same_combination():
    run = ran("sweep", **without(MOVE, "EXISTING"), VEHICLES=2, GROWTH_LIST="0, 20", SIMULATE=False)
    assert ("+20%" in section(render(*run), "map")) == ("+20%" in run[2].answer[1])


def test_the_users_title_heads_the_page_as_text():
    page = report("locate", **MOVE, SIMULATE=False, TITLE="Cover <2030> & beyond")
    assert "<h1>Cover &lt;2030&gt; &amp; beyond</h1>" in page


def test_a_sweep_has_its_curves_its_table_and_where_vehicles_stop_paying():
    values = without(MOVE, "EXISTING")
    page = report("sweep", **values, VEHICLES_LIST="1-3", STATIONS_LIST="1, 2")
    assert "from 90.0% with 1 vehicle at up to 1 station, to 100% with 2 vehicles at up to 2" in section(page, "answer")
    assert "Beyond 2 vehicles, more add nothing" in section(page, "answer")
    assert "1 | 90.0% | 90.0% | 2 | 90.0% | 100% | 3 | 90.0% | 100% |" in section(page, "curves")
    assert "2 | 2 | 1,000 | 100% | 1,000 | +100 | 9" in section(page, "cells")
    assert (page.count("data:image/svg"), len(maps_in(page))) == (5, 1)
    assert "Calls in time run from" in section(page, "answer") and "Most stations: 2" in section(page, "response")


@pytest.mark.parametrize(
    ("lists", "sentence"),
    [
        ({"VEHICLES_LIST": "1, 2"}, "At 2 vehicles, the last one adds 100 people."),
        ({"VEHICLES_LIST": "1, 3"}, "From 1 to 3 vehicles, each one adds 50 people on average."),
        ({"VEHICLES_LIST": "1, 3", "STATIONS_LIST": "1-3"}, "From 1 to 3 vehicles, each one adds 50 people on"),
        ({"VEHICLES_LIST": "stations", "STATIONS_LIST": "1, 3"}, "From 1 to 3 vehicles, each one adds 50 people on"),
    ],
)
def test_a_gain_over_several_vehicles_is_called_an_average(lists, sentence):
    assert sentence in section(report("sweep", **without(MOVE, "EXISTING"), **lists, SIMULATE=0), "answer")


@pytest.mark.parametrize(
    "lists",
    [
        {},
        {"METHOD_LIST": "0-2"},
        {"VEHICLES_LIST": "1-2", "VEHICLE_COST": 1, "SITE_REQUIRED": "all", "STATIONS_LIST": "2"},
        {"GROWTH_LIST": "0, 20", "WAIT_LIST": "1-10", "TOTAL_CALLS": 900},
    ],
)
def test_any_sweep_has_a_report(lists):
    sites = points_at([0, 21], cost=[1, 1], all=[1, 1])
    page = report("sweep", **{**without(MOVE, "EXISTING"), "SITES": sites, "VEHICLES": 2, **lists})
    assert "data:image/svg" in page
    assert not re.search(r"\b(nan|inf|None)\b", section(page, "answer") + section(page, "cells"))


def test_drawing_off_the_main_thread_gives_the_same_maps_and_changes_no_settings(moved, page):
    settings = dict.copy(matplotlib.rcParams)
    with ThreadPoolExecutor(1) as pool:
        again = pool.submit(render, *moved).result()
    assert all(np.array_equal(*pair) for pair in zip(maps_in(page), maps_in(again)))
    assert dict.copy(matplotlib.rcParams) == settings


def test_the_report_loads_neither_pyplot_nor_geopandas():
    code = (
        "import sys, mgk_core.results.report.sweep_page; print({'matplotlib.pyplot', 'geopandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    with pytest.raises(InputError, match="needs the Python package Jinja2"):
        require_report_libraries()


def test_cancel_stops_the_drawing(moved):
    with pytest.raises(Cancelled):
        render(*moved, Monitor(is_cancelled=lambda: True))


def test_a_stray_point_does_not_shrink_the_map():
    _, _, outcome, _ = ran("locate", DEMAND=points_at([*range(20), 3000]), TOTAL_CALLS=0.1, VEHICLES=1, SIMULATE=0)
    low, high = Scene.of(outcome.findings).extent
    assert 19 < (high - low)[0] < 25


@pytest.mark.parametrize("turn", [1, -1])
def test_holes_stay_open_and_islands_filled_whichever_way_rings_run(turn):
    def square(left, low, size):
        return np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * size + [left, low]

    rings = [square(0, 0, 6), square(1, 1, 2)[::turn], square(4, 4, 1), square(7, 0, 2)[::turn]]
    outlines = with_holes_reversed(Outlines(np.vstack(rings).astype(float), np.arange(5) * 5, np.zeros(4, dtype=int)))
    canvas = FigureCanvasAgg(Figure((1, 1), dpi=100))
    axes = canvas.figure.add_axes((0, 0, 1, 1), xlim=(0, 10), ylim=(10, 0))
    axes.add_artist(PathPatch(area_path(outlines, np.array([True])), color="black"))
    canvas.draw()
    black = np.asarray(canvas.buffer_rgba())[..., 0] == 0
    assert [black[y, x] for x, y in ((5, 50), (20, 20), (45, 45), (80, 10))] == [True, False, False, True]


def test_long_road_layers_are_cut_between_roads_and_lose_none():
    starts = np.arange(0, 120_001, 40_000)
    paths = line_paths(Outlines(np.zeros((120_000, 2)), starts, np.arange(3)))
    assert [(len(path.vertices), path.codes[0]) for path in paths] == [(80_000, 1), (40_000, 1)]


def test_a_chart_of_many_stations_shows_the_busiest():
    assert "40 busiest" in charts.busy_bars(["A"] * 50, ["x"] * 50, np.linspace(0, 0.9, 50)).description


def test_percentages_say_all_and_none_only_of_all_and_none():
    assert [words.percent(share) for share in (0, 0.01, 99.99, 100)] == ["0.0%", "under 0.1%", "over 99.9%", "100%"]
    assert (words.percent_down(55.39), words.percent_up(55.31)) == ("55.3%", "55.4%")


def test_neighbouring_stations_never_share_a_colour_and_bands_take_their_lower_end():
    colours = palette.station_colours(np.column_stack([np.arange(30) / 10, np.zeros(30)]))
    assert all(left != right for left, right in zip(colours, colours[1:]))
    assert palette.band_of(palette.ON_TIME, [0, 25, 89.9, 100, np.nan]).tolist() == [0, 1, 3, 4, -1]
