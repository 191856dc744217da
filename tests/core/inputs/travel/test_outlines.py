import numpy as np
import pytest
from pytest import approx

from mgk_core.inputs.travel.areas.outlines import outlines

shapely = pytest.importorskip("shapely")


@pytest.mark.parametrize("seed", range(30))
def test_any_raster_gives_valid_polygons_that_tile_it(seed):
    rng = np.random.default_rng(seed)
    labels = rng.choice(5, (25, 70), p=rng.dirichlet(np.ones(5) / 2))
    labels = np.pad(np.maximum(labels, seed % 2), 1)
    shapes = {
        label: shapely.MultiPolygon([(rings[0], rings[1:]) for rings in polygons])
        for label, polygons in outlines(labels).items()
    }
    row, column = np.indices(labels.shape)
    assert set(shapes) == set(np.unique(labels)) - {0}
    for label, shape in shapes.items():
        assert shape.is_valid, shapely.is_valid_reason(shape)
        assert np.array_equal(shapely.contains_xy(shape, column, row), labels == label)
    whole = shapely.union_all(list(shapes.values()))
    assert whole.area == approx(sum(shape.area for shape in shapes.values()))
    if seed % 2:
        assert whole.geom_type == "Polygon" and not whole.interiors


def test_an_island_in_a_lake_has_its_own_pond():
    rings = np.abs(np.indices((11, 11)) - 5).max(axis=0)
    polygons = outlines(np.where(rings < 5, 2 - rings % 2, 0))
    assert sorted(map(len, polygons[2])) == [1, 2, 2] and list(map(len, polygons[1])) == [2, 2]
