"""Branch and cut for objectives that pay only for several vehicles at once. It branches on the vehicles in an area.

Branching on one site proves little, since the linear programme moves its fraction of a vehicle next door.
"""

from __future__ import annotations

import bisect
import heapq
import itertools
import math
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.errors import Cancelled
from ...common.monitor import Monitor
from ..milp import Milp
from ..simplex import Basis, Rows, simplex_for
from .cover import Cover
from .local_search import LocalSearch
from .objective import Incumbent, Objective, is_better
from .part_credit import TOLERANCE, Area, PartCredit
from .programme import build_programme, gain_unit, is_disproved

ROOT_ROUNDS, CHILD_ROUNDS = 40, 2  # linear programmes, with cuts between them
STALLED = 0.003  # a round that closes less of the gap than this is the last
ROUNDING_EVERY = 10  # nodes


class _Node(NamedTuple):
    bound: float
    areas: tuple[Area, ...]
    values: Floats
    basis: Basis


def branch_and_cut(local: LocalSearch, fleet: Ints, sites: Bools, log: Monitor) -> Incumbent | None:
    """As `solve_programme`, from a fleet that meets the objectives. None if the case is too large."""
    tuning, covers = local.search.tuning, []

    def part_credit(part: Objective) -> Objective:
        if isinstance(part, Cover) and PartCredit.can_stand_for(part):
            covers.append(PartCredit(part, tuning.credit_groups))
            return covers[-1]
        return part

    objectives = [each.only(sites).with_parts(part_credit) for each in local.objectives]
    cells, coefficients = sum(each.cells for each in covers), sum(each.coefficients for each in objectives)
    if not 0 < cells <= tuning.credit_cells or coefficients > tuning.largest:
        return None
    model, vehicles, constant = build_programme(objectives, local.constraints, sites, [fleet])
    if model.n_coefficients > tuning.largest:
        return None
    return _Tree(local, fleet, _Relaxation(model, vehicles, covers, gain_unit(objectives[-1]), constant)).search(log)


class _Relaxation(NamedTuple):
    model: Milp
    vehicles: Ints
    covers: list[PartCredit]
    unit: float
    constant: float


class _Tree:
    """Best bound first. A node within the narrowest gap that is sought is closed, and only its bound is kept."""

    def __init__(self, local: LocalSearch, fleet: Ints, relaxation: _Relaxation) -> None:
        self._local, self._relaxation, self._search = local, relaxation, local.search
        programme = relaxation.model.programme()
        self._whole = np.flatnonzero(programme.whole)
        self._simplex = simplex_for(programme, self._search.deadline, self._search.monitor)
        self._fleet, self._value = fleet, local.objectives[-1].value(fleet)
        self._open: list[tuple[float, int, _Node]] = []
        self._past: list[tuple[float, float]] = []  # the work done, and the bound then
        self._order, self._closed, self._cutting_work = itertools.count(), -math.inf, 0

    def search(self, log: Monitor) -> Incumbent:
        bound = math.inf
        with suppress(Cancelled):
            self._solve(bound, (), ROOT_ROUNDS)
            for done in itertools.count():
                bound = max(self._closed, -self._open[0][0] if self._open else -math.inf)
                if bound == self._closed or not self._is_worth_work(bound) or self._search.must_stop():
                    break
                node = heapq.heappop(self._open)[2]
                self._past.append((self._work, node.bound))
                log.progress(self._work / (self._work + self._search.tuning.branching_work))
                if done % ROUNDING_EVERY == 0:
                    self._round(node.values)
                self._branch(node)
        if is_disproved(bound, self._local.objectives[-1], self._fleet):
            bound = math.inf
        return Incumbent(self._fleet, bound)

    def _is_worth_work(self, bound: float) -> bool:
        """Past its usual work, the search goes on for a gap that its pace of late would reach in overtime."""
        tuning, done = self._search.tuning, self._work
        sought = [each for each in map(self._within, tuning.branching_gaps) if each < bound]
        if not sought or done < tuning.branching_work:
            return bool(sought)
        if not self._past or done >= (most := tuning.branching_work * tuning.branching_overtime):
            return False
        # The bound falls about evenly with the logarithm of the work.
        earlier = self._past[bisect.bisect(self._past, (done / 4,), hi=len(self._past) - 1)][1]
        return bound - (earlier - bound) * math.log(most / done, 4) <= max(sought)

    def _is_long_root(self) -> bool:
        return not self._past and self._work >= self._search.tuning.branching_work

    @property
    def _work(self) -> int:
        return self._simplex.work + self._cutting_work

    def _within(self, gap: float) -> float:
        return self._value + gap * abs(self._value)

    def _branch(self, node: _Node) -> None:
        """On an area. Where no point has part credit, cut on; where no cut is left, branch on one variable."""
        values = node.values
        splits = [split for cover in self._relaxation.covers for split in cover.splits(values, node.areas)]
        fraction = np.abs(values - np.round(values))[self._whole]
        if splits:
            best = max(splits, key=lambda split: split.credit_lost * split.lacking**2)
            variables, count = best.vehicles, best.limit
        elif len((cuts := self._cuts(values, node.areas)).most):
            self._simplex.resume(node.basis)
            self._simplex.add(cuts)
            self._solve(node.bound, node.areas, CHILD_ROUNDS)
            return
        elif fraction.max() > TOLERANCE:
            variables = self._whole[[fraction.argmax()]]
            count = math.floor(values[variables[0]])
        else:
            self._round(values)
            self._closed = max(self._closed, node.bound)
            return
        for area in (Area(variables, count, at_most=True), Area(variables, count + 1, at_most=False)):
            areas, rows = (*node.areas, area), area.row(len(values))
            self._simplex.resume(node.basis)
            self._simplex.add(rows.plus(self._cuts(values, areas)) if area.at_most else rows)
            self._solve(node.bound, areas, CHILD_ROUNDS)

    def _solve(self, bound: float, areas: tuple[Area, ...], rounds: int) -> None:
        """The programme that the simplex holds, which `bound` already bounds. It becomes an open node or is closed."""
        enough, before = self._within(min(self._search.tuning.branching_gaps)), math.inf
        while True:
            values, gained = self._simplex.solve()
            now, rounds = gained / self._relaxation.unit + self._relaxation.constant, rounds - 1
            bound = min(bound, now)
            if values is None or bound <= enough:
                self._closed = max(self._closed, bound)
                return
            if not rounds or before - now < STALLED * (now - enough) or self._is_long_root():
                break
            cuts, before = self._cuts(values, areas), now
            if not len(cuts.most):
                break
            self._simplex.add(cuts)
        heapq.heappush(self._open, (-bound, next(self._order), _Node(bound, areas, values, self._simplex.basis())))

    def _cuts(self, values: Floats, areas: tuple[Area, ...]) -> Rows:
        self._cutting_work += sum(cover.cells for cover in self._relaxation.covers)
        return reduce(Rows.plus, (cover.cuts(values, areas) for cover in self._relaxation.covers))

    def _round(self, values: Floats) -> None:
        """Descend from the fullest allowed fleet that rounding gives."""
        local = self._local
        for lift in np.linspace(0.7, 0.001, 15):
            if local.constraints.allows(fleet := np.floor(values[self._relaxation.vehicles] + lift).astype(int)):
                if is_better(local.objectives, fleet := local.descend(fleet), self._fleet):
                    self._fleet, self._value = fleet, local.objectives[-1].value(fleet)
                return
