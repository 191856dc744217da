"""The rows of the limits, against the checker's own reading of them."""

import itertools

import numpy as np
import pytest

from mgk_core.model.checker import fleet_faults
from mgk_core.model.limits import Limits


def random_limits(seed, sites=4):
    rng = np.random.default_rng(seed)
    existing = rng.random(sites) < 0.6
    budget, new, closed = (
        None if rng.random() < 0.4 else value for value in (rng.integers(9) / 10, *rng.integers(3, size=2))
    )
    capacity, cost = rng.integers(3, size=sites), rng.integers(4, size=sites) / 10
    today = existing * rng.integers(3, size=sites)
    return Limits(3, 4, capacity, rng.random(sites) < 0.2, cost, existing, today, budget, 0.1, new, closed)


@pytest.mark.parametrize("seed", range(30))
def test_the_rows_allow_the_fleets_and_the_moves_that_the_checker_does(seed):
    limits = random_limits(seed)
    for fleet in map(np.array, itertools.product(*(range(most + 1) for most in limits.capacity))):
        assert limits.allows(fleet) == (not fleet_faults(limits, fleet))
        for count in (1, 2):
            moved = fleet + count * np.eye(len(fleet), dtype=int)
            assert limits.room(fleet, count).tolist() == [not fleet_faults(limits, each) for each in moved]


def test_a_fleet_that_lacks_several_stations_is_led_to_them_step_by_step():
    required, today = np.array([1, 0, 0, 0, 0], dtype=bool), np.array([0, 1, 1, 1, 0])
    limits = Limits(5, 5, np.full(5, 2), required, np.zeros(5), today > 0, today, max_closed=1)
    steps = {
        (0, 0, 0, 0, 0): [0],
        (1, 0, 0, 0, 0): [1, 2, 3],
        (1, 0, 1, 0, 0): [1, 3],
        (1, 0, 1, 1, 0): [0, 1, 2, 3, 4],
    }
    for fleet, sites in steps.items():
        assert np.flatnonzero(limits.room(np.array(fleet), stepwise=True)).tolist() == sites
    assert not limits.room(np.zeros(5, dtype=int)).any()
