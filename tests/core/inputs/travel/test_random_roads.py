"""Random networks against plain methods that share no code with the router."""

import sys

import numpy as np
import pytest
from pytest import approx
from travel_support import places, roads, router

from mgk_core.common.errors import Cancelled
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.travel.roads import snapping
from mgk_core.inputs.travel.roads.index import SegmentIndex
from mgk_core.inputs.travel.roads.parts import strong_components
from mgk_core.model.times import Range

FIELDS = {"SPEED_FIELD": "speed", "DIRECTION_FIELD": "direction"}


def random_town(seed):
    """A one-way ring through every corner, so that all is connected, then bent roads between random corners."""
    rng = np.random.default_rng(seed)
    corners = rng.uniform(0, 10, (9, 2))
    lines = [np.vstack([corners, corners[:1]])]
    for first, last in rng.integers(9, size=(rng.integers(12), 2)):
        lines.append(np.vstack([corners[first], rng.uniform(0, 10, (rng.integers(2, 5), 2)), corners[last]]))
    speed = rng.choice([20, 50, 110], len(lines)).tolist()
    direction = ["forward", *rng.choice(["both", "forward", "backward"], len(lines) - 1).tolist()]
    return lines, speed, direction, rng.uniform(0, 10, (30, 2)), rng.uniform(0, 10, (12, 2))


def project(spots, first, last):
    """For every spot and segment, the fraction along it and the distance."""
    along, offset = last - first, spots[:, None] - first
    fraction = np.clip((offset * along).sum(axis=2) / (along**2).sum(axis=1), 0, 1)
    return fraction, np.linalg.norm(offset - fraction[..., None] * along, axis=2)


def plain_drives(lines, speed, direction, spots):
    """Minutes and km between all spots, by Floyd and Warshall's algorithm over every vertex."""
    segments = [(a, b, road) for road, line in enumerate(lines) for a, b in zip(line, line[1:])]
    fraction, gap = project(spots, *(np.array([segment[end] for segment in segments]) for end in (0, 1)))
    nearest, leg = gap.argmin(axis=1), gap.min(axis=1)
    nodes, arcs, joins = {}, [], {}
    for number, (a, b, road) in enumerate(segments):
        own = {spot: fraction[spot, number] for spot in np.flatnonzero(nearest == number)}
        stops = sorted({0.0, 1.0, *own.values()})
        node = {at: nodes.setdefault(tuple(b if at == 1 else a + at * (b - a)), len(nodes)) for at in stops}
        joins.update({spot: node[at] for spot, at in own.items()})
        for start, end in zip(stops, stops[1:]):
            km = (end - start) * np.linalg.norm(b - a)
            arcs += [(node[start], node[end], km, road)] * (direction[road] != "backward")
            arcs += [(node[end], node[start], km, road)] * (direction[road] != "forward")
    minutes, lengths = np.where(np.eye(len(nodes)), 0, np.inf), np.zeros((len(nodes), len(nodes)))
    for tail, head, km, road in arcs:
        if 60 * km / speed[road] < minutes[tail, head]:
            minutes[tail, head], lengths[tail, head] = 60 * km / speed[road], km
    for via in range(len(nodes)):
        through = minutes[:, via, None] + minutes[via]
        lengths = np.where(through < minutes, lengths[:, via, None] + lengths[via], lengths)
        minutes = np.minimum(minutes, through)
    joined = np.ix_(*[[joins[spot] for spot in range(len(spots))]] * 2)
    return minutes[joined] + leg[:, None] + leg, lengths[joined] + leg[:, None] + leg


def town_router(lines, speed, direction, sites, points, monitor=None):
    layer = roads(*lines, speed=speed, direction=direction)
    return router(sites, points, monitor, ROADS=layer, ROAD_TOLERANCE=0, SNAP_LIMIT=20, **FIELDS)


@pytest.mark.parametrize("seed", range(25))
def test_drives_are_those_of_the_plain_method(seed, monkeypatch):
    monkeypatch.setattr(snapping, "CORNER_KM", 0.0)  # the plain method knows only the nearest road
    lines, speed, direction, sites, points = town = random_town(seed)
    minutes, km = plain_drives(lines, speed, direction, np.vstack([sites, points]))
    travel = town_router(*town)
    times = travel.times(Monitor())
    assert times.dense() == approx(minutes[:30, 30:], abs=2e-3)
    assert times.km == approx(km[:30, 30:].ravel(), abs=2e-3)
    assert travel.minutes_to_nearest(places(sites[:3]), Monitor()) == approx(minutes[30:, :3].min(axis=1), abs=2e-3)
    assert travel.between(places(sites), places(points[:4]), Monitor()).dense() == approx(times.dense()[:, :4])
    for reach in (Range(minutes=2), Range(km=6), Range(12, 9)):
        for chosen in (np.arange(30), np.array([17]), np.array([9, 2])):
            assert np.array_equal(travel.times(Monitor(), reach, chosen).dense(), times.within(reach).dense(chosen))


@pytest.mark.parametrize("seed", range(10))
def test_a_station_at_a_junction_may_move_a_metre(seed):
    lines, speed, direction, _, points = random_town(seed)
    corners = lines[0][:-1]
    moved = corners + np.random.default_rng(seed).uniform(-0.001, 0.001, corners.shape)
    minutes, _ = plain_drives(lines, speed, direction, np.vstack([corners, points]))
    found = town_router(lines, speed, direction, moved, points).times(Monitor()).dense()
    assert found == approx(minutes[:9, 9:], abs=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_roads_changes_nothing(seed):
    lines, speed, direction, sites, points = random_town(seed)
    shuffled = [column[::-1] for column in (lines, speed, direction)]
    first, second = (town_router(*own, sites, points).times(Monitor()) for own in ((lines, speed, direction), shuffled))
    assert np.array_equal(first.minutes, second.minutes) and np.array_equal(first.km, second.km)


@pytest.mark.parametrize("count", [1, 4, 5, 700])
def test_the_index_finds_what_looking_at_every_segment_finds(count):
    rng = np.random.default_rng(count)
    first = rng.normal(0, 5, (count, 2))
    last, spots = first + rng.standard_cauchy((count, 2)) / 5, rng.normal(0, 9, (2500, 2))
    index, (_, gap) = SegmentIndex(first, last, np.arange(count)), project(spots, first, last)
    assert np.array_equal(index.nearest(spots, Monitor()).segment, gap.argmin(axis=1))
    hits = index.nearly_nearest(spots, 0.1, Monitor())
    assert sorted(zip(hits.place, hits.segment)) == list(zip(*np.nonzero(gap <= gap.min(axis=1)[:, None] + 0.1)))
    hits = index.within(spots, np.full(len(spots), 0.7), Monitor())
    assert sorted(zip(hits.place, hits.segment)) == list(zip(*np.nonzero(gap <= 0.7)))


@pytest.mark.parametrize("seed", range(10))
def test_connected_parts_are_the_same_without_scipy(seed, monkeypatch):
    tail, head = np.random.default_rng(seed).integers(60, size=(2, 90))
    by_scipy = strong_components(tail, head, 60, Monitor())
    monkeypatch.setitem(sys.modules, "scipy.sparse.csgraph", None)
    own = strong_components(tail, head, 60, Monitor())
    assert np.array_equal(own[:, None] == own, by_scipy[:, None] == by_scipy)


def test_cancel_stops_both_reading_and_searching():
    cancelled = Monitor(is_cancelled=lambda: True)
    with pytest.raises(Cancelled):
        town_router(*random_town(0), cancelled)
    with pytest.raises(Cancelled):
        town_router(*random_town(0)).times(cancelled)
