"""What the report of one plan or evaluation holds."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...common.monitor import Monitor
from ...common.words import counted
from ...inputs.limits import describe_standard, read_range
from ...inputs.places import is_placed
from . import answer, charts, comparison, shortfall, themes
from .facts import Facts
from .figures import Picture, map_picture
from .scene import Scene, made, station_keys


def plan_context(facts: Facts, monitor: Monitor) -> dict[str, Any]:
    findings = facts.findings
    return {
        "title": "Station plan" if facts.is_plan else "Response times",
        "sentences": answer.three_sentences(facts),
        "tiles": answer.tiles(facts),
        "is_slower": answer.is_slower_than_today(facts),
        "has_today": facts.has_today,
        "comparison": comparison.today_against_plan(facts),
        "winners": comparison.winners_and_losers(facts),
        "stations": comparison.station_table(facts),
        "districts": comparison.district_table(facts),
        "evaluation": findings.evaluation or findings.today,
        "is_simulated": findings.evaluation is not None,
        "covered_means": covered_means(facts),
        "reasons": shortfall.reasons(facts),
        "best": shortfall.distance_from_best(facts),
        "maps": maps_of(facts, monitor.span(0.0, 0.8)),
        "curve": _curve(facts),
        "busy": _busy(facts),
    }


def maps_of(facts: Facts, monitor: Monitor) -> dict[str, Picture]:
    scene = Scene.of(facts.request, facts.outcome)
    if scene is None:
        return {}
    strays = int((is_placed(scene.demand_xy) & ~scene.shown).sum())
    notes = f" Larger dots stand for more {facts.points.unit}." * (
        scene.areas is None and facts.points.unit != "points"
    )
    notes += f" Not shown, being far off the map: {counted(strays, 'point')}." * bool(strays)
    wanted = {}
    if facts.findings.solution is not None:
        wanted["cover"] = themes.districts, f"The stations, and who each one covers.{notes}"
    if facts.findings.evaluation is not None:
        target = facts.findings.evaluation.target
        wanted["on_time"] = themes.on_time, f"The chance that a call is reached within {target:g} minutes.{notes}"
    if made(scene.demand, "gain_min"):
        wanted["gain"] = themes.gain, "Where help comes sooner than today, and where it comes later."
    pictures: dict[str, Picture] = {}
    for name, (theme, description) in wanted.items():
        monitor.progress(len(pictures) / len(wanted))
        pictures[name if pictures else "main"] = map_picture(scene, theme(scene), description)
    monitor.progress(1.0)
    return pictures


def _curve(facts: Facts) -> Picture | None:
    named = (
        ("Plan" if facts.is_plan else "These stations", facts.findings.evaluation),
        ("Today", facts.findings.today),
    )
    fleets = {name: fleet for name, fleet in named if fleet}
    return charts.response_curve(fleets) if fleets else None


def _busy(facts: Facts) -> Picture | None:
    rows = np.flatnonzero(np.isfinite(facts.station_busy)).tolist()
    if not rows:
        return None
    keys, names = ([each[row] for row in rows] for each in (station_keys(facts.stations), facts.station_names))
    return charts.busy_bars(keys, names, facts.station_busy[rows])


def covered_means(facts: Facts) -> str:
    problem = facts.findings.problem
    if problem is None:
        return ""
    reach = read_range(facts.request, Monitor())
    return f"Covered means within {reach} of a station whose calls have {describe_standard(problem.standard)}."
