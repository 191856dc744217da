"""A covering plan in plain words: what it covers, how good it is, and why the rest is not covered."""

from __future__ import annotations

import math

from ..common.monitor import Notice
from ..common.words import counted, fleet_in_words, percent_down, share_of, some_of
from ..model.plan import Solution
from ..model.problem import Problem
from ..model.standard import Standard, WaitRule
from ..model.study import Study
from ..model.times import Range
from .tables import NO_CAPACITY, NO_STATION, OUT_OF_RANGE, Allocation

PROVEN_PERCENT = 1e-6  # a smaller gap is rounding

_WHY_NOT_COVERED = {
    NO_CAPACITY: "the stations that may serve them are full. Add vehicles (VEHICLES, MAX_PER_STATION), or allow a "
    "longer wait (MAX_WAIT)",
    NO_STATION: "only sites without a station are in range. Allow more stations and vehicles (MAX_STATIONS, VEHICLES)",
    OUT_OF_RANGE: "no site is within {reach}. Add candidate sites near them, or allow a longer drive (MAX_TRAVEL)",
}


def cover_sentence(study: Study, solution: Solution, reach: Range) -> str:
    total = study.demand.population.sum()
    if not solution.covered:
        return "Nothing can be covered under these limits. The warnings say why, and which limit to loosen."
    return (
        f"With {fleet_in_words(solution.plan.vehicles)}, the plan covers "
        f"{study.points.amount(solution.covered)} ({percent_down(share_of(solution.covered, total))}) within {reach}."
    )


def bound_sentence(study: Study, solution: Solution) -> str:
    if solution.gap_percent <= PROVEN_PERCENT:
        return "No plan within these limits can cover more: this one is proven the best."
    at_most = study.points.amount(solution.upper_bound)
    if not solution.covered:
        return f"No plan can cover more than {at_most}."
    # Rounded up, so that the sentence stays true.
    steps = 10 if solution.gap_percent >= 1 else 100
    gap = math.ceil(solution.gap_percent * steps) / steps
    return f"No plan can cover more than {gap:g}% more {study.points.unit}: {at_most} at the very most."


def plan_notices(
    study: Study, problem: Problem, solution: Solution, allocation: Allocation, reach: Range
) -> list[Notice]:
    """The reasons for what is not covered are warnings only when nothing is."""
    notices = []
    nothing = not solution.covered
    if solution.cut_short:
        notices.append(Notice("The time limit cut the search short, so another run may give another plan.", True))
    if not study.demand.population.any():
        notices.append(Notice("The population is zero everywhere. Check the field (POPULATION or CALL_RATE).", True))
    reasons = dict(_WHY_NOT_COVERED)
    if nothing and not allocation.vehicles.any():
        reasons[NO_STATION] = _why_no_station(problem)
    for status, reason in reasons.items():
        missed = allocation.status == status
        if missed.any():
            named = some_of((study.points.places.ids[point] for point in missed.nonzero()[0]), most=3)
            who = f"{study.points.amount(study.demand.population[missed].sum())} at {counted(missed.sum(), 'point')}"
            notices.append(Notice(f"Not covered ({status}): {who} ({named}): {reason.format(reach=reach)}.", nothing))
    spare = int(allocation.vehicles.sum()) - solution.vehicles_needed
    if spare > 0 and not nothing:
        needed = counted(solution.vehicles_needed, "vehicle")
        notices.append(Notice(f"This cover needs {needed}. The other {spare} shorten drives and waits."))
    return notices


def describe_standard(standard: Standard) -> str:
    if standard.priorities:
        waits = ", ".join(f"{wait:g}" for _, wait in standard.priorities)
        return f"mean waits of at most {waits} minutes for a free vehicle, by priority"
    chance = f"{100 * standard.probability:g}%"
    if standard.rule == WaitRule.QUEUE_LENGTH:
        return f"at most {counted(standard.max_queue, 'call')} queueing, {chance} of the time"
    if standard.rule == WaitRule.WAIT_PERCENTILE:
        return f"a wait of at most {standard.max_wait:g} minutes for {chance} of calls"
    return f"a mean wait of at most {standard.max_wait:g} minutes for a free vehicle"


def _why_no_station(problem: Problem) -> str:
    limits = problem.limits
    if not limits.usable.any():
        return "no site may open. Loosen SITE_CAPACITY or MAX_NEW"
    if not limits.affords(limits.cost[limits.usable].min() + limits.vehicle_cost):
        return "the budget does not pay for one station with one vehicle. Raise BUDGET"
    return (
        "even alone, each has more calls than a station can answer within the waiting limit. Check the unit of the "
        "calls (CALL_RATE_UNIT), add vehicles (VEHICLES, MAX_PER_STATION), or allow a longer wait (MAX_WAIT)"
    )
