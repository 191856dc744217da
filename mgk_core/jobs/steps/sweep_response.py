"""The calls that each of a sweep's plans reaches in time."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...common.arrays import Ints
from ...common.monitor import Monitor
from ...model.roster import ANY_TYPE, Roster
from ...optimisation.mgk.sweeping import Cell, Swept
from ...simulation.assess import CannotEvaluate, Overloaded, assess, deploy
from .service import Setting


@dataclass(frozen=True)
class InTime:
    percent: float | None = None
    margin: float | None = None
    note: str | None = None  # why there is no figure


def calls_in_time(setting: Setting, swept: Swept, monitor: Monitor) -> dict[Cell, InTime]:
    """Plans that are alike are simulated once, and all from one seed, so that their differences are not luck."""
    found: dict[tuple[float, bytes], InTime] = {}
    by_cell = {}
    for done, (cell, solution) in enumerate(swept.solutions.items()):
        step = monitor.span(done / len(swept.solutions), (done + 1) / len(swept.solutions)).silent()
        alike = cell.growth, solution.plan.vehicles.tobytes()
        if alike not in found:
            found[alike] = _simulated(setting, solution.plan.vehicles, cell.growth, step)
        by_cell[cell] = found[alike]
        for notice in step.notices:
            if notice.warning:
                monitor.warn(f"In one or more cells: {notice.text}")
    return by_cell


def _simulated(setting: Setting, vehicles: Ints, growth: float, monitor: Monitor) -> InTime:
    points = setting.study.points
    demand = replace(points.demand, rate=points.demand.rate * (1 + growth / 100))
    study = replace(setting.study, points=replace(points, demand=demand))
    try:
        fleet = deploy(
            study, setting.service, Roster.round_the_clock(vehicles, ANY_TYPE), "The plan", monitor.span(0, 0)
        )
    except Overloaded:
        return InTime(note="The plan cannot keep up with all the calls, so it has no share in time.")
    except CannotEvaluate as reason:
        return InTime(note=str(reason))
    (evaluation,) = assess([fleet], setting.options, monitor)
    return InTime(evaluation.on_time, evaluation.margin)
