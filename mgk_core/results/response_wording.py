"""An evaluation in plain sentences."""

from __future__ import annotations

import math

from ..simulation.result import Evaluation

WHY_COVER_DIFFERS = (
    "The on-time share differs from the coverage because coverage counts who has a station in range with a short "
    "enough mean wait, while the simulation times every call, covered or not, with turnout, and sends a vehicle from "
    "farther away whenever the nearest is busy."
)
SECOND_OPINION_POINTS = 3.0  # a wider difference from the hypercube model is remarked on


def headline(plan: Evaluation) -> str:
    tail = f"nine calls in ten are reached within {plan.p90_response:.1f}"
    if not math.isfinite(plan.p90_response):
        tail = "there is no 90th percentile, as more than a tenth of the calls cannot be reached at all"
    return (
        f"In simulation, {plan.on_time:.1f}% of calls (give or take {max(plan.margin, 0.01):.2f}) are reached within "
        f"{plan.target:g} minutes. The mean response is {plan.mean_response:.1f} minutes, and {tail}."
    )


def against_today(plan: Evaluation | None, today: Evaluation) -> str:
    if plan is None:
        return f"Today's stations reach {today.on_time:.1f}% of calls within {today.target:g} minutes."
    gain, margin = plan.on_time - today.on_time, plan.margin_against(today)
    verdict = f"{'gains' if gain > 0 else 'loses'} {abs(gain):.1f} points (give or take {max(margin, 0.01):.2f})"
    if abs(gain) <= margin:
        verdict = "cannot be told apart from them"
    return f"On the same calls, today's stations reach {today.on_time:.1f}% in time, so the plan {verdict}."


def second_opinion(evaluation: Evaluation) -> str:
    reasons = (
        f"Of all calls, {100 - evaluation.ceiling:.1f}% are too far from their station to be in time, and "
        f"{evaluation.ceiling - evaluation.on_time:.1f}% are late because vehicles are busy."
    )
    if evaluation.hypercube_on_time is None:
        return f"{reasons} The hypercube model found no steady state, so there is no second opinion."
    apart = abs(evaluation.hypercube_on_time - evaluation.on_time) > SECOND_OPINION_POINTS
    caveat = " It is an approximation, so trust the simulation." if apart else ""
    return (
        f"{reasons} The hypercube model, a second opinion, gives {evaluation.hypercube_on_time:.1f}% in time.{caveat}"
    )
