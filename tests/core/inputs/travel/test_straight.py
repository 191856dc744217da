import numpy as np
import pytest
from travel_support import lonlat, minutes, places, router

from mgk_core.common.errors import Cancelled, InputError
from mgk_core.common.geodesy import Plane, ground_km
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.travel import collect
from mgk_core.model.times import Range


@pytest.mark.parametrize(
    ("a", "b", "km"),
    [
        ((0, 0), (0.1, 0), 11.131949),
        ((179.95, 0), (-179.95, 0), 11.131949),
        ((0, 0), (0, 1), 110.574389),
        ((20, 60), (20.1, 60), 5.580000),
        ((0, 89.9), (180, 89.9), 22.338796),
    ],
)
def test_distances_are_geodesics_on_the_ellipsoid(a, b, km):
    assert ground_km(np.array(a), np.array(b)) == pytest.approx(km, abs=3e-5)


@pytest.mark.parametrize("centre", [(10, 0), (180, -37), (-113, 53), (0, 88)])
def test_the_plane_keeps_lengths_and_goes_back(centre):
    spots = np.array(centre) + np.random.default_rng(0).uniform(-0.5, 0.5, (200, 2))
    spots[:, 0] = (spots[:, 0] + 180) % 360 - 180
    plane = Plane.around(np.vstack([spots, [np.nan, np.nan], [0, 0]]))
    xy = plane.to_km(spots)
    assert ground_km(plane.to_lonlat(xy), spots).max() < 1e-8
    assert np.hypot(*np.diff(xy, axis=0).T) == pytest.approx(ground_km(spots[1:], spots[:-1]), rel=1e-4)


def test_the_limit_itself_is_in_range_as_time_or_distance():
    points = [(2.5, 0), (2.50001, 0)]
    for reach in (Range(minutes=5), Range(km=2.5), Range(9, 2.5), Range(5, 9)):
        assert minutes([(0, 0)], points, reach=reach, SPEED=30).tolist() == [[5, np.inf]]


def test_speed_in_miles_an_hour():
    assert minutes([(0, 0)], [(1.609344, 0)], SPEED=30, SPEED_UNIT="mph").tolist() == [[2]]


def test_blocks_of_sites_give_the_plain_matrix():
    sites, points = np.split(np.random.default_rng(1).uniform(0, 30, (400, 2)), [90])
    plain = np.round(ground_km(lonlat(sites)[:, None], lonlat(points)), 6)
    chosen = np.array([70, 3, 3, 41])
    travel = router(sites, points)
    times = travel.times(Monitor(), Range(6))
    assert np.array_equal(times.dense(), np.where(plain <= 6, plain, np.inf))
    assert (np.diff(times.site.astype(int) * len(points) + times.point) > 0).all()
    assert np.array_equal(travel.times(Monitor(), sites=chosen).dense(), plain[chosen])
    assert travel.times(Monitor(), sites=chosen[:0]).n_sites == 0
    assert np.array_equal(travel.minutes_to_nearest(places(sites), Monitor()), plain.min(axis=0))


def test_too_many_pairs_are_refused_before_they_are_worked_out():
    spots = np.random.default_rng(2).uniform(0, 30, (20_000, 2))
    steps = []
    with pytest.raises(InputError, match="60,000,000 pairs.*larger zones"):
        router(spots, spots).times(Monitor(on_progress=steps.append))
    assert not steps


def test_the_limit_holds_where_the_sample_misses_it(monkeypatch):
    monkeypatch.setattr(collect, "MAX_PAIRS", 50)
    with pytest.raises(InputError, match="within 1 minutes"):
        minutes([(0, 0)] + [(50, 0)] * 5, [(0, 0)] * 60, reach=Range(1))


def test_cancel():
    with pytest.raises(Cancelled):
        router([(0, 0)], [(1, 0)]).times(Monitor(is_cancelled=lambda: True))


def test_a_place_comes_off_the_plane_to_the_same_last_digit_in_any_batch():
    plane, rng = Plane.around(np.array([[10.0, 0.01]])), np.random.default_rng(0)
    xy = rng.uniform(-5, 5, (5000, 2))
    whole = plane.to_lonlat(xy)
    batches = [plane.to_lonlat(xy[:size]) for size in rng.integers(10, 5000, 300)]
    assert all(np.array_equal(batch, whole[: len(batch)]) for batch in batches)
