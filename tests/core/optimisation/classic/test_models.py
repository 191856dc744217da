"""Every textbook model against full enumeration, which shares no code with the search."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from classic_support import EXACT, NONE, SITES, Trial, check_against, context

from mgk_core.common.errors import InputError
from mgk_core.model.checker import fleet_faults
from mgk_core.model.limits import Limits
from mgk_core.model.queueing import mean_wait
from mgk_core.model.times import Range, TravelTimes
from mgk_core.optimisation.classic import (
    backup,
    fleet,
    lscp,
    mclp,
    mexclp,
    pcenter,
    pmedian,
    qmalp,
    qplscp,
    sqm,
)
from mgk_core.optimisation.classic.constraints import SiteConstraints
from mgk_core.optimisation.classic.objective import Linear, Objective
from mgk_core.optimisation.classic.optimise import maximise
from mgk_core.optimisation.classic.reduce import undominated_sites


def mean_drive(trial, vehicles):
    return trial.travel(vehicles) / trial.people[trial.reachable].sum()


def bacop2(weight):
    return (
        1,
        lambda t, s: backup.weighing_both(t.instance, s, weight),
        lambda t, x: t.people @ (weight * (t.counts(x) >= 1) + (1 - weight) * (t.counts(x) >= 2)),
    )


MODELS = {
    "lscp": (1, lambda t, s: lscp.solve(t.instance, s), lambda t, x: t.if_all_have(1, x, lambda: -x.sum())),
    "mclp": (1, lambda t, s: mclp.solve(t.instance, s), lambda t, x: t.people @ (t.counts(x) >= 1)),
    "bacop1": (
        1,
        lambda t, s: backup.after_reaching_all(t.instance, s),
        lambda t, x: t.if_all_have(1, x, lambda: t.people @ (t.counts(x) >= 2)),
    ),
    "twice only": bacop2(0.0),
    "twice mostly": bacop2(0.3),
    "once mostly": bacop2(0.7),
    "pmedian": (
        1,
        lambda t, s: pmedian.solve(t.instance, s),
        lambda t, x: t.if_all_have(1, x, lambda: -mean_drive(t, x)),
    ),
    "pcenter": (
        1,
        lambda t, s: pcenter.solve(t.instance, s),
        lambda t, x: t.if_all_have(1, x, lambda: -t.drives(x).max()),
    ),
    "mexclp": (2, lambda t, s: mexclp.solve(t.instance, s, 0.6), lambda t, x: t.people @ (1 - 0.6 ** t.counts(x))),
    "qplscp": (
        2,
        lambda t, s: qplscp.solve(t.instance, s, t.need),
        lambda t, x: t.if_all_have(t.need, x, lambda: -x.sum()),
    ),
    "qmalp": (2, lambda t, s: qmalp.solve(t.instance, s, t.need), lambda t, x: t.people @ (t.counts(x) >= t.need)),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_model_equals_full_enumeration(name, route, seeds=range(10)):
    per_station, solve, score = MODELS[name]
    solved = 0
    for seed in seeds:
        trial = Trial(seed, per_station)
        if not trial.reachable.any():
            continue
        fleets = trial.fleets()
        scores = np.array([score(trial, each) for each in fleets])
        try:
            solution = solve(trial, context())
        except InputError as refusal:
            assert scores.max() == NONE or (route == "no solver" and "takes" not in str(refusal))
            assert scores.max() == NONE or "No plan within the limits" not in str(refusal)
            continue
        solved += 1
        check_against(scores.max(), score(trial, solution.vehicles), solution, route)
        if route in EXACT:
            least = min(trial.travel(fleets[tied]) for tied in np.flatnonzero(scores >= scores.max() - 1e-9))
            assert trial.travel(solution.vehicles) == pytest.approx(least)
    assert solved >= 4


@pytest.mark.parametrize(("enough", "kept"), [(1, [0]), (2, [0, 1]), (3, [0, 1, 2])])
def test_a_site_is_dropped_only_when_enough_others_reach_all_its_points(enough, kept):
    nested = TravelTimes.from_dense(np.where(np.tri(4)[::-1], 1.0, np.inf))  # each reaches one point fewer
    wanted = undominated_sites(nested, Limits.plain(4, 4, 4, 1), context(), enough)
    assert np.flatnonzero(wanted).tolist() == kept


def test_a_tie_whose_programme_is_close_to_the_solvers_tolerances():
    test_a_model_equals_full_enumeration("qmalp", "programme", seeds=range(118, 124))


def test_two_types_equal_full_enumeration(route, seeds=range(8)):
    for seed in seeds:
        trial = Trial(seed, 2)
        second, seconds = trial.instance.in_range.within(Range(3.5)), 1 + seed % 2
        counts = trial.instance.limits.vehicles - seconds, seconds
        first_reach, second_reach = np.isfinite(trial.minutes), np.isfinite(second.dense())

        def score(firsts, seconds, trial=trial, first_reach=first_reach, second_reach=second_reach):
            return trial.people @ ((firsts @ first_reach > 0) & (seconds @ second_reach > 0))

        sets = [np.array(each) for each in itertools.product((0, 1), repeat=SITES)]
        pairs = itertools.product(*([each for each in sets if each.sum() <= count] for count in counts))
        best = max(score(a, b) for a, b in pairs if not fleet_faults(trial.instance.limits, a + b))
        solution, placed = fleet.solve(trial.instance, context(), second, seconds)
        check_against(best, score(solution.vehicles - placed, placed), solution, route)
        assert trial.people[solution.station >= 0].sum() == pytest.approx(solution.objective)


@pytest.mark.parametrize("worst", [False, True])
def test_the_queue_median_and_centre_equal_full_enumeration(worst):
    solved = 0
    for seed in range(40):
        trial = Trial(seed, 4)
        demand, scores = trial.instance.demand, []
        rate, service = demand.rate[trial.reachable], demand.service[trial.reachable]
        for site, count in itertools.product(range(SITES), range(1, 5)):
            drive = trial.minutes[site, trial.reachable]
            if not fleet_faults(trial.instance.limits, count * (np.arange(SITES) == site)) and np.isfinite(drive).all():
                busy = demand.round_trip * drive + service
                wait = mean_wait(count, rate @ busy, rate @ (busy**2 + (demand.service_cv * service) ** 2))
                scores.append(wait + (drive.max() if worst else rate @ drive / rate.sum()))
        if min(scores, default=np.inf) == np.inf:
            with pytest.raises(InputError):
                sqm.solve(trial.instance, context(), worst)
        else:
            solved += 1
            assert sqm.solve(trial.instance, context(), worst).objective == pytest.approx(min(scores))
    assert solved >= 10


def test_a_new_model_needs_only_its_value_and_its_formulation():
    class Knapsack(Objective):
        worth = np.array([6.0, 5.0, 5.0])

        def value(self, fleet):
            return self.worth @ fleet

        def formulate(self, model, vehicles, seen):
            return Linear(vehicles, self.worth)

    limits = replace(Limits.plain(3, 3, 3, 1), cost=np.array([3.0, 2.0, 2.0]), budget=4.0)
    best = maximise([Knapsack()], SiteConstraints(limits), np.zeros(3, int), context(), limits.usable)
    assert (best.fleet.tolist(), best.bound) == ([0, 1, 1], 10)
