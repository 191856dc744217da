"""What the report of one plan or evaluation holds."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...common.monitor import Monitor
from ...common.words import counted
from ...inputs.places import is_placed
from ...model.service import Service
from .. import changes
from ..explain import describe_standard
from ..findings import Findings
from . import breakdown_parts, charts, comparison, headline, shortfall, themes
from .figures import Picture, map_picture
from .scene import Scene


def plan_context(findings: Findings, monitor: Monitor) -> dict[str, Any]:
    return {
        "title": "Station plan" if findings.is_plan else "Response times",
        "sentences": headline.three_sentences(findings),
        "tiles": headline.tiles(findings),
        "caution": changes.caution(findings),
        "has_today": findings.has_today,
        "comparison": comparison.today_against_plan(findings),
        "changes": changes.change_sentences(findings),
        "what_counts": changes.WHAT_COUNTS * bool(changes.sides(findings)),
        "stations": comparison.station_table(findings),
        "districts": comparison.district_table(findings),
        "is_simulated": findings.evaluation is not None,
        "covered_means": covered_means(findings),
        "reasons": shortfall.reasons(findings),
        "best": shortfall.distance_from_best(findings),
        "maps": maps_of(findings, monitor.span(0.0, 0.8)),
        "curve": charts.response_curve(findings.evaluations) if findings.evaluations else None,
        "busy": _busy(findings),
        **_service_parts(findings),
    }


def _service_parts(findings: Findings) -> dict[str, Any]:
    fleets, study = findings.evaluations, findings.study
    subject = findings.evaluation or findings.today
    if subject is None:
        return dict.fromkeys(("evaluation", "day", "classes", "vehicles"))
    by_hour = {name: fleet.breakdown for name, fleet in fleets.items()}
    return {
        "evaluation": subject,
        "stages": _stages(subject.service),
        "day": breakdown_parts.day_chart(by_hour) if any(map(breakdown_parts.hours_differ, fleets.values())) else None,
        "worst_hour": breakdown_parts.worst_hour(subject.breakdown),
        "classes": breakdown_parts.class_table(fleets, study),
        "vehicles": findings.evaluation and breakdown_parts.vehicle_table(findings.evaluation, study),
    }


def _stages(service: Service) -> str:
    handling, turnout = (
        sum(share * stage(each).mean for share, each in zip(service.shares, service.classes))
        for stage in (service.handling_of, service.turnout_of)
    )
    return f"{handling:.3g} min of call handling, " * bool(handling) + f"{turnout:.3g} min of turnout"


def maps_of(findings: Findings, monitor: Monitor, only: str | None = None) -> dict[str, Picture]:
    scene = Scene.of(findings)
    if scene is None:
        return {}
    strays = int((is_placed(scene.demand_xy) & ~scene.shown).sum())
    notes = f" Larger dots stand for more {findings.points.unit}." * (
        scene.areas is None and findings.points.unit != "points"
    )
    notes += f" Not shown, being far off the map: {counted(strays, 'point')}." * bool(strays)
    wanted = {}
    if findings.solution is not None:
        wanted["cover"] = themes.districts(scene), f"The stations, and who each one covers.{notes}"
    if findings.evaluation is not None:
        standard = findings.evaluation.standard.replace("their own targets", "its own target")
        wanted["on_time"] = (
            themes.on_time(scene),
            f"The chance that a call is reached {standard}.{notes}",
        )
    if sides := changes.sides(findings):
        worse = np.isin(np.arange(scene.demand.count), findings.points.rows[sides[1]])
        wanted["gain"] = themes.gain(scene, worse), "Where help comes sooner than today, and where it comes later."
    wanted = {name: each for name, each in wanted.items() if only in (None, name)}
    pictures: dict[str, Picture] = {}
    for name, (theme, description) in wanted.items():
        monitor.progress(len(pictures) / len(wanted))
        pictures[name if pictures else "main"] = map_picture(scene, theme, description)
    monitor.progress(1.0)
    return pictures


def _busy(findings: Findings) -> Picture | None:
    rows = np.flatnonzero(np.isfinite(findings.station_busy)).tolist()
    if not rows:
        return None
    ids, names = ([findings.stations.values(field)[row] for row in rows] for field in ("site_id", "site_name"))
    return charts.busy_bars(ids, names, findings.station_busy[rows])


def covered_means(findings: Findings) -> str:
    problem = findings.problem
    if problem is None:
        return ""
    return f"Covered means within {findings.reach} of a station whose calls have {describe_standard(problem.standard)}."
