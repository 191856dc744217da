"""Goal programming and trade-off curves, against full enumeration."""

import numpy as np
import pytest
from classic_support import EXACT, POINTS, SITES, Trial, context

from mgk_core.model.goals import Goal, Measure
from mgk_core.optimisation.classic import (
    goal_programming,
    trade_off,
)
from mgk_core.optimisation.classic.measures import Measures

DISTRICT = np.arange(POINTS) % 2


def measured(trial, busy, x):
    """Each measure, with its sign changed where less is better."""
    covered, people = 1 - busy ** trial.counts(x), trial.people
    return {
        Measure.COVER: 100 * people @ covered / people.sum(),
        Measure.BACKUP: 100 * people @ (trial.counts(x) >= 2) / people.sum(),
        Measure.DISTRICT: 100 * (np.bincount(DISTRICT, people * covered) / np.bincount(DISTRICT, people)).min(),
        Measure.DRIVE: -trial.travel(x) / people[trial.reachable].sum(),
        Measure.COST: -trial.instance.limits.spending(x),
        Measure.STATIONS: -np.count_nonzero(x),
    }


def with_costs(seed, busy):
    trial = Trial(seed, 2, reach=4.5)
    trial.instance = trial.instance.limited(cost=np.arange(SITES) % 3 + 1.0, vehicle_cost=0.5, budget=None)
    trial.instance = trial.instance.limited(vehicles=max(trial.instance.limits.least_fleet().sum(), 3))
    return trial, Measures(trial.instance, busy, DISTRICT, trial.instance.in_range)


GOALS = {
    "in order": [Goal(Measure.COVER, 45), Goal(Measure.COST, priority=2), Goal(Measure.BACKUP, priority=3)],
    "weighted": [Goal(Measure.DISTRICT, 50, 2), Goal(Measure.BACKUP), Goal(Measure.COST, 4, 6)],
    "both": [Goal(Measure.STATIONS, 2), Goal(Measure.DISTRICT, priority=2), Goal(Measure.DRIVE, None, 9, 2)],
}


@pytest.mark.parametrize("name", GOALS)
def test_goals(name, route, seeds=range(4)):
    goals = GOALS[name]
    for seed in seeds:
        busy = 0.3 * (seed % 3 == 0)
        trial, measures = with_costs(seed, busy)

        def levels(x, trial=trial, busy=busy):
            figures, sums = measured(trial, busy, x), np.zeros(goals[-1].priority)
            for goal in goals:
                cap = np.inf if goal.target is None else goal.measure.sign * goal.target
                sums[goal.priority - 1] += goal.weight * min(figures[goal.measure], cap)
            return tuple(sums.round(8))

        best = max(map(levels, trial.fleets()))
        fleet, room = goal_programming.solve(measures, goals, context())
        assert levels(fleet)[0] + room[1] >= best[0] - 1e-6
        if route in EXACT:
            assert (levels(fleet), max(room.values())) == (pytest.approx(best), pytest.approx(0, abs=1e-6))


@pytest.mark.parametrize("against", [Measure.COST, Measure.BACKUP, Measure.DISTRICT])
def test_a_curves_points_are_the_best_for_their_second_measure(against, route, seeds=range(0, 8, 2)):
    longest = 0
    for seed in seeds:
        busy = 0.3 * (seed % 3 == 1)
        trial, measures = with_costs(seed, busy)

        def pair(x, trial=trial, busy=busy):
            return [measured(trial, busy, x)[measure] for measure in (Measure.COVER, against)]

        every = np.array([pair(x) for x in trial.fleets() if x.any()])
        curve = trade_off.solve(measures, against, 4, context())
        longest = max(longest, len(curve))
        for fleet, bound in curve:
            cover, other = pair(fleet)
            most = every[every[:, 1] >= other - 1e-9, 0].max()
            assert bound >= most - 1e-6
            if route in EXACT:
                assert (cover, bound) == (pytest.approx(most), pytest.approx(most))
                assert other == pytest.approx(every[every[:, 0] >= cover - 1e-9, 1].max())
        if route in EXACT:
            assert [pair(curve[0].fleet)[0], pair(curve[-1].fleet)[1]] == pytest.approx(every.max(axis=0))
    assert longest >= 2
