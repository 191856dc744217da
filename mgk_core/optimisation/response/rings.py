"""An even sample of calls, each with the ring of sites from which its luck would let a vehicle be in time.

With the hour, the class and the luck of the drive drawn, a call is in time exactly when a fitting vehicle is free
inside its ring. So expected cover of the rings stands for any service. The mean drive is the sum, over every radius,
of the chance that no vehicle within it is free: further rings of all sizes measure that.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...simulation.deployment import distinct_columns
from ...simulation.targets import SLACK, targets
from .problem import MOST_CELLS, ResponseProblem
from .tuning import TUNING
from .workload import cycle_hours

_STRIDES = np.sqrt([5, 2, 3, 7, 11, 13]) % 1  # Kronecker sequences, one for each kind of luck


@dataclass(frozen=True, eq=False)
class Rings:
    inside: Bools  # rings × sites
    group: Ints  # its hour and kind, as Workload numbers them
    district: Ints
    calls: Floats  # the percentage of all calls that it stands for
    worth: Floats  # the same in the objective
    minutes: Floats  # of the mean drive


def kinds_of_call(problem: ResponseProblem) -> tuple[Bools, Ints]:
    """Duties and how many of them: each class's first vehicle, and then, if they count, each need of a response."""
    same_class = problem.need_class == np.arange(len(problem.service.classes))[:, None]
    first = same_class @ problem.fits
    if problem.full_target is None:
        return first, np.ones(len(first), dtype=int)
    # A need takes the vehicle after those that earlier needs of its call may have taken.
    competes = np.tril((problem.fits[:, None] >= problem.fits).all(axis=2) & same_class[problem.need_class])
    return np.vstack([first, problem.fits]), np.append(np.ones(len(first), dtype=int), competes.sum(axis=1))


def draw_rings(problem: ResponseProblem, vehicles: int, longest: float, rng: np.random.Generator) -> Rings:
    """`longest` is the radius of the largest ring that measures the mean drive."""
    least, most = TUNING.rings
    count = min(max(TUNING.rings_per_vehicle * vehicles, least), most, MOST_CELLS // len(problem.drive))
    # A small district gets more than its share, so that its own figure is known too.
    density = np.maximum(1, 0.5 / (len(problem.district_shares) * problem.district_shares[problem.district]))
    each = np.maximum(np.round(count * problem.shares * density), 1).astype(int)
    point = np.repeat(np.arange(len(each)), each)
    parts = _for_targets(problem, point, 100 * (problem.shares / each)[point], rng)
    parts.append(_for_drives(problem, longest, rng))
    point, radius, group, calls, worth, minutes = map(np.concatenate, zip(*(np.broadcast_arrays(*x) for x in parts)))
    # Site by site, and then a row a ring: four times as fast as one comparison, which Cancel would wait for.
    inside = np.array([drive.take(point) <= radius for drive in problem.drive]).T.copy()
    district = problem.district[point]
    labels = (group * len(problem.district_shares) + district)[:, None] >> np.arange(32) & 1
    _, same = distinct_columns(np.hstack([inside, labels.astype(bool)]).T)
    _, first = np.unique(same, return_index=True)
    amounts = (np.bincount(same, amount).astype(np.float32) for amount in (calls, worth, minutes))
    return Rings(inside[first], group[first], district[first], *amounts)


def _for_targets(problem: ResponseProblem, point: Ints, percent: Floats, rng: np.random.Generator) -> list[tuple]:
    service, levels = problem.service, _levels(len(point), rng)
    chance = service.shares * (1 + problem.class_weights) / 2
    call_class, hour, group = _class_and_hour(problem, chance, levels)
    lead = np.zeros(len(point))
    for at, each in enumerate(service.classes):
        own = call_class == at
        lead[own] = service.handling_of(each).quantile(levels[2, own]) + service.turnout_of(each).quantile(
            levels[3, own]
        )
    factor = service.hourly.drive[hour] * service.drive_factor.quantile(levels[0])
    radius = (targets(problem.demand, service)[call_class, point] + SLACK - lead) / factor
    calls = percent * service.shares[call_class] / chance[call_class]
    worth = calls * problem.class_weights[call_class]
    if problem.full_target is None:
        return [(point, radius, group, calls, worth, 0.0)]
    sizes = np.bincount(problem.need_class)
    several = sizes[call_class] > 1
    need = (np.cumsum(sizes) - sizes)[call_class] + (levels[5] * sizes[call_class]).astype(int)
    full = point, (problem.full_target + SLACK - lead) / factor, group - call_class + len(sizes) + need
    return [
        (point, radius, group, calls, worth * np.where(several, 0.3, 1.0), 0.0),
        (*(column[several] for column in full), 0.0, worth[several], 0.0),
    ]


def _for_drives(problem: ResponseProblem, longest: float, rng: np.random.Generator) -> tuple:
    count = TUNING.drive_rings
    levels = _levels(count, rng)
    point = np.searchsorted(np.cumsum(problem.shares)[:-1], (np.arange(count) + rng.random()) / count)
    group = _class_and_hour(problem, problem.service.shares, levels)[2]
    # Squared, so that most rings are small: that is where plans differ, and small rings are cheap to update.
    return point, longest * levels[0] ** 2, group, 0.0, 0.0, 2 * longest * levels[0] / count


def _levels(count: int, rng: np.random.Generator) -> Floats:
    return (rng.random((len(_STRIDES), 1)) + _STRIDES[:, None] * np.arange(count)) % 1


def _class_and_hour(problem: ResponseProblem, chance: Floats, levels: Floats) -> tuple[Ints, Ints, Ints]:
    """And the group of the call's first vehicle."""
    by_hour = np.cumsum(problem.service.hourly.calls[: cycle_hours(problem)])
    hour = np.searchsorted(by_hour[:-1], levels[1] * by_hour[-1], side="right")
    call_class = np.searchsorted(np.cumsum(chance)[:-1], levels[4], side="right")
    return call_class, hour, hour * len(kinds_of_call(problem)[1]) + call_class
