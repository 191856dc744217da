"""The linear rows of a roster's limits, held against the independent checker."""

from dataclasses import replace

import numpy as np
import pytest
from response_support import CLASSES, DAY, NIGHT, TYPED_DUTIES

from mgk_core.common.errors import InputError
from mgk_core.model.duty import Duty, as_roster
from mgk_core.model.limits import Limits
from mgk_core.model.roster import Crew, Roster, Shift
from mgk_core.model.roster_checker import roster_faults
from mgk_core.model.roster_limits import UNLIMITED, RosterLimits
from mgk_core.optimisation.response.least import least_plan
from support import random_problem

DUTIES = (*TYPED_DUTIES, Duty("als", Shift(22.5, 10.0, frozenset({4, 6}))))


def limits_of(sites, duties=DUTIES, **more):
    nobody = np.zeros((len(sites.capacity), len(duties)), dtype=int)
    return replace(RosterLimits(sites, duties, np.ones(len(duties)), np.full(len(duties), UNLIMITED), nobody), **more)


def random_limits(seed):
    rng, sites = np.random.default_rng(seed), random_problem(seed, side_limits=True).limits
    choices = {
        "hours": float(rng.integers(84, 600)),
        "type_shares": {"als": 0.4, "bls": 0.6},
        "classes": CLASSES[rng.integers(2) :],
        "most": rng.integers(0, 3, 5),
        "kept": (rng.random((4, 5)) < 0.04).astype(int),
        "cost": rng.integers(0, 3, 5).astype(float),
    }
    return limits_of(sites, **{name: value for name, value in choices.items() if rng.random() < 0.4})


def test_the_rows_allow_just_what_the_checker_does():
    verdicts = []
    for seed in range(40):
        limits, rng = random_limits(seed), np.random.default_rng(seed)
        plan = limits.kept.copy()
        for _ in range(7):
            verdicts.append(limits.allows(plan))
            assert verdicts[-1] == (not roster_faults(limits, as_roster(plan, DUTIES))), seed
            more = [plan + one.reshape(4, 5) for one in np.eye(20, dtype=int)]
            room = limits.room(plan).ravel()
            assert not verdicts[-1] or room.tolist() == [limits.allows(each) for each in more], seed
            plan = more[rng.choice(np.flatnonzero(room) if room.any() else 20)]
    assert 40 < sum(verdicts) < 240


def test_day_and_night_share_a_station_and_its_room():
    limits = limits_of(Limits.plain(2, max_stations=1, vehicles=9, max_per_station=1))
    day, night = Crew(0, 1, "als", DAY), Crew(0, 1, "bls", NIGHT)
    assert not roster_faults(limits, Roster(2, (day, night)))
    assert "stations is 2" in roster_faults(limits, Roster(2, (day, replace(night, site=1))))[0]
    assert "at site 0 is 2" in roster_faults(limits, Roster(2, (day, replace(night, shift=DAY))))[0]
    assert "not offered" in roster_faults(limits, Roster(2, (replace(day, shift=Shift()),)))[0]


def test_the_least_plan_is_the_cheapest_cover_and_not_the_greedy_one():
    duties = tuple(Duty("", Shift(start, hours)) for start, hours in ((0, 12), (12, 12), (2, 20), (20, 8)))
    limits = limits_of(Limits.plain(3, 3, 9), duties, classes=CLASSES[1:], hours=168.0)
    assert least_plan(limits).sum(axis=0).tolist() == [1, 1, 0, 0]
    with pytest.raises(InputError, match="needs 168 vehicle-hours a week, and UNIT_HOURS is 160"):
        least_plan(replace(limits, hours=160.0))
