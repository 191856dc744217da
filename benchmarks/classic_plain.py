"""The further models' plain formulations, for HiGHS. Each takes the arguments of the function that it stands beside."""

from __future__ import annotations

from typing import Any

import numpy as np

from mgk_core.common.arrays import Floats, Ints
from mgk_core.model.times import TravelTimes
from mgk_core.optimisation.classic.instance import Instance
from mgk_core.optimisation.milp import Milp


def _fleet(model: Milp, instance: Instance, opened: Ints | None = None) -> Ints:
    limits = instance.limits
    fleet, sites = (
        model.variables(np.zeros(len(limits.capacity)), upper=limits.capacity),
        np.arange(len(limits.capacity)),
    )
    model.row(fleet, upper=limits.vehicles)
    if opened is not None:
        model.rows(len(sites), (sites, fleet, 1), (sites, opened, -limits.capacity), upper=0)
    return fleet


def _levels(model: Milp, travel: TravelTimes, fleet: Ints, gains: Floats, depth: int = 1) -> Ints:
    """yᵢₖ, which is 1 if point i has k × depth vehicles in range."""
    level = model.variables(gains.ravel()).reshape(gains.shape)
    points = np.arange(travel.n_points)[:, None]
    model.rows(travel.n_points, (travel.point, fleet[travel.site], 1), (points, level, -depth), lower=0)
    return level


def _assignments(model: Milp, travel: TravelTimes, fleet: Ints, gains: Floats, least: int = 0) -> Ints:
    """yᵢⱼₖ, which is 1 if point i's k-th vehicle is at site j. `gains` is pairs by ranks."""
    assigned, (pairs, ranks) = model.variables(gains.ravel(), whole=False).reshape(gains.shape), gains.shape
    model.rows(pairs, (np.arange(pairs)[:, None], assigned, 1), (np.arange(pairs), fleet[travel.site], -1), upper=0)
    each = travel.point[:, None] * ranks + np.arange(ranks)
    model.rows(travel.n_points * ranks, (each, assigned, 1), lower=least, upper=1)
    return assigned


def _drive(model: Milp, travel: TravelTimes, fleet: Ints, weight: Floats, shares: Any = (1.0,)) -> Ints:
    return _assignments(model, travel, fleet, -np.outer(weight[travel.point] * travel.minutes, shares), least=1)


def random_drives(model: Milp, instance: Instance, cover: Any, *_: Any) -> None:
    gains = np.outer(cover.weight[cover.benefit.point] * cover.benefit.minutes, cover.shares)
    _assignments(model, cover.benefit, _fleet(model, instance), gains)


def timexclp(model: Milp, instances: Any, covers: Any, weights: Any, whole: Any, *_: Any) -> None:
    opened = model.variables(np.zeros(len(whole.capacity)))
    model.row(opened, upper=whole.max_stations)
    for instance, cover, weight in zip(instances, covers, weights):
        gains = weight * np.outer(instance.demand.population, cover.shares)
        _levels(model, instance.travel, _fleet(model, instance, opened), gains)


def mexclp2(model: Milp, instance: Instance, search: Any, types: Any, classes: Any, busy: Floats) -> None:
    """For urgent calls that take either type: yᵢₘₙ is 1 if point i has m of the one and n of the other."""
    counts = np.indices([each.vehicles + 1 for each in types]).reshape(2, -1)
    gains = np.outer(instance.demand.population, 1 - (busy[:, None] ** counts).prod(axis=0))
    mix, points = model.variables(gains.ravel()).reshape(gains.shape), np.arange(len(gains))[:, None]
    model.rows(len(points), (points, mix, 1), upper=1)
    for each, count in zip(types, counts):
        fleet = _fleet(model, instance.limited(vehicles=each.vehicles))
        model.rows(len(points), (each.reach.point, fleet[each.reach.site], 1), (points, mix, -count), lower=0)


def merlp(model: Milp, instance: Instance, search: Any, drives: Any, cover: Any, shares: Floats, least: float) -> None:
    fleet, people = _fleet(model, instance), instance.demand.population
    _drive(model, drives, fleet, people / people.sum() / shares.sum(), shares)
    level = _levels(model, instance.travel, fleet, np.zeros((len(people), len(shares))))
    model.row(level.ravel(), np.outer(people / people.sum(), shares).ravel(), lower=least)


def phased_backup(model: Milp, phases: Any, *_: Any) -> None:
    fleets = np.array([_fleet(model, phase) for phase in phases])
    for phase, fleet in zip(phases, fleets):
        _levels(model, phase.travel, fleet, phase.demand.population[:, None] / len(phases), depth=2)
    rows = np.arange(fleets[1:].size)
    model.rows(len(rows), (rows, fleets[:-1].ravel(), 1), (rows, fleets[1:].ravel(), -1), upper=0)


def dynamic_pmedian(model: Milp, instances: Any, weights: Any, *_: Any) -> None:
    total = sum(weight * instance.weight.sum() for instance, weight in zip(instances, weights))
    for instance, weight in zip(instances, weights):
        _drive(model, instance.travel, _fleet(model, instance), weight * instance.weight / total)


def stochastic_median(model: Milp, instance: Instance, states: Any, *_: Any) -> None:
    fleet, total = _fleet(model, instance), sum(state.chance * state.weight.sum() for state in states)
    for state in states:
        _drive(model, state.travel, fleet, state.chance * state.factor * state.weight / total)


def stochastic_centre(model: Milp, instance: Instance, states: Any, *_: Any) -> None:
    fleet, longest = _fleet(model, instance), model.variables(-np.ones(1), upper=np.inf, whole=False)
    for _, _, present, travel, factor in states:
        assigned, points = _drive(model, travel, fleet, np.zeros(len(present)))[:, 0], np.arange(len(present))
        drives = travel.point, assigned, factor * travel.minutes * present[travel.point]
        model.rows(len(points), drives, (points, longest, -1), upper=0)
