"""Whether a plan keeps what a council asked of it, on fresh calls, and what each promise costs."""

from __future__ import annotations

from dataclasses import dataclass

from ..common.words import margin, percent, percent_down, some_of
from ..simulation.breakdown import DISTRICT
from ..simulation.result import Evaluation

EXACTLY = 1e-4  # points


def district_shares(fleet: Evaluation) -> dict[str, float]:
    return {row.key: row.on_time for row in fleet.figures(DISTRICT)}


@dataclass(frozen=True)
class Verdict:
    promise: str
    result: str
    missed_by: dict[str, float]  # points, for each district that falls short

    @property
    def is_kept(self) -> bool:
        return not self.missed_by


def minimum_verdict(plan: Evaluation, minimum: float) -> Verdict:
    shares = district_shares(plan)
    worst = min(shares, key=shares.__getitem__)
    missed = _missed({name: minimum - share for name, share in shares.items()})
    result = f"The lowest is {worst}, with {percent_down(shares[worst])}."
    if missed:
        result = f"The best found is {percent_down(shares[worst])}, and {worst} stops it.{_others(missed)}"
    return Verdict(f"At least {minimum:g}% in time in every district", result, missed)


def loss_verdict(plan: Evaluation, today: Evaluation, most: float) -> Verdict:
    shares, before = district_shares(plan), district_shares(today)
    losses = {name: before[name] - share for name, share in shares.items()}
    worst = max(losses, key=losses.__getitem__)
    missed = _missed({name: loss - most for name, loss in losses.items()})
    change = f"{losses[worst]:.1f} points, from {percent(before[worst])} to {percent(shares[worst])}"
    result = f"The largest loss is in {worst}: {change}." if losses[worst] >= 0.05 else "No district loses."
    if missed:
        result = f"The best found is a loss of {change}, and {worst} stops it.{_others(missed)}"
    return Verdict(f"No district loses more than {most:g} points", result, missed)


CREWS_KEPT = Verdict("Today's crews stay where they are", "Each keeps its station, type and shift.", {})


def cost_in_words(reported: float, plan: Evaluation, without: Evaluation | None) -> str:
    """`without` is the best plan found when this one promise is dropped, on the same calls as `plan`."""
    if without is None:
        return "What it costs could not be measured."
    cost, noise = without.on_time - plan.on_time, plan.margin_against(without)
    if cost <= max(noise, 0.005):
        return "It costs nothing that can be measured."
    return f"It costs {cost:.2f} points (± {margin(noise)}): without it, {percent(reported + cost)} would be in time."


def verdict_sentence(verdict: Verdict, cost: str) -> str:
    return f"{verdict.promise}: {'met' if verdict.is_kept else 'not met'}. {verdict.result} {cost}".strip()


def _missed(points: dict[str, float]) -> dict[str, float]:
    """The worst first."""
    return {name: points[name] for name in sorted(points, key=lambda name: -points[name]) if points[name] > EXACTLY}


def _others(missed: dict[str, float]) -> str:
    return f" Also short: {some_of(list(missed)[1:])}." if len(missed) > 1 else ""
