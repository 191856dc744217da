"""What a plan's page adds for shifts, types and guarantees."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from ...common.monitor import Monitor
from ...model.duty import Duty
from ...model.roster import Roster
from ...model.study import Study
from ...model.week import HOURS_A_DAY, HOURS_A_WEEK, WEEK, WEEKDAYS
from ...simulation.result import Evaluation
from ..findings import PLAN, TODAY, Findings
from ..guarantees import Verdict
from ..roster_table import days_in_words
from . import palette
from .figures import Picture, chart_axes, chart_picture, style_chart
from .grid import Grid, figure
from .plan_page import plan_context


def roster_context(findings: Findings, verdicts: Sequence[tuple[Verdict, str]], monitor: Monitor) -> dict[str, Any]:
    """Each verdict comes with what it costs, in words."""
    context, plan = plan_context(findings, monitor), findings.evaluations[PLAN]
    rows = ((each.promise, "Met" if each.is_kept else "Not met", each.result, cost) for each, cost in verdicts)
    broken = [f"Not met: {each.promise.lower()}. {each.result}" for each, _ in verdicts if not each.is_kept]
    has_duties = plan.roster.has_shifts or any(crew.type for crew in plan.roster)
    return {
        **context,
        "title": "Roster" if plan.roster.has_shifts else context["title"],
        "caution": " ".join([*broken, context["caution"]]).strip(),
        "guarantees": Grid.of_rows(("Limit", "Outcome", "On fresh calls", "Its cost"), rows, 4) if verdicts else None,
        "week": week_chart(findings.study, findings.evaluations) if findings.has_shifts else None,
        "duties": _duty_table(findings.evaluations) if has_duties else None,
        "crews": _crew_table(findings.study, plan.roster) if has_duties else None,
    }


def week_chart(study: Study, fleets: Mapping[str, Evaluation]) -> Picture:
    axes = chart_axes(3.3, right=0.7)
    calls_axes = axes.twinx()
    calls = 60 * study.demand.rate.sum() * fleets[PLAN].service.hourly.calls
    edges = np.arange(HOURS_A_WEEK + 1)
    calls_axes.fill_between(
        edges, np.append(calls, 0), step="post", color=palette.NO_VALUE, lw=0, label="Calls an hour"
    )
    most = 1
    for (name, fleet), colour, dashes in zip(fleets.items(), (palette.PLAN, palette.INK), ("-", ":")):
        roster = fleet.roster
        on_duty = roster.size @ roster.periods
        hours, label = np.append(roster.changeovers, WEEK) / 60, f"Vehicles on duty: {name.lower()}"
        axes.step(hours, np.append(on_duty, on_duty[-1]), dashes, where="post", color=colour, lw=1.8, label=label)
        most = max(most, on_duty.max())
    axes.set(xlim=(0, HOURS_A_WEEK), ylim=(0, 1.1 * most), xticks=edges[HOURS_A_DAY // 2 :: HOURS_A_DAY], zorder=2)
    axes.set_xticklabels(WEEKDAYS)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    for midnight in edges[HOURS_A_DAY:-1:HOURS_A_DAY]:
        axes.axvline(midnight, color=palette.TODAY, lw=0.5)
    calls_axes.set_ylim(0, 1.25 * calls.max())
    style_chart(calls_axes, "", "Calls an hour")
    style_chart(axes, "", "Vehicles on duty")
    for each in (axes, calls_axes):
        each.grid(False)
    axes.patch.set_visible(False)
    handles = [*axes.get_legend_handles_labels()[0], *calls_axes.get_legend_handles_labels()[0]]
    place = {"loc": "lower right", "bbox_to_anchor": (1, 0.98), "ncol": len(handles), "borderaxespad": 0}
    axes.legend(handles=handles, frameon=False, fontsize=9.5, labelcolor=palette.INK, **place)
    return chart_picture(axes, "Vehicles on duty against calls, through the week.")


def _duty_table(fleets: Mapping[str, Evaluation]) -> Grid:
    totals = {name: Counter[Duty]() for name in fleets}
    for name, fleet in fleets.items():
        for crew in fleet.roster:
            totals[name][Duty(crew.type, crew.shift)] += crew.vehicles
    duties = sorted({duty for counts in totals.values() for duty in counts}, key=str)
    counts = {"Vehicles": totals[PLAN], **({"Today": totals[TODAY]} if TODAY in totals else {})}
    figures = {heading: [figure(own[duty]) for duty in duties] for heading, own in counts.items()}
    hours = [figure(totals[PLAN][duty] * duty.shift.weekly_hours) for duty in duties]
    described = _described(duties)
    return Grid({**described, **figures, "Planned hours a week": hours}, len(described)).first_rows("shifts")


def _crew_table(study: Study, roster: Roster) -> Grid:
    crews = sorted(roster, key=lambda crew: (study.site_names[crew.site], crew.shift.start))
    described = _described([Duty(crew.type, crew.shift) for crew in crews])
    stations, vehicles = [study.site_names[crew.site] for crew in crews], [figure(crew.vehicles) for crew in crews]
    return Grid({"Station": stations, **described, "Vehicles": vehicles}, 1 + len(described)).first_rows("crews")


def _described(duties: Sequence[Duty]) -> dict[str, list[str]]:
    def clock(hour: float) -> str:
        return "{:02}:{:02}".format(*divmod(round(60 * hour) % (60 * HOURS_A_DAY), 60))

    shifts = [
        "Round the clock" if shift.never_ends else f"{clock(shift.start)} for {shift.hours:g} hours"
        for shift in (duty.shift for duty in duties)
    ]
    types = {"Type": [duty.type for duty in duties]} if any(duty.type for duty in duties) else {}
    return {**types, "Shift": shifts, "Days": [days_in_words(duty.shift) for duty in duties]}
