"""The models with random drives, periods, states and types, against full enumeration."""

import itertools
import re
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from classic_support import EXACT, NONE, POINTS, SITES, Trial, check_against, context

from mgk_core.common.errors import InputError
from mgk_core.model.checker import fleet_faults
from mgk_core.model.service import CallClass, Need
from mgk_core.model.times import Range, TravelTimes
from mgk_core.optimisation.classic import (
    dynamic_pmedian,
    mclp,
    merlp,
    mexclp,
    mexclp2,
    phased_backup,
    random_drives,
    stochastic,
    timexclp,
)
from mgk_core.optimisation.classic.instance import Solution

SEEDS = range(6)


def by_rank(trial, figure, vehicles, shares, missing):
    """Each point's Σ share × figure over its vehicles, nearest first."""
    rows = np.repeat(np.arange(SITES), vehicles)
    order = np.argsort(trial.minutes[rows], axis=0)
    ranked = np.vstack([np.take_along_axis(figure[rows], order, axis=0), np.full((len(shares), POINTS), missing)])
    return shares @ ranked[: len(shares)]


def geometric(trial, busy):
    return (1 - busy) * busy ** np.arange(trial.instance.limits.vehicles)


@pytest.mark.parametrize("busy", [0.0, 0.5])
def test_random_drives(busy, route, seeds=SEEDS):
    for seed in seeds:
        trial = Trial(seed, 2 if busy else 1)
        chance = np.vectorize(NormalDist().cdf)(np.log(3 / np.maximum(trial.minutes, 1e-99).clip(max=1e99)) / 0.4)

        def score(vehicles, trial=trial, chance=chance):
            return trial.people @ by_rank(trial, chance, vehicles, geometric(trial, busy), 0.0)

        chances = random_drives.chances(trial.instance.in_range, 3.0, 0.4)
        if busy:
            solution = mexclp.solve(trial.instance, context(), busy, chances=chances)
        else:
            solution = mclp.solve(trial.instance, context(), chances)
        check_against(max(map(score, trial.fleets())), score(solution.vehicles), solution, route)


def test_least_expected_drive_given_cover(route, seeds=SEEDS):
    bitten = 0
    for seed in seeds:
        trial = Trial(seed, 2)
        near = replace(trial.instance, in_range=trial.instance.in_range.within(Range(2.5)))
        shares, fleets, weight = geometric(trial, 0.4), trial.fleets(), trial.people * trial.reachable
        capped = np.minimum(trial.minutes, trial.longest)

        def cover(vehicles, trial=trial):
            return trial.people @ (1 - 0.4 ** (vehicles @ (trial.minutes <= 2.5))) / trial.people.sum()

        def score(vehicles, trial=trial, shares=shares, weight=weight, capped=capped):
            return -weight @ by_rank(trial, capped, vehicles, shares, trial.longest) / weight.sum() / shares.sum()

        def solve(least, trial=trial, near=near, shares=shares):
            objective = mexclp.expected_cover(near, shares)
            return merlp.solve(near, context(), trial.instance.in_range, objective, shares, least)

        covers, scores = (np.array([figure(each) for each in fleets]) for figure in (cover, score))
        least = 0.97 * covers.max()
        bitten += scores[covers >= least].max() < scores.max() - 1e-9
        solution = solve(least)
        assert cover(solution.vehicles) >= least - 1e-9
        check_against(scores[covers >= least].max(), score(solution.vehicles), solution, route)
        with pytest.raises(InputError, match="Lower MIN_COVER by") as refusal:
            solve(covers.max() + 0.01)
        advised = float(re.search(r"points, to ([\d.]+)", str(refusal.value))[1]) / 100
        assert advised <= covers.max() + 1e-9
        assert route not in EXACT or advised >= covers.max() - 1e-4
    assert bitten >= 2


def test_two_types_expected_cover(route, seeds=SEEDS):
    classes = [
        CallClass("arrest", 1, 1, needs=(Need(frozenset({"als"})),)),
        CallClass("urgent", 3, 1),
        CallClass("routine", 4, 2, needs=(Need(frozenset({"bls"})),)),
    ]
    for seed in seeds:
        trial = Trial(seed, 2)
        instance = trial.instance.limited(vehicles=4)
        reaches = instance.in_range, instance.in_range.within(Range(3.5))
        types = [mexclp2.VehicleType(name, 2, reach) for name, reach in zip(("als", "bls"), reaches)]

        def score(firsts, seconds, trial=trial):
            als, bls = 0.3 ** trial.counts(firsts), 0.6 ** (seconds @ (trial.minutes <= 3.5))
            return trial.people @ (1 - 0.25 * als - 0.75 * als * bls)

        sets = [np.array(each) for each in itertools.product(range(3), repeat=SITES) if sum(each) <= 2]
        best = max(score(a, b) for a in sets for b in sets if not fleet_faults(instance.limits, a + b))
        solution, seconds = mexclp2.solve(instance, context(), types, classes, np.array([0.3, 0.6]))
        check_against(best, score(solution.vehicles - seconds, seconds), solution, route)


def periods_of(trial, seed, **limits):
    """Two periods with their own people and, from each list of `limits`, their own limit."""
    rng, least = np.random.default_rng(seed), int(trial.instance.limits.least_fleet().sum())
    for at in range(2):
        demand = replace(trial.instance.demand, population=trial.people * rng.choice([0.01, 1, 4], POINTS))
        yield replace(trial.instance, demand=demand).limited(
            **{name: max(own[at], least) for name, own in limits.items()}
        )


def best_of_periods(periods, score, go_together):
    every = [np.array(each) for each in itertools.product(*(range(n + 1) for n in periods[0].limits.capacity))]
    scored = [
        sorted(((score(at, x), tuple(x)) for x in every if not fleet_faults(period.limits, x)), reverse=True)
        for at, period in enumerate(periods)
    ]
    best = NONE
    for first, x in scored[0]:
        for second, y in itertools.takewhile(lambda each, first=first: first + each[0] > best, scored[1]):  # noqa: B023
            if go_together(np.array(x), np.array(y)):
                best = first + second
    return best, best < scored[0][0][0] + scored[1][0][0] - 1e-9


def share_stations(limits, *fleets):
    used = np.any(fleets, axis=0)
    cost = limits.cost[used].sum() + limits.vehicle_cost * max(map(sum, fleets))
    new = (used & ~limits.existing).sum()
    return (
        used.sum() <= limits.max_stations and limits.affords(cost) and (limits.max_new is None or new <= limits.max_new)
    )


def test_expected_cover_over_periods(route, seeds=SEEDS):
    bitten = 0
    for seed in seeds:
        trial = Trial(seed, 2)
        trial.instance = trial.instance.limited(max_stations=max(trial.instance.limits.least_fleet().sum(), 2))
        whole = trial.instance.limits
        periods, busy, weights = list(periods_of(trial, seed, vehicles=[3, whole.vehicles])), (0.2, 0.6), (0.3, 0.7)

        def score(at, x, trial=trial, periods=periods, busy=busy, weights=weights):
            return weights[at] * periods[at].demand.population @ (1 - busy[at] ** trial.counts(x))

        best, linked = best_of_periods(periods, score, lambda x, y, whole=whole: share_stations(whole, x, y))
        bitten += linked
        shares = [mexclp.answer_chances(own.limits.vehicles, q, False) for own, q in zip(periods, busy)]
        fleets, bound = timexclp.solve(
            periods, list(map(mexclp.expected_cover, periods, shares)), weights, whole, context()
        )
        assert share_stations(whole, *fleets)
        value = score(0, fleets[0]) + score(1, fleets[1])
        check_against(best, value, Solution(fleets, fleets, value, bound), route)
    assert bitten >= 2


def test_vehicles_that_move_between_periods(route, seeds=range(10)):
    solved = 0
    for seed in seeds:
        trial = Trial(seed, 1)
        whole = replace(trial.instance.limits, max_stations=SITES)
        periods, weights = list(periods_of(trial, seed, max_stations=[2, 3])), (0.3, 0.7)
        total = sum(w * own.demand.population[trial.reachable].sum() for w, own in zip(weights, periods))

        def score(at, x, trial=trial, periods=periods, weights=weights, total=total):
            people = weights[at] * periods[at].demand.population[trial.reachable]
            return trial.if_all_have(1, x, lambda: -people @ trial.drives(x) / total)

        best, _ = best_of_periods(periods, score, lambda x, y, whole=whole: share_stations(whole, x, y))
        try:
            fleets, drive, bound = dynamic_pmedian.solve(periods, weights, whole, context())
        except InputError:
            assert best == NONE or route == "no solver"
            continue
        solved += 1
        check_against(best, score(0, fleets[0]) + score(1, fleets[1]), Solution(fleets, fleets, drive, bound), route)
    assert solved >= 5


@pytest.mark.parametrize("reach_all", [False, True])
def test_backup_in_phases(reach_all, route, seeds=range(10)):
    bitten = 0
    for seed in seeds:
        trial = Trial(seed, 1)
        phases = list(periods_of(trial, seed, max_stations=[2, 4]))

        def score(at, x, trial=trial, phases=phases):
            twice = phases[at].demand.population @ (trial.counts(x) >= 2) / 2
            return trial.if_all_have(reach_all * at, x, lambda: twice)

        best, linked = best_of_periods(phases, score, lambda x, y: (x <= y).all())
        try:
            fleets, value, bound = phased_backup.solve(phases, context(), reach_all)
        except InputError:
            assert best == NONE or route == "no solver"
            continue
        bitten += linked
        assert (fleets[0] <= fleets[1]).all()
        check_against(best, score(0, fleets[0]) + score(1, fleets[1]), Solution(fleets, fleets, value, bound), route)
    assert bitten >= 1


@pytest.mark.parametrize("worst", [False, True])
def test_one_set_of_sites_for_every_state(worst, route, seeds=SEEDS):
    for seed in seeds:
        trial, rng = Trial(seed, 1), np.random.default_rng(seed)
        dry, flooded = rng.uniform(1, 9, (2, SITES, POINTS)).round(1)
        travels = [TravelTimes.from_dense(each) for each in (dry, flooded)]
        people = rng.integers(0, 3, (3, POINTS)) * 10.0
        given = list(zip((0.5, 0.3, 0.2), people, (0, 0, 1), (1.0, 1.4, 0.9)))
        states = [stochastic.State(chance, a, a > 0, travels[at], factor) for chance, a, at, factor in given]

        def score(x, given=given, minutes=(dry, flooded)):
            drives = [(chance, a, factor * minutes[at][x > 0].min(axis=0)) for chance, a, at, factor in given]
            if worst:
                return -max(drive[a > 0].max() for _, a, drive in drives)
            return -sum(p * a @ drive for p, a, drive in drives) / sum(p * a.sum() for p, a, _ in drives)

        if fleets := [each for each in trial.fleets() if each.any()]:
            instance = replace(trial.instance, in_range=travels[0])
            solution = (stochastic.centre if worst else stochastic.median)(instance, states, context())
            check_against(max(map(score, fleets)), score(solution.vehicles), solution, route)
