"""An evaluation in plain sentences."""

from __future__ import annotations

import math

from ..common.words import margin, percent
from ..model.service import Service
from ..simulation.breakdown import CLASS
from ..simulation.result import Evaluation

WHY_COVER_DIFFERS = (
    "The on-time share differs from the coverage because coverage counts who has a station in range with a short "
    "enough mean wait, while the simulation times every call, covered or not, with turnout, and sends a vehicle from "
    "farther away whenever the nearest is busy."
)


def headline(plan: Evaluation) -> str:
    tail = f"nine calls in ten are reached within {plan.p90_response:.1f}"
    if not math.isfinite(plan.p90_response):
        tail = "there is no 90th percentile, as more than a tenth of the calls cannot be reached at all"
    return (
        f"In simulation, {percent(plan.on_time)} of calls (give or take {margin(plan.margin)}) are reached "
        f"{plan.standard}. The mean response is {plan.mean_response:.1f} minutes, and {tail}."
    )


def details(plan: Evaluation) -> list[str]:
    if plan.moves_per_shift is None:
        return _by_class(plan)
    moves = (
        f"A vehicle can be sent from the road, and moves between stations {plan.moves_per_shift:.1f} times in 12 hours."
    )
    return [*_by_class(plan), moves]


def _by_class(plan: Evaluation) -> list[str]:
    """Each class against its own standard, where there are several."""
    classes = {each.name: each for each in plan.service.classes}
    return [
        f"Class '{row.key}': {percent(row.on_time)} in time (target {classes[row.key].target or plan.service.target:g} "
        f"minutes), and nine in ten within {row.p90_min:.1f}"
        + (f"; the full response within {row.full_p90:.1f}." if row.full_p90 > row.p90_min else ".")
        for row in plan.figures(CLASS)
        if len(plan.service.needs) > 1
    ]


def service_in_words(service: Service) -> list[str]:
    handling, turnout = (
        sum(share * stage(each).mean for share, each in zip(service.shares, service.classes))
        for stage in (service.handling_of, service.turnout_of)
    )
    own_targets = all(each.target is not None for each in service.classes)
    target = "its class's target" if own_targets else f"{service.target:g} minutes"
    order = "by priority, and then " * (len({each.priority for each in service.classes}) > 1)
    slow = float(service.drive_factor.quantile(0.9))
    return [
        f"A call is on time within {target}, counting {handling:.3g} for call handling and {turnout:.3g} for turnout. "
        f"The nearest free vehicle goes, and calls queue {order}first come, first served.",
        "A drive always takes the same time (TRAVEL_SPREAD)."
        if service.drive_factor.is_constant
        else f"Drives vary: one in ten takes over {slow - 1:.0%} longer than its median.",
    ]


def against_today(plan: Evaluation | None, today: Evaluation) -> str:
    if plan is None:
        return f"Today's stations reach {percent(today.on_time)} of calls {today.standard}."
    gain, noise = plan.on_time - today.on_time, plan.margin_against(today)
    verdict = f"{'gains' if gain > 0 else 'loses'} {abs(gain):.1f} points (give or take {margin(noise)})"
    if abs(gain) <= noise:
        verdict = "cannot be told apart from them"
    return f"On the same calls, today's stations reach {percent(today.on_time)} in time, so the plan {verdict}."


def second_opinion(evaluation: Evaluation) -> str:
    if evaluation.moves_per_shift is not None:
        return "A station's figures are those of the vehicles that start their shifts there."
    reasons = (
        f"Of all calls, {100 - evaluation.ceiling:.1f}% would be late even with a vehicle always free at their nearest "
        f"station, and {evaluation.ceiling - evaluation.on_time:.1f}% are late because vehicles are busy or elsewhere."
    )
    if evaluation.hypercube_on_time is None:
        return (
            f"{reasons} The hypercube model's second opinion is left out: it holds only for steady calls of one class, "
            "fixed times, and vehicles that are busy at most half of the time."
        )
    return f"{reasons} The hypercube model, a second opinion, gives {percent(evaluation.hypercube_on_time)} in time."
