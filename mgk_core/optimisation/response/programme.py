"""A building programme, by backcasting: plan the end first, and let the earlier phases build towards it.

Each phase takes the plan that is best for its own calls, within its budget, among the end plan's sites and today's.
What opens stays open, and what closes stays closed. It is a heuristic, with no bound.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ...common.arrays import Bools, Ints
from ...common.monitor import Deadline, Monitor
from ...model.duty import as_roster
from ...model.phases import Phase, Programme
from ...model.roster_limits import RosterLimits
from ...model.standard import ROUNDING
from ...simulation.stability import keeps_up
from .estimate import Estimator
from .planner import Guarantees, Planner
from .problem import ResponseProblem

WORTH_A_CHANGE = 0.1  # points in time: no crew is moved, and nothing is built, for less
_CALLS_TO_JUDGE = 200_000
_MOST_UNDOINGS = 30


@dataclass(frozen=True, eq=False)
class _Step:
    """One search's freedom."""

    problem: ResponseProblem
    before: Ints
    budget: float
    new_vehicles: int
    may_open: Bools
    must_stay: Bools


class ProgrammeSearch:
    def __init__(self, programme: Programme, rng: np.random.Generator, deadline: Deadline) -> None:
        self._programme, self._prices, self._rng, self._deadline = programme, programme.prices, rng, deadline

    def plans(self, phases: Sequence[Phase], problems: Sequence[ResponseProblem], monitor: Monitor) -> list[Ints]:
        """The plan at the end of each phase. Each has its own problem, for its forecast."""
        programme, count = self._programme, len(phases)
        anywhere = np.ones(len(programme.today), dtype=bool)
        end = self._end_plan(phases, problems[-1], monitor.span(0, 0.35)) if count > 1 else programme.today
        plans, plan, left = [], programme.today, 0.0
        for at, (phase, problem) in enumerate(zip(phases, problems)):
            share = monitor.span(0.35 + 0.65 * at / count, 0.35 + 0.65 * (at + 1) / count)
            budget = phase.budget + left * programme.carry_over
            step = _Step(problem, plan, budget, self._most_vehicles(phase, budget), anywhere, ~anywhere)
            towards = end.sum(axis=1) > 0
            if at == count - 1:
                after = self._best(step, share)
            else:
                wanted = min(step.new_vehicles, max(int(end.sum() - plan.sum()), 0))
                narrow = replace(step, new_vehicles=wanted, may_open=towards, must_stay=towards & plan.any(axis=1))
                after = self._with_the_rest(step, self._best(narrow, share.span(0, 0.7)), towards, share.span(0.7, 1))
            left, plan = budget - self._prices.of_change(plan, after), after
            plans.append(plan)
        return plans

    def _end_plan(self, phases: Sequence[Phase], problem: ResponseProblem, monitor: Monitor) -> Ints:
        programme, budgets = self._programme, [phase.budget for phase in phases]
        at_once = np.cumsum(budgets).tolist() if programme.carry_over else budgets
        vehicles = sum(map(self._most_vehicles, phases, at_once))
        affordable = self._prices.site <= max(at_once) * (1 + ROUNDING)
        step = _Step(problem, programme.today, sum(budgets), vehicles, affordable, np.zeros_like(affordable))
        return self._best(step, monitor)

    def _with_the_rest(self, step: _Step, plan: Ints, towards: Bools, monitor: Monitor) -> Ints:
        """Money that would lapse may still buy something that the end plan lacks."""
        left = max(step.budget - self._prices.of_change(step.before, plan), 0.0)
        vehicles = step.new_vehicles - int(plan.sum() - step.before.sum())
        site, vehicle = self._prices.site, self._prices.vehicle
        buys_more = ((site > 0) & (site <= left) & ~towards).any() or (vehicles > 0 and 0 < vehicle <= left)
        if self._programme.carry_over or not buys_more:
            return plan
        return self._best(_Step(step.problem, plan, left, vehicles, step.may_open, towards & plan.any(axis=1)), monitor)

    def _most_vehicles(self, phase: Phase, budget: float) -> int:
        """With neither a price nor a number, none is added."""
        room, price = int(self._programme.sites.capacity.sum()), self._prices.vehicle
        offered = room * bool(price) if phase.new_vehicles is None else phase.new_vehicles
        return int(min(offered, budget * (1 + ROUNDING) / price if price else offered))

    def _best(self, step: _Step, monitor: Monitor) -> Ints:
        limits, plan = self._limits(step), self._search(step, monitor.span(0, 0.6))
        if plan.sum() < step.before.sum() and step.new_vehicles:  # it sold vehicles to pay for sites
            step = replace(step, new_vehicles=0)
            limits, plan = self._limits(step), self._search(step, monitor.span(0.6, 0.9))
        return self._without_idle_changes(step, limits, plan, monitor.span(0.9, 1))

    def _search(self, step: _Step, monitor: Monitor) -> Ints:
        before = as_roster(step.before, step.problem.duties)
        limits, drawing = self._limits(step), monitor.span(0, 0)
        planner = Planner(step.problem, limits, Guarantees(), before, self._rng, self._deadline, drawing)
        return next(iter(planner.candidates(None, monitor)))

    def _limits(self, step: _Step) -> RosterLimits:
        """The optimiser charges for every vehicle and open site, so what the service has is free or is credited."""
        programme, duties = self._programme, step.problem.duties
        is_open, was_open = step.before.any(axis=1), programme.today.any(axis=1)
        required = programme.sites.required | step.must_stay | (is_open & ~was_open)
        most, cost = step.before.sum(axis=0), np.zeros(len(duties))
        cost[programme.new_duty] = self._prices.vehicle * bool(step.new_vehicles)
        credit = float(cost @ most)
        most[programme.new_duty] += step.new_vehicles
        sites = replace(
            programme.sites,
            vehicles=as_roster(step.before, duties).most_on_duty + step.new_vehicles,
            capacity=programme.sites.capacity * (is_open | required | (step.may_open & ~was_open)),
            required=required,
            cost=np.where(is_open, 0.0, self._prices.site),
            budget=step.budget + credit,
        )
        return RosterLimits(sites, duties, cost, most, np.zeros_like(step.before))

    def _without_idle_changes(self, step: _Step, limits: RosterLimits, plan: Ints, monitor: Monitor) -> Ints:
        """Among near ties a search picks by luck. Undo the changes that are worth too little to make."""
        estimator, floor = Estimator(step.problem, _CALLS_TO_JUDGE, self._rng), None
        while (plan != step.before).any() and not self._deadline.passed():
            simpler = [other for other in _undoings(step.before, plan) if limits.allows(other)][:_MOST_UNDOINGS]
            if not simpler:
                break
            own, *others = estimator.exact([plan, *simpler], monitor.span(0, 0)).objective.mean(axis=1)
            floor = own - WORTH_A_CHANGE if floor is None else floor
            best = simpler[int(np.argmax(others))]
            if max(others) < floor or not keeps_up(step.problem.deployment(best), monitor.span(0, 0)):
                break
            plan = best
        return plan


def _undoings(before: Ints, plan: Ints) -> list[Ints]:
    """The plan before, and this one with one vehicle taken back to where it was, or not bought."""
    found = [before]
    for duty, change in enumerate((plan - before).T):
        origins = [*np.flatnonzero(change < 0).tolist(), *[None] * bool(change.sum() > 0)]
        for origin, site in product(origins, np.flatnonzero(change > 0).tolist()):
            found.append(plan.copy())
            found[-1][site, duty] -= 1
            if origin is not None:
                found[-1][origin, duty] += 1
    return found
