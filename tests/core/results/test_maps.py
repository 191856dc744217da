"""Main roads, district borders and names on the maps."""

import itertools

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from mgk_core.common.layers import Drawn, Shape
from mgk_core.jobs.catalogue import JOBS
from mgk_core.results.report import maps, themes
from mgk_core.results.report.borders import halfway_lines
from mgk_core.results.report.labels import drawable
from mgk_core.results.report.main_roads import main_roads
from mgk_core.results.report.scene import Scene
from support import points_at, run, table


def drawn(**values):
    scene = Scene.of(run(JOBS["evaluate"], TOTAL_CALLS=0.1, SIMULATED_CALLS=10_000, **values).findings)
    canvas = FigureCanvasAgg(Figure((6, 4)))
    axes = canvas.figure.add_axes((0, 0, 1, 1))
    maps.draw(axes, scene, themes.on_time(scene))
    canvas.draw()
    return axes


@pytest.mark.parametrize(
    ("columns", "main"),
    [
        ({"highway": ["Trunk", "primary", *["residential"] * 8]}, 2),
        ({"highway": ["trunk", *["primary"] * 6, None, "service", "service"]}, 1),
        ({"MTFCC": ["S1100", *["S1400"] * 9]}, 1),
        ({"maxspeed": ["60 mph", "50", *["30"] * 7, None]}, 2),
        ({"speed": [50.0] * 10}, 0),
        ({"colour": ["grey"] * 10}, 0),
    ],
)
def test_main_roads_are_the_few_of_the_highest_class_or_speed(columns, main):
    assert np.flatnonzero(main_roads(table(**columns))).tolist() == list(range(main))


def test_a_border_between_points_runs_halfway():
    xy = np.array(list(itertools.product(range(4), range(4))), dtype=float)
    lines = halfway_lines(xy, (xy[:, 0] > 1).astype(int))
    assert (lines[..., 0] == 1.5).all() and (lines[..., 1].min(), lines[..., 1].max()) == (0, 3)
    assert len(halfway_lines(xy[:4], np.arange(4))) == 0  # all in a line


def test_a_border_between_areas_is_drawn_only_where_the_district_changes():
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) / 100
    areas = Drawn(Shape.POLYGON, [square + [10 + left / 100, 0] for left in range(3)])
    axes = drawn(
        DEMAND=table("areas", areas, ward=["a", "a", "b"]), DISTRICT="ward", SITES=points_at([1], vehicles=[1])
    )
    (image,) = axes.images
    marked = image.get_array()[..., 3].any(axis=0)
    km = np.linspace(*axes.get_xlim(), len(marked))[marked]
    assert len(km) and km == pytest.approx(1.113 / 2, abs=0.02)  # the map's origin is the middle area's centre


def test_close_stations_keep_their_names_apart():
    names = ["Market Street", "Mill Lane", "Park Road"]
    axes = drawn(DEMAND=points_at([0, 10]), SITES=points_at([5, 5.3, 5.6], label=names, vehicles=[1, 1, 1]))
    boxes = [text.get_window_extent() for text in axes.texts if text.get_text() in names]
    assert len(boxes) == 3 and not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_a_name_that_the_font_lacks_gives_way_to_the_id():
    assert (drawable("消防署", 7), drawable("Łódź $5", 7)) == ("7", r"Łódź \$5")
