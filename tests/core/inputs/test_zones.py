import numpy as np
import pytest

from mgk_core.common.layers import Paths
from mgk_core.inputs.zones import zone_of


def square(west, south, side):
    return np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], dtype=float) * side + [west, south]


def polygons(*rings_of_rows):
    rings = [ring for rings in rings_of_rows for ring in rings]
    rows = [row for row, rings in enumerate(rings_of_rows) for _ in rings]
    return Paths(np.concatenate(rings), np.cumsum([0, *map(len, rings)]), np.array(rows))


def test_holes_parts_and_rows_without_a_geometry():
    zones = polygons([square(0, 0, 4), square(1, 1, 2), square(10, 0, 1)], [], [square(1.5, 1.5, 1)])
    places = np.array([[0.5, 2], [1.2, 1.2], [2, 2], [10.5, 0.5], [7, 0.5], [np.nan, np.nan]])
    assert zone_of(places, zones).tolist() == [0, -1, 2, 0, -1, -1]


def test_borders_and_overlaps_do_not_depend_on_row_order():
    rows = [[square(0, 0, 1)], [square(1, 0, 1)[::-1]], [square(0.2, 0.2, 0.2)]]
    places = np.array([[1, 0.5], [2, 0.5], [0.5, 1], [2, 1], [0, 0], [0.3, 0.3]])
    assert zone_of(places, polygons(*rows)).tolist() == [1, 1, 0, 1, 0, 2]
    assert zone_of(places, polygons(*rows[::-1])).tolist() == [1, 1, 2, 1, 2, 0]


def test_a_zone_across_the_antimeridian():
    ring = np.array([[179, -17], [-179, -17], [-179, -16], [179, -16]], dtype=float)
    places = np.array([[179.5, -16.5], [-179.5, -16.5], [178, -16.5], [0, -16.5]])
    assert zone_of(places, polygons([ring])).tolist() == [0, 0, -1, -1]


@pytest.mark.parametrize("most_crossings", [50, 10**6])
def test_jagged_outlines_agree_with_their_polar_form(most_crossings, monkeypatch):
    monkeypatch.setattr("mgk_core.inputs.zones._MOST_CROSSINGS", most_crossings)
    angle = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    ring = (2 + np.sin(9 * angle))[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    places = np.random.RandomState(0).uniform(-3, 3, (3000, 2))
    beyond = np.hypot(*places.T) - 2 - np.sin(9 * np.arctan2(places[:, 1], places[:, 0]))
    clear = np.abs(beyond) > 0.01
    assert (zone_of(places, polygons([ring])) == np.where(beyond < 0, 0, -1))[clear].all()
