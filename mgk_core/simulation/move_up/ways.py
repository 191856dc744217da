"""Drives from wherever a free vehicle may be: at a post, at a call, or on the road between them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple, Union

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Monitor
from ...model.compliance import ComplianceTable
from ...model.study import Study
from ...model.times import Places

MOST_SCENES, SCENE_CELLS = 1500, 20_000_000  # beyond these, a vehicle clears at the nearest of a sample of points


class OnRoad(NamedTuple):
    start: Place
    post: int
    done: float  # the share of the way
    minutes: float  # the median of the whole way


Place = Union[int, OnRoad]  # a number is a row of Ways.minutes


@dataclass(frozen=True, eq=False)
class Ways:
    """Rows are the posts and then the scenes; columns are the posts and then the demand points."""

    sites: Ints  # each post's site
    minutes: Floats
    scene: Ints  # one entry a point: the row that a vehicle starts from when it clears there

    @classmethod
    def of(cls, study: Study, sites: Ints, monitor: Monitor) -> Ways:
        points, every = study.points.places, study.sites.places
        most = min(MOST_SCENES, max(SCENE_CELLS // len(points), 100))
        scenes = np.unique(np.linspace(0, len(points) - 1, min(most, len(points))).astype(int))
        posts = [every.ids[site] for site in sites], every.lonlat[sites]

        def after_posts(chosen: Ints) -> Places:
            ids = [*posts[0], *(points.ids[point] for point in chosen)]
            return Places(every.layer_name, ids, np.vstack([posts[1], points.lonlat[chosen]]))

        quiet = monitor.span(0, 0.8)
        minutes = study.router.between(after_posts(scenes), after_posts(np.arange(len(points))), quiet).dense()
        minutes[: len(sites), len(sites) :] = study.router.times(monitor.span(0.8, 1), sites=sites).dense()
        scene = minutes[len(sites) :, len(sites) :].argmin(axis=0)
        scene[scenes] = np.arange(len(scenes))
        return cls(sites, minutes, len(sites) + scene)


@dataclass(frozen=True, eq=False)
class MoveUp:
    ways: Ways
    home: Ints  # one entry a station: its post
    table: ComplianceTable  # whose sites are among the posts


def drive_from(place: Place, rows: Any, column: Any) -> Any:
    """To a column of the rows, or a slice of them.

    On the road it follows from the drives from both ends by Stewart's theorem, which is exact on a plane.
    """
    if isinstance(place, int):
        return rows[place][column]
    start, post, done, minutes = place
    square = (1 - done) * (drive_from(start, rows, column) ** 2 - done * minutes**2) + done * rows[post][column] ** 2
    return ((square + abs(square)) / 2) ** 0.5
