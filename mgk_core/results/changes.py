"""A plan against today: who gains, who loses, and which crews move."""

from __future__ import annotations

import math

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..common.words import counted, percent, some_of
from ..model.study import DemandPoints
from ..model.week import YEAR
from ..simulation.result import Evaluation
from .findings import TODAY, Findings
from .report.palette import SAME_MINUTES

SAME_POINTS = 5.0  # a chance of help in time that moves by less counts as the same
MANY_PERCENT = 5.0  # of the population: so many losers are the first thing to say
WHAT_COUNTS = (
    f"Worse off means that help takes over {60 * SAME_MINUTES:g} seconds longer on average, or that the chance of help "
    f"in time falls by {SAME_POINTS:g} points or more."
)


def better_and_worse(plan: Evaluation, today: Evaluation) -> tuple[Bools, Bools]:
    """For each point. One that loses by either measure is worse off, whatever it gains by the other."""
    sooner = np.nan_to_num(today.point_response, nan=1e9) - np.nan_to_num(plan.point_response, nan=1e9)
    likelier = 100 * (plan.point_on_time - today.point_on_time)
    worse = (sooner < -SAME_MINUTES) | (likelier <= -SAME_POINTS)
    return ((sooner >= SAME_MINUTES) | (likelier >= SAME_POINTS)) & ~worse, worse


def sides(findings: Findings) -> tuple[Bools, Bools] | None:
    plan, today = findings.evaluation, findings.today
    return better_and_worse(plan, today) if plan and today else None


def change_sentences(findings: Findings) -> list[str]:
    """For the log and the report alike. There are none without today's stations."""
    return [sentence for sentence in (_who_loses(findings), _crews_that_move(findings)) if sentence]


def caution(findings: Findings) -> str:
    """What a reader must learn before anything else, if there is such a thing."""
    plan, today = findings.evaluation, findings.today
    if plan is None or today is None:
        return ""
    _, worse = better_and_worse(plan, today)
    said = []
    if findings.solution is not None and findings.percent(worse) >= MANY_PERCENT:
        said.append(f"This plan leaves {_size(findings, worse)} worse off than today{_where(findings, worse)}.")
    if today.on_time - plan.on_time > plan.margin_against(today):
        said.append(f"{'It' if said else 'This plan'} reaches fewer calls in time than today's stations do.")
    if said and findings.solution is not None:
        said.append(
            "It was chosen to cover the most people, and cover does not count how soon help comes. For that, use "
            "'Place stations for the most calls in time' (mgk:ontime)."
        )
    return " ".join(said)


def most_affected(findings: Findings, points: Bools) -> list[str]:
    """The districts with the most of these people, or else the largest points."""
    labels = findings.points.district or findings.points.places.ids
    names, group = np.unique([str(labels[point]) for point in np.flatnonzero(points)], return_inverse=True)
    totals = np.bincount(group, findings.points.demand.population[points])
    return [names[at] for at in np.argsort(-totals, kind="stable") if totals[at] > 0]


def _who_loses(findings: Findings) -> str:
    changed = sides(findings)
    if changed is None:
        return ""
    better, worse = changed
    return f"Better off: {_size(findings, better)}. Worse off: {_size(findings, worse)}{_where(findings, worse)}."


def headcount(every: DemandPoints) -> tuple[Floats, str]:
    """Each point's people, or where only calls are known, a year's: a fraction of a call an hour tells nothing."""
    if every.unit.startswith("calls"):
        return YEAR * every.demand.rate, "calls a year"
    return every.demand.population, every.unit


def how_many(every: DemandPoints, points: Bools) -> str:
    each, unit = headcount(every)
    total = math.fsum(each[points])
    return every.amount(total) if unit == every.unit else f"{counted(total, 'call')} a year"


def _size(findings: Findings, points: Bools) -> str:
    return f"{how_many(findings.points, points)} ({percent(findings.percent(points))})"


def _where(findings: Findings, points: Bools) -> str:
    districts = most_affected(findings, points) if findings.points.district else []
    return f", in {some_of(districts, 3)}" if districts else ""


def _crews_that_move(findings: Findings) -> str:
    if not findings.study.sites.today.any():
        return ""
    added, noun = findings.vehicles - findings.study.sites.today, "Vehicles"
    if findings.has_shifts:
        added = np.round(findings.weekly_hours(findings.name) - findings.weekly_hours(TODAY)).astype(int)
        noun = "Vehicle-hours a week"

    def named(change: Ints, word: str) -> str:
        names = findings.study.site_names
        sites = sorted(np.flatnonzero(change > 0), key=lambda site: (-change[site], names[site]))
        return some_of((f"{change[site]:,} {word} {names[site]}" for site in sites), 12)

    fewer, more = named(-added, "from"), named(added, "at")
    leave = f"{noun} taken away: {fewer}." if fewer else f"Every station keeps its {noun.lower()}."
    return f"{leave} {noun} added: {more}." if more else leave
