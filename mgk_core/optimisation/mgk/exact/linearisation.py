"""The waiting limit as one linear weight a pair: the weights of a valid station's points add up to at most 1.

Each pair has a *size* and a *ratio*, chosen for the queue model so that a station can be valid only if its total size
is at most limit(k, r), where r is its size-weighted mean ratio. Under M/G/k the size is the load and r is m₂/ρ.
Any line ℓ(r) that stays under 1 / limit(k, r) across a site's ratios then gives the weights size · ℓ(ratio).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ....common.arrays import Floats, Ints, Numeric
from ....common.monitor import Monitor
from ....model.problem import Problem
from ....model.standard import QueueModel, WaitRule

TOO_HEAVY = 2.0  # every weight over 1 says the same, so larger ones are cut to this
_SAFETY = 1 - 2e-7  # covers the rounding that the checker allows
_HALVINGS = 44
_MOST_NODES, _FEWEST_NODES = 513, 2


class Linearisation:
    """Weights are never negative, so they also bound the models in which dropping a point can break a station."""

    def __init__(self, problem: Problem, monitor: Monitor | None = None, most_vehicles: int | None = None) -> None:
        monitor = monitor or Monitor()
        view = _view(problem)
        monitor.check()
        self._site = problem.travel.site
        self._size = view.size * _SAFETY
        self._ratio = view.ratio
        self.is_tight = view.concave  # exact for one vehicle, and within a percent or so for more
        allowed = min(int(problem.limits.capacity.max(initial=0)), problem.limits.vehicles)
        self.most_vehicles = max(allowed if most_vehicles is None else most_vehicles, 1)
        nodes, first, last = _ratio_grid(problem, view, self.most_vehicles)
        curves = 1 / _size_limits(problem, view, nodes, self.most_vehicles, monitor)
        lines = [_line_under(curve, nodes, first, last, view) for curve in curves]
        self._intercept, self._slope = (np.array(part) for part in zip(*lines))

    def weights(self, vehicles: Numeric, pairs: Ints | slice = slice(None)) -> Floats:
        """The weight of each pair, or of those chosen, at a station with 1 to `most_vehicles` vehicles."""
        line = (vehicles - 1, self._site[pairs])
        per_size = self._intercept[line] + self._slope[line] * self._ratio[pairs]
        return np.clip(self._size[pairs] * per_size, 0.0, TOO_HEAVY)


@dataclass(frozen=True)
class _View:
    """`sums` gives the rate, load and moment of a station no worse than any with that size and mean ratio."""

    size: Floats
    ratio: Floats
    sums: Callable[[Floats, Floats], tuple[Numeric, Numeric, Numeric]]
    concave: bool = False  # 1 / limit is concave in the ratio, so its chord is already under it
    flat: bool = False  # a station's ratio is no size-weighted mean, so only the site's easiest ratio is safe


def _view(problem: Problem) -> _View:
    rate, load, moment = problem.pair_rate, problem.pair_load, problem.pair_moment
    model, rule = problem.standard.model, problem.standard.rule
    if model == QueueModel.PRINTED:
        return _printed_view(rate, load, moment, rule)
    if model == QueueModel.MMK:
        if ((rate > 0) & (load == 0)).any():  # calls that take no time can make the mean service as short as they like
            return _View(load, np.zeros(len(load)), lambda size, ratio: (size * 1e12, size, size))
        return _View(load, _over(rate, load), lambda size, ratio: (size * ratio, size, size))
    if rule == WaitRule.QUEUE_LENGTH:  # it depends on ρ and λ·m₂, which is at least (Σ √(rate · moment))²
        return _View(load, _over(np.sqrt(rate * moment), load), lambda size, ratio: (size, size, size * ratio * ratio))
    concave = rule == WaitRule.MEAN_WAIT and not problem.standard.priorities
    return _View(load, _over(moment, load), lambda size, ratio: (size, size, size * ratio), concave)


def _printed_view(rate: Floats, load: Floats, moment: Floats, rule: WaitRule) -> _View:
    """As printed, ρ and m₂ are products of two sums, and Cauchy-Schwarz bounds each by the square of one sum."""
    size = np.sqrt(rate * load)
    if rule == WaitRule.MEAN_WAIT:
        return _View(size, np.sqrt(_over(moment, load)), lambda size, ratio: (size, size, size * ratio * ratio))
    most = float(_over(size, rate).max(initial=0.0)) or 1.0  # the rate is at least size / most
    return _View(
        size, _over(moment, load), lambda size, ratio: (size / most, size * most, size * most * ratio), flat=True
    )


def _over(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0)


def _ratio_grid(problem: Problem, view: _View, most_vehicles: int) -> tuple[Floats, Ints, Ints]:
    """Evenly spaced ratios, and for each site the two nodes that enclose its own."""
    counts = view.size > 0
    least, greatest = (view.ratio[counts].min(), view.ratio[counts].max()) if counts.any() else (1.0, 1.0)
    count = min(max(8 * _MOST_NODES // most_vehicles, _FEWEST_NODES), _MOST_NODES)
    nodes = least + (greatest * (1 + 1e-9) + 1e-12 - least) * (np.arange(count) / (count - 1))
    low, high = np.full(problem.n_sites, least), np.full(problem.n_sites, least)
    used = np.flatnonzero(np.diff(problem.travel.starts))
    if len(used):
        starts = problem.travel.starts[used]
        low[used] = np.minimum.reduceat(np.where(counts, view.ratio, greatest), starts)
        high[used] = np.maximum.reduceat(np.where(counts, view.ratio, least), starts)
    first = np.clip(np.searchsorted(nodes, low, side="right") - 1, 0, count - 2)
    return nodes, first, np.clip(np.searchsorted(nodes, high), first + 1, count - 1)


def _size_limits(problem: Problem, view: _View, nodes: Floats, most_vehicles: int, monitor: Monitor) -> Floats:
    """For each count of vehicles and each node, a size just too large for a valid station."""
    vehicles = np.arange(1, most_vehicles + 1)[:, None]
    low = np.zeros((most_vehicles, len(nodes)))
    high = low + vehicles
    for _ in range(_HALVINGS if most_vehicles < 1000 else _HALVINGS // 2):
        monitor.check()
        middle = (low + high) / 2
        met = problem.standard.is_met(vehicles, *view.sums(middle, nodes))
        low, high = np.where(met, middle, low), np.where(met, high, middle)
    return high


def _line_under(curve: Floats, nodes: Floats, first: Ints, last: Ints, view: _View) -> tuple[Floats, Floats]:
    """For each site, the intercept and slope of the chord of a monotone curve, shrunk until it is nowhere above it."""
    if view.flat:
        return np.minimum(curve[first], curve[last]), np.zeros(len(first))
    slope = (curve[last] - curve[first]) / (nodes[last] - nodes[first])
    # Rounding would swamp a slope taken across next to no width, and a level line loses nothing there.
    narrow = nodes[last] - nodes[first] < 1e-6 * nodes[last] + 1e-11
    slope[narrow] = 0.0
    intercept = np.where(narrow, np.minimum(curve[first], curve[last]), curve[first] - slope * nodes[first])
    if view.concave:
        return intercept, slope
    line = intercept[:, None] + slope[:, None] * nodes
    cell = np.arange(len(nodes) - 1)
    inside = (cell >= first[:, None]) & (cell < last[:, None])
    excess = np.maximum(line[:, :-1], line[:, 1:]) / np.minimum(curve[:-1], curve[1:])
    shrink = 1 / np.where(inside, excess, 0.0).max(axis=1, initial=1.0)
    return intercept * shrink, slope * shrink
