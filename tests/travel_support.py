"""Small maps for the travel tests, drawn in km east and north of 10° E on the equator."""

import numpy as np

from mgk_core.common.layers import Drawn, Shape
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.travel.choose import make_router
from mgk_core.jobs.parameters.travel import TRAVEL, travel_options
from mgk_core.jobs.request import Request
from mgk_core.model.times import UNLIMITED, Places
from support import KM_PER_DEGREE, table

_KM_PER_DEGREE = np.array([KM_PER_DEGREE, 110.57427582159436])


def lonlat(xy):
    return np.array(xy, dtype=float).reshape(-1, 2) / _KM_PER_DEGREE + [10, 0]


def xy_of(layer):
    return (layer.anchors() - [10, 0]) * _KM_PER_DEGREE


def drawn(shape, outlines, name, **columns):
    geometry = Drawn(shape, [None if outline is None else lonlat(outline) for outline in outlines])
    return table(name, geometry, **{"id": range(len(outlines)), **columns})


def roads(*lines, barred=(), **columns):
    """A road layer on which every expression holds for the rows in `barred`."""
    layer = drawn(Shape.LINE, lines, "roads", **columns)
    layer.matches = lambda expression: np.isin(np.arange(len(lines)), barred)
    return layer


def street_grid(size):
    """Streets 1 km apart that share a vertex at every crossing."""
    steps = range(size)
    return [[(x, y) for x in steps] for y in steps] + [[(x, y) for y in steps] for x in steps]


def places(xy, name="places", ids=None):
    return Places(name, list(ids or range(len(xy))), lonlat(xy))


def router(sites, points, monitor=None, **values):
    """From places or their coordinates, at 60 km/h unless told otherwise: a minute is a km."""
    sites, points = (
        given if isinstance(given, Places) else places(given, name)
        for given, name in ((sites, "sites"), (points, "demand"))
    )
    return make_router(travel_options(Request(TRAVEL, {"SPEED": 60, **values})), sites, points, monitor or Monitor())


def minutes(sites, points, monitor=None, reach=UNLIMITED, **values):
    """Sites × points, infinite where there is no drive."""
    return router(sites, points, monitor, **values).times(Monitor(), reach).dense()
