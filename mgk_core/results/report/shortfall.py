"""Who a plan leaves out, which limit to loosen, and how far from the best possible it can be."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Bools
from ...common.words import counted, some_of
from ...model.limits import Limits
from ...model.problem import Problem
from ...model.standard import WaitRule
from ...simulation.result import Evaluation
from ..changes import most_affected
from ..explain import PROVEN_PERCENT, bound_sentence
from ..findings import Findings
from ..tables import NO_CAPACITY, NO_STATION, OUT_OF_RANGE
from . import palette
from .grid import percent, share_of


@dataclass(frozen=True)
class Reason:
    title: str
    size: str
    remedy: str
    colour: str
    where: str = ""


def reasons(findings: Findings) -> list[Reason]:
    """A plan with a waiting limit leaves people uncovered. Any other fleet has calls that are late."""
    found, problem = [], findings.problem
    for status, (title, remedy) in (_uncovered(findings, problem) if problem else _too_far(findings)).items():
        points = findings.status == status
        if findings.percent(points) > 0:
            size = f"{findings.amount(points)} ({percent(findings.percent(points))})"
            found.append(Reason(title, size, remedy, palette.STATUS[status].colour, _where(findings, points)))
    plan = findings.evaluation
    if findings.solution is None and plan is not None and plan.ceiling - plan.on_time >= 0.05:
        size, colour = f"{percent(plan.ceiling - plan.on_time)} of calls", palette.STATUS[NO_CAPACITY].colour
        found.append(Reason("Near a station, but its vehicles are out", size, _more_vehicles(findings), colour))
    return found


def distance_from_best(findings: Findings) -> list[str]:
    solution, plan, points = findings.solution, findings.evaluation, findings.points
    if solution is None:
        return _ceilings(findings, plan) if plan else []
    said = [f"This plan covers {points.amount(solution.covered)}.", bound_sentence(findings.study, solution)]
    if solution.gap_percent > PROVEN_PERCENT:
        said.append("That ceiling is proven, but it may be that no plan reaches it.")
    if plan is not None:
        said.append("The proof is about who is covered. Another plan may reach more calls in time.")
    spare = int(solution.plan.vehicles.sum()) - solution.vehicles_needed
    if spare > 0:
        said.append(
            f"This cover needs only {counted(solution.vehicles_needed, 'vehicle')}. The other {spare:,} "
            f"{'stands' if spare == 1 else 'stand'} where waits and drives fall most."
        )
    if solution.cut_short:
        said.append("The time limit stopped the search early, so a longer run may do better.")
    return said


def _uncovered(findings: Findings, problem: Problem) -> dict[str, tuple[str, str]]:
    wait = "queue" if problem.standard.rule == WaitRule.QUEUE_LENGTH else "wait"
    closest = " So does sharing points among all stations in range." * problem.closest_only
    return {
        NO_CAPACITY: (
            "The stations in range are full",
            f"{_more_vehicles(findings)} Accepting a longer {wait} also lets a station take on more.{closest}",
        ),
        NO_STATION: ("No open station is in range", _more_stations(findings) + _best_closed_site(findings, problem)),
        OUT_OF_RANGE: (
            "No candidate site is in range",
            "No number of stations or vehicles helps. Add candidate sites there, or allow a longer drive.",
        ),
    }


def _too_far(findings: Findings) -> dict[str, tuple[str, str]]:
    if not findings.is_plan:
        return {
            NO_CAPACITY: (
                "Too far from their own station, though another is near enough",
                "Assign them to the nearer station, or send the nearest free vehicle.",
            ),
            NO_STATION: ("Near enough only to a station without vehicles", "Give that station a vehicle."),
            OUT_OF_RANGE: ("Too far from every station", "More vehicles do not help. Move a station, or open one."),
        }
    return {
        NO_STATION: ("Too far from every open station", _more_stations(findings)),
        OUT_OF_RANGE: (
            "Too far from every candidate site",
            "No number of stations or vehicles helps. Add candidate sites there.",
        ),
    }


def _more_vehicles(findings: Findings) -> str:
    limits, vehicles = findings.limits, findings.vehicles
    if limits is None:
        return "Add vehicles, starting at the busiest stations."
    reached = list(dict.fromkeys([*_fleet_limits(limits, vehicles, 0.0), *findings.used_up]))
    full = (vehicles > 0) & (vehicles >= limits.capacity) & (limits.capacity < limits.vehicles)
    if not full.any():
        return _loosen(findings, reached, "another vehicle")
    own = " or the site's own room" * bool(np.isfinite(findings.study.sites.capacity).any())
    room = f"At {counted(full.sum(), 'station')}, the most vehicles at one station{own} allows no more."
    return f"{_loosen(findings, reached, 'another vehicle')} {room}" if reached else room


def _more_stations(findings: Findings) -> str:
    limits, is_open = findings.limits, findings.vehicles > 0
    if limits is None:
        return ""
    openable = ~is_open & (limits.capacity > 0)
    if not openable.any():
        return "The sites in range have room for no vehicle."
    reached = []
    if is_open.sum() >= limits.max_stations:
        reached.append(f"the limit of {counted(limits.max_stations, 'station')}")
    if limits.max_new is not None and (is_open & ~limits.existing).sum() >= limits.max_new:
        reached.append(f"the limit of {counted(limits.max_new, 'new station')}")
    if limits.max_closed is not None and (~is_open & (limits.today > 0)).sum() >= limits.max_closed:
        reached.append(f"the limit of {counted(limits.max_closed, 'closure')}")
    # Where another limit bars the station, a vehicle could move to it, so the fleet is not to blame.
    moves = bool(reached) and findings.vehicles.max() > 1
    reached += _fleet_limits(limits, findings.vehicles, limits.cost[openable].min(), adds_vehicle=not moves)
    reached = reached or [*findings.used_up]
    return _loosen(findings, reached, "another station")


def _fleet_limits(limits: Limits, vehicles: np.ndarray, site_cost: float, adds_vehicle: bool = True) -> list[str]:
    """Those that stand in the way of staffing a site that costs this much to open."""
    reached = []
    if adds_vehicle and vehicles.sum() >= limits.vehicles:
        reached.append(f"the fleet of {counted(limits.vehicles, 'vehicle')}")
    if not limits.affords(limits.spending(vehicles) + adds_vehicle * limits.vehicle_cost + site_cost):
        reached.append(f"the budget of {limits.budget or 0:,.10g}")
    return reached


def _loosen(findings: Findings, reached: list[str], wanted: str) -> str:
    if not reached and findings.goal is not None:
        return f"The goal is met without {wanted}. To reach more calls, raise the goal."
    if not reached:
        return f"The limits leave room for {wanted}, but the search found no use for one."
    listed = " and ".join(filter(None, [", ".join(reached[:-1]), reached[-1]]))
    return f"For {wanted}, raise {listed}."


def _best_closed_site(findings: Findings, problem: Problem) -> str:
    travel, missed = problem.travel, problem.demand.population * (findings.status == NO_STATION)
    within = np.bincount(travel.site, missed[travel.point], travel.n_sites) * (problem.limits.capacity > 0)
    site = findings.study.site_names[int(within.argmax())]
    return f" {site} has the most of them in range: {findings.points.amount(within.max())}." * bool(within.max())


def _where(findings: Findings, points: Bools) -> str:
    noun = "Wards or districts" if findings.points.district else "Demand points"
    return f"{noun}, most affected first: {some_of(most_affected(findings, points))}."


def _ceilings(findings: Findings, plan: Evaluation) -> list[str]:
    rate = findings.points.demand.rate
    said = [f"If no vehicle were ever busy, these stations would reach {percent(plan.ceiling)} of calls in time."]
    if not findings.is_plan:
        return [*said, "These stations were given, not searched for, so other places may do better."]
    anywhere = share_of(rate[findings.status != OUT_OF_RANGE].sum(), rate.sum())
    return [
        *said,
        f"With a free vehicle always at every candidate site it would be {percent(anywhere)}, which no plan can pass.",
        "The plan is the best that the search found. There is no proof that it is the best within the limits.",
    ]
