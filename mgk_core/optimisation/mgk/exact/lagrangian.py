"""Lagrangian relaxation of `programme.py`: "each point at most once" is dualised, and the sites come apart.

    L(u) = Σ uᵢ + max Σ vⱼₖ·yⱼₖ over the fleets y,   where   vⱼₖ = max Σ (aᵢ − uᵢ)·xᵢ with Σ wᵢⱼₖ·xᵢ ≤ 1

Any multipliers u ≥ 0 give a bound. Side limits are dualised too. `smoothed_dual.py` finds good multipliers, and the
volume algorithm (Barahona and Anbil 2000) finishes them. Reduced costs rule out columns.
"""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.effort import Effort
from ....model.standard import ROUNDING
from ..tuning import Annealing
from .choice import Choice, FleetKnapsack
from .closest_cuts import ClosestCuts, WorkingCuts
from .columns import Columns
from .entries import Entries
from .knapsack import Knapsacks, column_values, continuous_knapsack, enumerate_core
from .smoothed_dual import Dual, anneal, stations_in_use


@dataclass(frozen=True, eq=False)
class _Trial:
    multipliers: Floats  # one a point, then one a dualised limit, then one a cut
    bound: float
    slack: Floats  # the subgradient
    chosen: Ints


class LagrangianRelaxation:
    """A bound on the plans that cover more than the incumbent. Methods take the incumbent's cover."""

    def __init__(self, columns: Columns) -> None:
        self.columns, self._tuning = columns, columns.tuning
        self.alive: Bools = np.ones(columns.none, dtype=bool)  # columns that a better plan could have
        self.forced: Bools = columns.forced  # sites that it must have
        self.usage = np.zeros(columns.none)  # how often the multipliers chose each column lately
        self.promise = np.zeros(columns.none)  # how much having the column lowers the bound, as a negative number
        self._interest = np.zeros(columns.none)  # how lately it was of use in a working set
        self._people = columns.population * columns.coverable
        self.bound = math.fsum(self._people)
        self._fleet_knapsack = FleetKnapsack(columns)
        dualised = self._fleet_knapsack.dualised_rows
        scale = columns.row_scale[dualised]
        self._rows, self._room = columns.rows[:, dualised] / scale, columns.room[dualised] / scale
        self._first_cut = len(self._people) + len(dualised)  # among the multipliers
        self._cuts: ClosestCuts | None = None
        self._limit_scale = np.full(len(dualised), self._station(self.bound) / 8)
        self._multipliers = np.zeros(self._first_cut)
        self._of_limits = np.zeros(len(columns.room))  # as the smoothed dual left them
        self._stride = 0.0

    def rounded(self, covered: float) -> float:
        """The bound on every plan. It equals `covered` when that is proved best."""
        unit, bound = self.columns.unit, max(self.bound, 0.0)
        bound = float(math.floor(bound * (1 + ROUNDING) / unit) * unit) if unit else bound
        return bound if bound > covered * (1 + ROUNDING) else covered

    def proves(self, covered: float) -> bool:
        return self.rounded(covered) <= covered

    @property
    def point_multipliers(self) -> Floats:
        """For a leaf, where the cuts that `fix` has left say no more than their points' own rows."""
        own = self._multipliers[: len(self._people)]
        return own + np.bincount(self._cuts.point, self._cut_multipliers, len(own)) if self._cuts else own

    @property
    def node_schedule(self) -> Annealing:
        return self._tuning.cut_node if self._cuts else self._tuning.node

    @property
    def has_few_columns(self) -> bool:
        return bool(self.alive.sum() < self._tuning.few_columns)

    def merit(self) -> Floats:
        """How much the multipliers like each column, from 0 to about 1."""
        loss = self.promise / (0.03 * self._station(self.bound) + 1e-100)
        return self.usage + 0.1 / (1 + loss * loss)

    def glance(self, covered: float, effort: Effort) -> None:
        """Take the bound before there are multipliers. It is already exact if every station can be filled."""
        if not self.proves(covered):
            self._survey(np.zeros(0, dtype=int), covered, effort)

    def begin(self, covered: float, effort: Effort) -> None:
        """Find the first multipliers, in fewer steps if the work would not last."""
        self._multipliers = np.append(self._people / 2, self._multipliers[len(self._people) :])
        looks = sum(schedule.rounds for schedule in self._tuning.root)
        cost = 1e5 + 0.06 * looks * float(self.columns.sizes[self.alive].sum())
        for schedule in self._tuning.root:
            self.anneal(schedule.times(min(max(effort.allowance / cost, 0.5), 1.0)), covered, effort)

    def add_cuts(self, covered: float, effort: Effort) -> None:
        """Under the closest-station rule. From here on, every round of the smoothed dual renews them."""
        problem, tuning = self.columns.problem, self._tuning
        fits = len(problem.travel.point) <= tuning.most_cut_pairs
        if problem.closest_only and fits and problem.n_points * problem.n_sites <= tuning.most_cut_cells:
            for _ in range(tuning.cutting_passes):
                if not self.proves(covered) and not effort.is_over():
                    self._cuts = self._cuts or ClosestCuts.none(problem)
                    self.anneal(tuning.cutting, covered, effort)

    def anneal(self, schedule: Annealing, covered: float, effort: Effort) -> None:
        """Improve the multipliers on the smoothed dual, and take the bound there."""
        if self.proves(covered) or effort.is_late():
            return
        columns, station = self.columns, (covered or self.bound) / stations_in_use(self.columns, self.usage)
        share = self._multipliers[: len(self._people)] / (self._people + 1e-300)
        start = Dual(share, self._of_limits / station, self.usage, self._cuts, self._cut_multipliers / self._cut_people)
        if self.alive.any():
            dual = anneal(columns, self.alive, self.forced, start, station, schedule, effort)
            self._of_limits, self.usage, self._cuts = dual.of_limits * station, dual.usage, dual.cuts
            of_limits = self._of_limits[self._fleet_knapsack.dualised_rows]
            self._multipliers = np.concatenate([self._people * dual.share, of_limits, self._cut_people * dual.of_cuts])
        self._survey(np.flatnonzero(self.alive & (self.usage > 1e-4) & columns.has_large_points), covered, effort)

    def fix(self, column: int) -> None:
        """Keep only the plans that have this column."""
        site = self.columns.site[column]
        self.alive[self.columns.site == site] = False
        self.alive[column] = self.forced[site] = True
        self.columns = self.columns.given_open(site)
        if self._cuts:  # nobody may now pass this site, so a cut that has it within says no more than its witness's row
            spent, own = self._cuts.has_within(site), self._cut_multipliers
            witnessed = np.bincount(self._cuts.witness[spent], own[spent], self._first_cut)
            self._multipliers = np.append(self._multipliers[: self._first_cut] + witnessed, own[~spent])
            self._cuts = self._cuts.keep(~spent)

    def tighten(self, covered: float, effort: Effort, rounds: int = 1000) -> None:
        """Improve the multipliers. Large points are kept whole, which costs more and gives a tighter bound."""
        whole = self.columns.has_large_points
        direction, lowest, stall = None, [np.inf], self._tuning.stalled_rounds
        self._stride = max(self._stride, 0.02)
        working = self._working()
        for _ in range(rounds):
            stalled = len(lowest) > stall and lowest[-1 - stall] - lowest[-1] < 0.01 * (lowest[-1] - covered)
            if self.proves(covered) or stalled or effort.is_over():
                return
            direction = self._descend(self.columns.entries(working), direction, covered, whole, effort)
            lowest.append(min(lowest[-1], self._survey(working if whole else working[:0], covered, effort)))
            working = self._working()

    def copy(self) -> LagrangianRelaxation:
        twin = copy.copy(self)
        for name in ("alive", "forced", "usage", "promise", "_interest"):
            setattr(twin, name, getattr(self, name).copy())
        return twin

    @property
    def _cut_multipliers(self) -> Floats:
        return self._multipliers[self._first_cut :]

    @property
    def _cut_people(self) -> Floats:
        return self._cuts.people if self._cuts else np.zeros(0)

    def _station(self, people: float) -> float:
        return people / max(self.columns.most_stations, 1)

    def _survey(self, whole: Ints, covered: float, effort: Effort) -> float:
        """Take the bound over every column, with whole points in some, and rule out the hopeless ones."""
        columns, offered = self.columns, np.flatnonzero(self.alive)
        tolls = self._cuts.tolls(self._cut_multipliers, effort) if self._cuts else None
        value = column_values(columns, offered, self._profit(self._multipliers), tolls, effort)[0]
        if len(whole):
            entries = columns.entries(whole)
            own_tolls = 0.0 if tolls is None else tolls[entries.pair]
            tighter = self._fill(entries, self._multipliers, own_tolls, True, effort)
            value[np.searchsorted(offered, whole)] = tighter.value
        choice, paid = self._choose(offered, value, self._multipliers, effort)
        self.alive[offered] = (paid + choice.with_column) * (1 + ROUNDING) >= covered + columns.unit
        self.bound = min(self.bound, paid + choice.value) if self.alive.any() else -np.inf
        if self.alive.any():
            self.promise[offered] = choice.with_column - choice.value
            self._interest /= 2
            self._interest[offered[np.argsort(-choice.with_column, kind="stable")[: self._breadth()]]] += 0.02
            self._interest[offered[choice.chosen]] = 1.0
        return paid + choice.value

    def _breadth(self) -> int:
        return 3 * self.columns.most_stations + 30

    def _working(self) -> Ints:
        """The columns to take steps on: those in use, and those that lately came near it."""
        self._interest = np.maximum(self._interest, self.usage) * self.alive
        best = np.argsort(-self._interest, kind="stable")[: 3 * self._breadth()]
        wanted = self.forced[self.columns.site]
        wanted[best[self._interest[best] > 1e-3]] = True
        return np.flatnonzero(wanted & self.alive)

    def _descend(
        self, entries: Entries, direction: Floats | None, covered: float, whole: bool, effort: Effort
    ) -> Floats:
        """A round of the volume algorithm: step from the best multipliers so far along an average of subgradients."""
        cuts = WorkingCuts(self._cuts, entries, effort) if self._cuts else None
        scale = np.concatenate([self._people, self._limit_scale, self._cut_people / 3])
        ceiling = np.append(self._people, np.full(len(scale) - len(self._people), np.inf))
        centre, failures = self._try(entries, cuts, self._multipliers, whole, effort), 0
        direction = centre.slack if direction is None else direction
        for _ in range(self._tuning.round_steps):
            if centre.bound <= covered or effort.is_late():
                break
            blocked = np.where(direction > 0, centre.multipliers <= 0, centre.multipliers >= ceiling)
            move = np.where(blocked, 0.0, direction * scale)
            length = self._stride * (centre.bound - 0.998 * covered) / max(float((move * direction).sum()), 1e-9)
            trial = self._try(entries, cuts, np.clip(centre.multipliers - length * move, 0.0, ceiling), whole, effort)
            change = np.where(blocked, 0.0, trial.slack - direction)
            shortest = -float((move * change).sum()) / max(float((change * change * scale).sum()), 1e-9)
            blend = min(max(shortest, self._tuning.blend[0]), self._tuning.blend[1])
            direction = direction + blend * (trial.slack - direction)
            self.usage *= 1 - blend
            self.usage[trial.chosen] += blend
            failures = 0 if trial.bound < centre.bound else failures + 1
            if not failures:
                centre = trial
                self._stride = min(self._stride * (1.2 if (move * trial.slack).sum() >= 0 else 1.0), 2.0)
            elif failures % 6 == 0:
                self._stride *= 0.66
        self._multipliers = centre.multipliers
        return direction

    def _try(
        self, entries: Entries, cuts: WorkingCuts | None, multipliers: Floats, whole: bool, effort: Effort
    ) -> _Trial:
        tolls = cuts.tolls(multipliers[self._first_cut :]) if cuts else 0.0
        knapsacks = self._fill(entries, multipliers, tolls, whole, effort)
        choice, paid = self._choose(entries.columns, knapsacks.value, multipliers, effort)
        is_chosen = np.bincount(choice.chosen, minlength=len(entries.columns))
        taken = knapsacks.taken * knapsacks.entries.spread(is_chosen)
        served = np.bincount(knapsacks.entries.point, taken, len(self._people))
        chosen = entries.columns[choice.chosen]
        effort.spend(60, 25 * len(multipliers) + 4 * len(knapsacks.entries))
        slack = np.append(1 - served, self._room - self._rows[chosen].sum(axis=0))
        if cuts:
            slack = np.append(slack, cuts.slack(knapsacks.entries, taken))
        return _Trial(multipliers, paid + choice.value, slack, chosen)

    def _profit(self, multipliers: Floats) -> Floats:
        return self._people - multipliers[: len(self._people)]

    def _fill(
        self, entries: Entries, multipliers: Floats, tolls: Floats | float, whole: bool, effort: Effort
    ) -> Knapsacks:
        knapsacks = continuous_knapsack(entries, self._profit(multipliers)[entries.point] - tolls, effort)
        if whole:
            enumerate_core(knapsacks, effort)
        return knapsacks

    def _choose(self, offered: Ints, value: Floats, multipliers: Floats, effort: Effort) -> tuple[Choice, float]:
        """The best fleet at these multipliers, and the sum of the multipliers themselves."""
        of_points, of_limits = multipliers[: len(self._people)], multipliers[len(self._people) : self._first_cut]
        net = value - (self._rows[offered] * of_limits).sum(axis=1)
        paid = float(of_points.sum() + (of_limits * self._room).sum() + multipliers[self._first_cut :].sum())
        return self._fleet_knapsack.best(offered, net, self.forced, effort), paid


def lagrangian_bound(columns: Columns, covered: float, level: float, effort: Effort) -> float:
    """The bound for a plan that was found without multipliers. `level` multiplies only the last step's work."""
    relaxation = LagrangianRelaxation(columns)
    relaxation.glance(covered, effort)
    relaxation.begin(covered, effort.part(0.2))
    relaxation.tighten(covered, effort.part(0.1 * level))
    return relaxation.rounded(covered)
