"""A tighter bound where a point counts only with b vehicles in range: the linear relaxation, with cutting planes.

The plain row, b·u ≤ Σ y over the places for a vehicle in range, gives one vehicle alone 1/b of the credit. But any s of
those places hold at most s, so (b − s)·u ≤ Σ y over the others. Together these are the convex hull for one point.
"""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from ...common.errors import Cancelled
from ..milp import Milp
from .constraints import SiteConstraints
from .cover import Cover
from .search import SearchContext

_SLACK = 1e-6  # the solver's tolerance, as a share


def cutting_plane_bound(cover: Cover, constraints: SiteConstraints, search: SearchContext) -> float:
    """For a cover with one level, no needs and no charge. Infinite if the programme is too large, or is not solved."""
    if cover.pairs > search.tuning.largest:
        return math.inf
    model, limits, depth = Milp(), constraints.limits, cover.depth
    vehicles, room = constraints.add_to(model, limits.usable), np.minimum(limits.capacity, depth.max())
    # places[k, j] is 1 if site j has more than k vehicles.
    is_place = np.arange(room.max())[:, None] < room
    places = model.variables(np.zeros(is_place.size), upper=is_place.ravel()).reshape(is_place.shape)
    sites, later = np.arange(len(room)), np.arange(places[1:].size).reshape(places[1:].shape)
    model.rows(len(room), (sites, places, 1), (sites, vehicles, -1), upper=0)
    model.rows(later.size, (later, places[1:], 1), (later, places[:-1], -1), upper=0)
    level, pair = np.nonzero(
        is_place[:, cover.reach.site] & (np.arange(len(places))[:, None] < depth[cover.reach.point])
    )
    place, point = places[level, cover.reach.site[pair]], cover.reach.point[pair]
    counted = model.variables(cover.weight * cover.shares[0] / cover.weight.mean())

    bound, broken, apart = math.inf, np.ones(len(depth), dtype=bool), np.zeros(len(point), dtype=bool)
    with suppress(Cancelled):
        for _ in range(search.tuning.cutting_rounds):
            row, others = broken.cumsum() - 1, broken[point] & ~apart
            lacking = (depth - np.bincount(point, apart, len(depth)))[broken]
            terms = (row[broken], counted[broken], lacking), (row[point[others]], place[others], -1)
            model.rows(len(lacking), *terms, upper=0)
            answer = model.solve(search.deadline, search.monitor, relaxed=True)
            if answer.values is None or not answer.proven:
                break
            bound = answer.bound * cover.weight.mean() + _SLACK * cover.scale
            credit, filled = answer.values[counted], answer.values[place]
            apart = filled > credit[point] + _SLACK  # which gives each point's most broken cut
            broken = depth * credit > np.bincount(point, np.minimum(filled, credit[point]), len(depth)) + 100 * _SLACK
            if not broken.any():
                break
    return math.floor(bound) if cover.whole and math.isfinite(bound) else bound
