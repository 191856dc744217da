"""The top of a plan's report: the answer in three sentences without queueing words, and the figures to remember."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...common.words import NOTHING, counted, fleet_in_words, margin, percent, percent_down, percent_up, share_of
from ...model.plan import Solution
from ...simulation.result import Evaluation
from ..changes import how_many, sides
from ..explain import PROVEN_PERCENT, bound_sentence
from ..findings import TODAY, Findings
from .grid import figure


@dataclass(frozen=True)
class Tile:
    value: str
    label: str
    detail: str = ""


def three_sentences(findings: Findings) -> list[str]:
    return [_what(findings), _how_well(findings), _what_else(findings)]


def tiles(findings: Findings) -> list[Tile]:
    plan, today = findings.evaluation, findings.today
    found, covered = [_fleet_tile(findings)], findings.covered
    if findings.solution is not None:
        found.append(Tile(percent_down(findings.percent(covered)), "covered", findings.amount(covered)))
    if plan is None:
        return found
    on_time = f"± {margin(plan.margin)}" + (f"; today {percent(today.on_time)}" if today else "")
    found.append(
        Tile(
            percent(plan.on_time),
            f"of calls within {plan.target:g} min" if plan.has_one_target else "of calls in time",
            on_time,
        )
    )
    was = f"today {figure(today.p90_response, 1, ' min')}" if today else ""
    found.append(Tile(figure(plan.p90_response, 1, " min"), "for nine calls in ten", was))
    was = f"today {figure(today.mean_response, 1, ' min')}" if today else ""
    return [*found, Tile(figure(plan.mean_response, 1, " min"), "mean response", was)][:4]


def _fleet_tile(findings: Findings) -> Tile:
    fleets, label = (findings.vehicles, findings.study.sites.today), "vehicles at stations"
    now, before = (f"{each.sum():,} at {(each > 0).sum():,}" for each in fleets)
    if findings.has_shifts:
        now, before = (figure(findings.weekly_hours(name).sum()) for name in (findings.name, TODAY))
        label = "vehicle-hours a week"
    return Tile(now, label, f"today {before}" * findings.has_today)


def _what(findings: Findings) -> str:
    fleet = fleet_in_words(findings.vehicles)
    if findings.evaluation and findings.evaluation.roster.has_shifts:
        hours, stations = findings.evaluation.roster.weekly_hours, (findings.vehicles > 0).sum()
        fleet = f"{counted(hours, 'vehicle-hour')} a week at {counted(stations, 'station')}"
    everyone = findings.points.amount(findings.points.demand.population.sum())
    if not findings.is_plan:
        return f"This report tests {fleet}, serving {everyone}."
    if not findings.has_today:
        return f"The plan puts {fleet}, to serve {everyone}."
    kept, new, closed = (findings.changed(change) or "none" for change in ("kept", "new", "closed"))
    if new == closed == "none":
        return f"The plan puts {fleet}, and opens and closes none."
    sites = findings.study.sites
    # Without this, kept and closed would add up to more than the stations that today is said to have.
    restaffed = int((sites.existing & (sites.today == 0) & (findings.vehicles > 0)).sum())
    empty = f" (counting {restaffed} with no vehicle today)" * bool(restaffed)
    return f"The plan puts {fleet}: it keeps {kept} of today's stations{empty}, opens {new} and closes {closed}."


def _how_well(findings: Findings) -> str:
    plan, today = findings.evaluation, findings.today
    if plan is None:
        share = percent_down(findings.percent(findings.covered))
        return f"It covers {findings.amount(findings.covered)}, or {share} of the total."
    subject = "It reaches" if findings.is_plan else "The fleet reaches"
    reached = f"{subject} {percent(plan.on_time)} of calls {plan.standard}"
    if today is not None:
        noise = ", which is too close to call" * (abs(plan.on_time - today.on_time) <= plan.margin_against(today))
        return f"{reached}, against {percent(today.on_time)} today{noise}."
    if math.isfinite(plan.p90_response):
        return f"{reached}, and nine calls in ten within {plan.p90_response:.1f} minutes."
    return f"{reached}, and cannot get to more than a tenth of them at all."


def _what_else(findings: Findings) -> str:
    plan, solution, changed = findings.evaluation, findings.solution, sides(findings)
    if solution is not None:
        return _cover_and_bound(findings, solution) if plan else bound_sentence(findings.study, solution)
    if findings.goal is not None:
        return f"No smaller fleet was found that meets the goal of {findings.goal:g}%."
    if changed and any(side.any() for side in changed):
        better, worse = (how_many(findings.points, side) for side in changed)
        return f"It leaves {better} better off, and {worse} worse off."
    return _why_late(plan) if plan else "The fleet cannot keep up with its calls."


def _cover_and_bound(findings: Findings, solution: Solution) -> str:
    covered = f"It covers {percent_down(findings.percent(findings.covered))} of the {findings.points.unit.split()[0]}"
    covered += " from a station that is near enough and not too busy"
    ceiling = percent_up(share_of(solution.upper_bound, findings.points.demand.population.sum()))
    if ceiling in (percent(100), NOTHING):
        return f"{covered}."
    more = "more" if solution.gap_percent <= PROVEN_PERCENT else f"more than {ceiling}"
    return f"{covered}, and no plan within the same limits can cover {more}."


def _why_late(plan: Evaluation) -> str:
    far, busy = 100 - plan.ceiling, max(plan.ceiling - plan.on_time, 0.0)
    return (
        f"{far:.1f}% of calls would be late even with a vehicle always free at their nearest station, and {busy:.1f}% "
        "are late because the nearby vehicles are busy or elsewhere."
    )
