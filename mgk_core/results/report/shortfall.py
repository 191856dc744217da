"""Who a plan leaves out, which limit to loosen, and how far from the best possible it can be."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Bools
from ...common.words import counted, some_of
from ...model.limits import Limits
from ..explain import PROVEN_PERCENT, bound_sentence
from ..tables import NO_CAPACITY, NO_STATION, OUT_OF_RANGE
from . import palette
from .facts import Facts
from .grid import percent, share_of


@dataclass(frozen=True)
class Reason:
    title: str
    size: str
    remedy: str
    colour: str
    where: str = ""


def reasons(facts: Facts) -> list[Reason]:
    """A plan with a waiting limit leaves people uncovered. Any other fleet has calls that are late."""
    found = []
    for status, (title, remedy) in (_uncovered(facts) if facts.findings.solution else _too_far(facts)).items():
        points = facts.status == status
        if facts.percent(points) > 0:
            size = f"{facts.amount(points)} ({percent(facts.percent(points))})"
            found.append(Reason(title, size, remedy, palette.STATUS[status].colour, _where(facts, points)))
    plan = facts.findings.evaluation
    if facts.findings.solution is None and plan is not None and plan.ceiling - plan.on_time >= 0.05:
        size, colour = f"{percent(plan.ceiling - plan.on_time)} of calls", palette.STATUS[NO_CAPACITY].colour
        found.append(Reason("Near a station, but its vehicles are out", size, _more_vehicles(facts), colour))
    return found


def distance_from_best(facts: Facts) -> list[str]:
    solution, plan, points = facts.findings.solution, facts.findings.evaluation, facts.points
    if solution is None:
        return _ceilings(facts) if plan is not None else []
    said = [f"This plan covers {points.amount(solution.covered)}.", bound_sentence(facts.findings.study, solution)]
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
        said.append("The time limit (TIME_LIMIT) stopped the search early, so a longer run may do better.")
    return said


def _uncovered(facts: Facts) -> dict[str, tuple[str, str]]:
    wait = "a longer queue (MAX_QUEUE)" if facts.request.get("WAIT_RULE") == 1 else "a longer wait (MAX_WAIT)"
    closest = " So does sharing points among all stations in range (ASSIGNMENT_RULE)." * bool(
        facts.request["ASSIGNMENT_RULE"]
    )
    return {
        NO_CAPACITY: (
            "The stations in range are full",
            f"{_more_vehicles(facts)} Accepting {wait} also lets a station take on more.{closest}",
        ),
        NO_STATION: ("No open station is in range", _more_stations(facts) + _best_closed_site(facts)),
        OUT_OF_RANGE: (
            "No candidate site is in range",
            "No number of stations or vehicles helps. Add candidate sites there (SITES), or allow a longer drive "
            "(MAX_TRAVEL or MAX_DISTANCE).",
        ),
    }


def _too_far(facts: Facts) -> dict[str, tuple[str, str]]:
    if not facts.is_plan:
        return {
            NO_CAPACITY: (
                "Too far from their own station, though another is near enough",
                "Assign them to the nearer station (ASSIGNED_SITE), or send the nearest free vehicle (DISPATCH).",
            ),
            NO_STATION: ("Near enough only to a station without vehicles", "Give that station a vehicle."),
            OUT_OF_RANGE: ("Too far from every station", "More vehicles do not help. Move a station, or open one."),
        }
    return {
        NO_STATION: ("Too far from every open station", _more_stations(facts)),
        OUT_OF_RANGE: (
            "Too far from every candidate site",
            "No number of stations or vehicles helps. Add candidate sites there (SITES).",
        ),
    }


def _more_vehicles(facts: Facts) -> str:
    limits, vehicles = facts.findings.limits, facts.vehicles
    if limits is None:
        return "Add vehicles, starting at the busiest stations."
    reached = _fleet_limits(limits, vehicles, 0.0)
    full = (vehicles > 0) & (vehicles >= limits.capacity) & (limits.capacity < limits.vehicles)
    if not full.any():
        return _loosen(facts, reached, "another vehicle")
    names = "MAX_PER_STATION" + " or SITE_CAPACITY" * (facts.request.get("SITE_CAPACITY") is not None)
    room = f"At {counted(full.sum(), 'station')} there is no room for another vehicle ({names})."
    return f"{_loosen(facts, reached, 'another vehicle')} {room}" if reached else room


def _more_stations(facts: Facts) -> str:
    limits, is_open = facts.findings.limits, facts.vehicles > 0
    if limits is None:
        return ""
    openable = ~is_open & (limits.capacity > 0)
    if not openable.any():
        return "The sites in range have room for no vehicle (SITE_CAPACITY)."
    reached = []
    if is_open.sum() >= limits.max_stations:
        reached.append(f"the limit of {counted(limits.max_stations, 'station')} (MAX_STATIONS)")
    if limits.max_new is not None and (is_open & ~limits.existing).sum() >= limits.max_new:
        reached.append(f"the limit of {counted(limits.max_new, 'new station')} (MAX_NEW)")
    if limits.max_closed is not None and (~is_open & (limits.today > 0)).sum() >= limits.max_closed:
        reached.append(f"the limit of {counted(limits.max_closed, 'closure')} (MAX_CLOSED)")
    # Where another limit bars the station, a vehicle could move to it, so the fleet is not to blame.
    moves = bool(reached) and facts.vehicles.max() > 1
    reached += _fleet_limits(limits, facts.vehicles, limits.cost[openable].min(), adds_vehicle=not moves)
    return _loosen(facts, reached, "another station")


def _fleet_limits(limits: Limits, vehicles: np.ndarray, site_cost: float, adds_vehicle: bool = True) -> list[str]:
    """Those that stand in the way of staffing a site that costs this much to open."""
    reached = []
    if adds_vehicle and vehicles.sum() >= limits.vehicles:
        reached.append(f"the fleet of {counted(limits.vehicles, 'vehicle')} (VEHICLES)")
    if not limits.affords(limits.spending(vehicles) + adds_vehicle * limits.vehicle_cost + site_cost):
        reached.append(f"the budget of {limits.budget or 0:,.10g} (BUDGET)")
    return reached


def _loosen(facts: Facts, reached: list[str], wanted: str) -> str:
    if not reached and facts.request.get("ON_TIME_GOAL") is not None:
        return f"The goal is met without {wanted}. To reach more calls, raise it (ON_TIME_GOAL)."
    if not reached:
        return f"The limits leave room for {wanted}, but the search found no use for one."
    listed = " and ".join(filter(None, [", ".join(reached[:-1]), reached[-1]]))
    return f"For {wanted}, raise {listed}."


def _best_closed_site(facts: Facts) -> str:
    problem = facts.findings.problem
    if problem is None:
        return ""
    travel, missed = problem.travel, problem.demand.population * (facts.status == NO_STATION)
    within = np.bincount(travel.site, missed[travel.point], travel.n_sites) * (problem.limits.capacity > 0)
    site = facts.findings.study.sites.places.ids[int(within.argmax())]
    return f" Site {site} has the most of them in range: {facts.points.amount(within.max())}." * bool(within.max())


def _where(facts: Facts, points: Bools) -> str:
    """The districts with the most of these people, or else the largest points."""
    weights = facts.points.demand.population[points]
    labels = facts.points.district or facts.points.places.ids
    names, group = np.unique([str(labels[point]) for point in np.flatnonzero(points)], return_inverse=True)
    totals = np.bincount(group, weights)
    largest = [names[at] for at in np.argsort(-totals, kind="stable") if totals[at] > 0]
    noun = "Wards or districts" if facts.points.district else "Demand points"
    return f"{noun}, most affected first: {some_of(largest)}."


def _ceilings(facts: Facts) -> list[str]:
    plan, rate = facts.findings.evaluation, facts.points.demand.rate
    if plan is None:
        return []
    said = [f"If no vehicle were ever busy, these stations would reach {percent(plan.ceiling)} of calls in time."]
    if not facts.is_plan:
        return [*said, "These stations were given, not searched for, so other places may do better."]
    anywhere = share_of(rate[facts.status != OUT_OF_RANGE].sum(), rate.sum())
    return [
        *said,
        f"With a free vehicle always at every candidate site it would be {percent(anywhere)}, which no plan can pass.",
        "The plan is the best that the search found. There is no proof that it is the best within the limits.",
    ]
