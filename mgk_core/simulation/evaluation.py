"""A fleet's statistics as an Evaluation, in terms of a study's sites and points."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from ..common.monitor import Monitor
from ..model.plan import UNASSIGNED
from ..model.roster import ANY_TYPE, Roster
from ..model.study import Study
from ..model.week import YEAR
from .breakdown import CLASS, DISTRICT, STATION, UNIT, Grouping, Responses, break_down, by_clock, percentile
from .hypercube import second_opinion
from .points import point_figures
from .result import Evaluation
from .statistics import Statistics
from .targets import SLACK, targets

CURVE_STEPS = 240


def evaluation_of(study: Study, roster: Roster, statistics: Statistics, monitor: Monitor) -> Evaluation:
    deployment, service = statistics.deployment, statistics.deployment.service
    sites = np.unique(roster.site)
    busy, outside = np.zeros((2, roster.sites))
    busy[sites], outside[sites] = statistics.busy, statistics.outside
    point_on_time, point_response = point_figures(statistics, monitor)
    minutes, which = np.unique(targets(deployment.demand, service), return_inverse=True)
    calls_by_target = np.bincount(which.ravel(), statistics.weights.ravel())
    target, responses = float(minutes[calls_by_target.argmax()]), np.sort(statistics.kept.response)
    p90 = percentile(responses)
    longest = max(2.5 * target, 1.25 * p90 if math.isfinite(p90) else 0.0)
    curve = np.union1d(np.linspace(0, longest, CURVE_STEPS + 1), [target])
    within = np.searchsorted(responses, (curve + SLACK).astype(responses.dtype), side="right")
    most_urgent = min(range(len(service.classes)), key=lambda position: service.classes[position].priority)
    whole, *parts = break_down(_responses(study, roster, statistics))
    return Evaluation(
        service=service,
        roster=roster,
        target=target,
        has_one_target=np.count_nonzero(calls_by_target) == 1,
        calls=statistics.calls,
        on_time=statistics.on_time,
        margin=statistics.margin,
        mean_response=statistics.mean_response,
        p90_response=p90,
        mean_wait=statistics.mean_wait,
        hypercube_on_time=second_opinion(deployment, monitor),
        curve_minutes=curve,
        curve_percent=100 * within / len(responses),
        # The headline comes from every call, and the parts from a sample of them.
        breakdown=[replace(whole, on_time=statistics.on_time, mean_min=statistics.mean_response), *parts],
        site_busy=busy,
        site_outside=outside,
        point_station=np.where(deployment.reached, sites[deployment.home], UNASSIGNED),
        point_on_time=point_on_time,
        point_response=point_response,
        point_drive=np.where(deployment.reached, deployment.home_drive, np.nan),
        point_reach=statistics.reaches[most_urgent].median,
        ceiling=max(statistics.ceiling, statistics.on_time),
        moves_per_shift=statistics.moves_per_shift if deployment.move_up else None,
        batches=statistics.batches,
    )


def _responses(study: Study, roster: Roster, statistics: Statistics) -> Responses:
    kept, deployment = statistics.kept, statistics.deployment
    ids, crew, answered = study.sites.places.ids, kept.first_crew, kept.first_crew >= 0
    busy = float(np.average(statistics.crew_busy, weights=roster.size * roster.duty))
    # A crew's vehicles are alike, so they take its calls in turn.
    unit = (np.cumsum(roster.size) - roster.size)[crew] + np.arange(len(crew)) % roster.size[crew]
    stations = [str(ids[site]) for site in np.unique(roster.site)]
    groupings = {
        **by_clock(kept.minute, busy),
        CLASS: Grouping([each.name for each in deployment.service.classes], kept.call_class),
        STATION: Grouping(stations, np.where(answered, deployment.roster.site[crew], -1), statistics.busy),
        UNIT: Grouping(
            _unit_names(roster, ids), np.where(answered, unit, -1), statistics.crew_busy.repeat(roster.size)
        ),
    }
    if study.points.district is not None:
        names, of_point = np.unique(study.points.district, return_inverse=True)
        groupings[DISTRICT] = Grouping(names.tolist(), of_point[kept.point])
    calls_a_year = math.fsum(deployment.demand.rate) * YEAR
    return Responses(kept.response, kept.in_time, kept.full_response, groupings, weight=calls_a_year / len(crew))


def _unit_names(roster: Roster, site_ids: list[object]) -> list[str]:
    """Such as "12 als 07:00+12h #2": what the roster says of a vehicle, and a number where that is not enough."""
    names = [
        " ".join(filter(None, (str(site_ids[crew.site]), crew.type * (crew.type != ANY_TYPE), str(crew.shift))))
        for crew in roster
        for _ in range(crew.vehicles)
    ]
    alike, seen, numbered = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} #{seen[name]}" if alike[name] > 1 else name)
    return numbered
