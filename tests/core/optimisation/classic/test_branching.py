import itertools
from dataclasses import replace

import numpy as np
import pytest
from classic_support import Trial, context

from mgk_core.common.monitor import Monitor
from mgk_core.model.limits import Limits
from mgk_core.model.times import TravelTimes
from mgk_core.optimisation import highs
from mgk_core.optimisation.classic.branching import branch_and_cut
from mgk_core.optimisation.classic.compound import AtLeast, Sum, Term
from mgk_core.optimisation.classic.constraints import SiteConstraints
from mgk_core.optimisation.classic.cover import Cover
from mgk_core.optimisation.classic.local_search import LocalSearch
from mgk_core.optimisation.classic.periods import StayOpen, summed
from mgk_core.optimisation.classic.search import SearchContext

pytest.importorskip("scipy", minversion="1.9")
pytestmark = pytest.mark.usefixtures("either_interface")


def search_from(fleet, objectives, constraints, search=None, **tuning):
    """Without descents, so that only the tree can find a better fleet."""
    search = search or context()
    with search.tuned(**{"branching_gaps": (0.0,), "sweeps": 0, **tuning}):
        local = LocalSearch(objectives, constraints, search)
        return branch_and_cut(local, fleet, np.ones(len(fleet), dtype=bool), search.log)


def town(seed, sites=11, points=40, reach=0.36):
    """Large enough for the linear programme to be fractional."""
    rng = np.random.default_rng(seed)
    minutes = np.linalg.norm(rng.random((sites, 1, 2)) - rng.random((points, 2)), axis=2)
    travel = TravelTimes.from_dense(np.where(minutes < reach, minutes, np.inf))
    return travel, rng.integers(1, 100, points), rng.integers(1, 5, points)


def fleets_of(vehicles, sites, per_station):
    chosen = itertools.combinations_with_replacement(range(sites), vehicles)
    every = (np.bincount(each, minlength=sites) for each in chosen)
    return [fleet for fleet in every if fleet.max() <= per_station]


@pytest.mark.parametrize("per_station", [1, 2, 3])
@pytest.mark.parametrize("groups", [3, 150])
def test_it_finds_and_proves_the_best_fleet(per_station, groups):
    for seed in range(4):
        travel, people, need = town(seed)
        cover, fleets = Cover(travel, people, depth=need), fleets_of(4, 11, per_station)
        limits = SiteConstraints(Limits.plain(11, 4, 4, max_per_station=per_station))
        found = search_from(fleets[0], [cover], limits, credit_groups=groups)
        best = max(map(cover.value, fleets))
        assert (cover.value(found.fleet), found.bound) == (best, pytest.approx(best, rel=2e-3))
        assert found.bound >= best - 1e-6


@pytest.mark.parametrize("work", [0, 2e4, 1e5, 1e12])
def test_no_fleet_beats_the_bound_wherever_the_work_ends(work):
    for seed in range(10):
        trial = Trial(seed, per_station=1 + seed // 2 % 2)
        cover, fleets = Cover(trial.instance.travel, trial.people, depth=trial.need), trial.fleets()
        if fleets and cover.all_or_nothing:
            found = search_from(fleets[0], [cover], trial.instance.constraints, branching_work=work)
            assert trial.instance.limits.allows(found.fleet)
            assert max(map(cover.value, fleets)) <= found.bound * (1 + 1e-9) < np.inf


def test_a_floor_on_backup_holds_while_cover_is_sought():
    for seed in range(4):
        travel, people, _ = town(seed)
        once, twice, fleets = Cover(travel, people), Cover(travel, people, depth=2), fleets_of(4, 11, 1)
        start = max(fleets, key=twice.value)
        floor = AtLeast([twice], 0.7 * twice.value(start))
        found = search_from(start, [floor, once], SiteConstraints(Limits.plain(11, 4, 4, max_per_station=1)))
        best = max(map(once.value, filter(floor.is_met, fleets)))
        assert floor.is_met(found.fleet)
        assert (once.value(found.fleet), found.bound) == (best, pytest.approx(best))


def test_phases_whose_stations_stay_open():
    for seed in range(4):
        travel, people, _ = town(seed, sites=8)
        total = summed([Cover(travel, each, depth=2) for each in (people, people[::-1])], [0.5, 0.5], 8)
        links = StayOpen([Limits.plain(8, stations, stations, max_per_station=1) for stations in (2, 4)])
        pairs = map(np.concatenate, itertools.product(fleets_of(2, 8, 1), fleets_of(4, 8, 1)))
        fleets = list(filter(links.allows, pairs))
        found, best = search_from(fleets[0], [total], links), max(map(total.value, fleets))
        assert (total.value(found.fleet), found.bound) == (best, pytest.approx(best))


def test_one_station_alone_earns_no_half_credit():
    """Sites 0 and 1 each reach 100 people alone, and sites 2 and 3 both reach 10. The plain relaxation gives 100."""
    far = np.inf
    travel = TravelTimes.from_dense([[1, far, far], [far, 1, far], [far, far, 1], [far, far, 1]])
    limits = SiteConstraints(Limits.plain(4, 2, 2, max_per_station=1))
    found = search_from(np.array([1, 1, 0, 0]), [Cover(travel, np.array([100, 100, 10]), depth=2)], limits)
    assert (found.fleet.tolist(), found.bound) == ([0, 0, 1, 1], pytest.approx(10))


@pytest.mark.parametrize("looks", [0, 3, 12, 30])
def test_a_cancel_leaves_a_true_bound(looks):
    travel, people, need = town(0)
    cover, fleets, asked = Cover(travel, people, depth=need), fleets_of(4, 11, 2), itertools.count()
    search = SearchContext(replace(Monitor(), is_cancelled=lambda: next(asked) >= looks))
    found = search_from(fleets[0], [cover], SiteConstraints(Limits.plain(11, 4, 4, max_per_station=2)), search)
    assert search.cancelled
    assert found.bound >= max(map(cover.value, fleets))


def test_too_many_points_and_sites_are_left_alone():
    travel, people, need = town(0)
    limits = SiteConstraints(Limits.plain(11, 4, 4))
    assert search_from(np.zeros(11, dtype=int), [Cover(travel, people, depth=need)], limits, credit_cells=50) is None


@pytest.mark.parametrize("shares", [[1.0], [0.5, 0.5], [0.7, 0.3]])
def test_backup_is_weighed_with_covers_that_pay_for_each_vehicle(shares):
    for seed in range(3):
        travel, people, _ = town(seed)
        total = Sum([Term(Cover(travel, people, depth=2), 2.0), Term(Cover(travel, people[::-1], shares=shares))])
        fleets = fleets_of(4, 11, 2)
        found = search_from(fleets[0], [total], SiteConstraints(Limits.plain(11, 4, 4, max_per_station=2)))
        best = max(map(total.value, fleets))
        assert (total.value(found.fleet), found.bound) == (pytest.approx(best), pytest.approx(best))


def test_overtime_goes_only_to_a_gap_within_reach():
    if highs.direct_interface() is None:
        pytest.skip("the work below is that of a solver that resumes")
    travel, people, need = town(1, sites=40, points=150, reach=0.25)
    cover, limits = Cover(travel, people, depth=need), SiteConstraints(Limits.plain(40, 8, 8, max_per_station=2))
    start = LocalSearch([cover], limits, context()).anneal(np.repeat([2, 0], [4, 36]))

    def gap(sought, overtime):
        found = search_from(
            start, [cover], limits, branching_gaps=(sought,), branching_work=3e6, branching_overtime=overtime
        )
        return found.bound / cover.value(found.fleet) - 1

    usual = gap(0.0, 1)
    assert usual > 0.02
    assert gap(0.0, 1.3) == usual
    assert gap(0.5 * usual, 100) <= 0.5 * usual + 1e-9
