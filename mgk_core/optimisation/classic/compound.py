"""Objectives made of others: a weighted sum, the least of several, and a floor under one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ..milp import Milp
from .objective import Linear, Objective, Relaxation

CALL = 2_000  # a term's fixed work, in pairs


class Term(NamedTuple):
    objective: Objective
    weight: float = 1.0  # above 0
    part: slice = slice(None)  # of a fleet that has several periods end to end


class _Compound(Objective):
    def __init__(self, terms: Sequence[Term]) -> None:
        self.terms = terms
        self.pairs = sum(term.objective.pairs + CALL for term in terms)
        self.coefficients = sum(term.objective.coefficients for term in terms)
        self.all_or_nothing = any(term.objective.all_or_nothing for term in terms)

    def is_met(self, fleet: Ints) -> bool:
        return all(objective.is_met(fleet[part]) for objective, _, part in self.terms)

    def _relaxations(self, fleet: Ints) -> list[Relaxation] | None:
        each = [objective.relax(fleet[part]) for objective, _, part in self.terms]
        return None if None in each else list(filter(None, each))


class Sum(_Compound):
    def __init__(self, terms: Sequence[Term], constant: float = 0.0) -> None:
        super().__init__(terms)
        self.constant = constant
        self.scale = sum(weight * objective.scale for objective, weight, _ in terms)
        self.whole = constant % 1 == 0 and all(objective.whole and weight % 1 == 0 for objective, weight, _ in terms)
        self.ceiling = constant + sum(weight * objective.ceiling for objective, weight, _ in terms)

    def value(self, fleet: Ints) -> float:
        return self.constant + sum(weight * objective.value(fleet[part]) for objective, weight, part in self.terms)

    def gains(self, fleet: Ints, count: int) -> Floats:
        gains = np.zeros(len(fleet))
        for objective, weight, part in self.terms:
            gains[part] += weight * objective.gains(fleet[part], count)
        return gains

    def only(self, sites: Bools) -> Sum:
        return Sum(
            [Term(objective.only(sites[part]), weight, part) for objective, weight, part in self.terms], self.constant
        )

    def with_parts(self, change: Callable[[Objective], Objective]) -> Sum:
        return Sum([term._replace(objective=term.objective.with_parts(change)) for term in self.terms], self.constant)

    def relax(self, fleet: Ints) -> Relaxation | None:
        each = self._relaxations(fleet)
        return None if each is None else _SumRelaxation(self, each, len(fleet))

    def formulate(self, model: Milp, vehicles: Ints, seen: Sequence[Ints]) -> Linear:
        variables, gains, constant = [vehicles[:0]], [np.zeros(0)], self.constant
        for objective, weight, part in self.terms:
            linear = objective.formulate(model, vehicles[part], [fleet[part] for fleet in seen])
            variables, gains = [*variables, linear.variables], [*gains, weight * linear.gains]
            constant += weight * linear.constant
        return Linear(np.concatenate(variables), np.concatenate(gains), constant)


class Least(_Compound):
    """The least of the objectives and `cap`. With a cap it is a goal: nothing is gained past the target."""

    def __init__(self, objectives: Sequence[Objective], cap: float = np.inf) -> None:
        super().__init__([Term(objective) for objective in objectives])
        self.objectives, self.cap = objectives, cap
        self.scale = max(objective.scale for objective in objectives)
        self.ceiling = min(cap, *(objective.ceiling for objective in objectives))

    def value(self, fleet: Ints) -> float:
        return min(self.cap, *(objective.value(fleet) for objective in self.objectives))

    def gains(self, fleet: Ints, count: int) -> Floats:
        now = [objective.value(fleet) for objective in self.objectives]
        after = [value + objective.gains(fleet, count) for value, objective in zip(now, self.objectives)]
        return np.minimum(np.min(after, axis=0), self.cap) - min(self.cap, *now)

    def only(self, sites: Bools) -> Least:
        return type(self)([objective.only(sites) for objective in self.objectives], self.cap)

    def with_parts(self, change: Callable[[Objective], Objective]) -> Least:
        return type(self)([objective.with_parts(change) for objective in self.objectives], self.cap)

    def relax(self, fleet: Ints) -> Relaxation | None:
        each = self._relaxations(fleet)
        return None if each is None else _LeastRelaxation(self, each, len(fleet))

    def formulate(self, model: Milp, vehicles: Ints, seen: Sequence[Ints]) -> Linear:
        unit = self.scale / 1e3
        least = model.variables(np.zeros(1), lower=self._floor / unit, upper=self.cap / unit, whole=False)
        for objective in self.objectives:
            variables, gains, constant = objective.formulate(model, vehicles, seen)
            model.row(np.append(variables, least), np.append(gains / unit, -1), lower=-constant / unit)
        return Linear(least, np.array([unit]))

    @property
    def _floor(self) -> float:
        return -np.inf


class AtLeast(Least):
    """A constraint that each of the objectives reaches `cap`."""

    def is_met(self, fleet: Ints) -> bool:
        return self.value(fleet) >= self.cap - self.tie

    @property
    def _floor(self) -> float:
        return self.cap


class _Joined(Relaxation):
    """Several relaxations' multipliers end to end."""

    def __init__(self, each: Sequence[Relaxation], weights: Sequence[float], sites: int) -> None:
        ends = np.cumsum([0, *(len(part.start) for part in each)])
        self._each = [(part, slice(first, last)) for part, first, last in zip(each, ends, ends[1:])]
        self._sites, self.work = sites, sum(part.work + CALL for part in each)
        self.start = np.concatenate([part.start for part in each])
        self.ceiling = np.concatenate([part.ceiling for part in each])
        self.scaling = np.concatenate([part.scaling / weight for part, weight in zip(each, weights)])


class _SumRelaxation(_Joined):
    def __init__(self, total: Sum, each: Sequence[Relaxation], sites: int) -> None:
        super().__init__(each, [term.weight for term in total.terms], sites)
        self._sum = total

    def profits(self, multipliers: Floats) -> tuple[float, Floats]:
        constant, profit = self._sum.constant, np.zeros(self._sites)
        for (relaxation, own), (_, weight, part) in zip(self._each, self._sum.terms):
            own_constant, own_profit = relaxation.profits(multipliers[own])
            constant += weight * own_constant
            profit[part] += weight * own_profit
        return constant, profit

    def subgradient(self, multipliers: Floats, fleet: Ints) -> Floats:
        terms = zip(self._each, self._sum.terms)
        return np.concatenate(
            [weight * each.subgradient(multipliers[own], fleet[part]) for (each, own), (_, weight, part) in terms]
        )


class _LeastRelaxation(_Joined):
    """No weighted mean of the objectives and the cap is below their least. The last multipliers are the weights."""

    def __init__(self, least: Least, each: Sequence[Relaxation], sites: int) -> None:
        count, self._cap = len(each), least.cap
        share = 1 / count
        super().__init__(each, [share] * count, sites)
        self._count = count
        self.start = np.append(self.start, np.full(count, share))
        self.ceiling = np.append(self.ceiling, np.ones(count))
        self.scaling = np.append(self.scaling, np.full(count, share / least.scale))
        self._linear: list[tuple[float, Floats]] = []

    def profits(self, multipliers: Floats) -> tuple[float, Floats]:
        weights, _ = self._weights(multipliers)
        self._linear = [relaxation.profits(multipliers[own]) for relaxation, own in self._each]
        constants, profits = zip(*self._linear)
        rest = max(1 - weights.sum(), 0.0) * self._cap if self._cap < np.inf else 0.0
        return float(weights @ constants) + rest, weights @ np.array(profits)

    def subgradient(self, multipliers: Floats, fleet: Ints) -> Floats:
        """It follows `profits` at the same multipliers."""
        weights, has_rest = self._weights(multipliers)
        values = np.array([constant + profit @ fleet for constant, profit in self._linear])
        own = [weight * each.subgradient(multipliers[own], fleet) for weight, (each, own) in zip(weights, self._each)]
        return np.concatenate([*own, values - (self._cap if has_rest else min(weights @ values, self._cap))])

    def _weights(self, multipliers: Floats) -> tuple[Floats, bool]:
        """They add up to 1, unless they leave the rest to the cap."""
        weights = multipliers[-self._count :] + 1e-12
        has_rest = self._cap < np.inf and weights.sum() < 1
        return weights if has_rest else weights / weights.sum(), has_rest
