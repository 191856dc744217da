"""Says which points no site reaches, and what range would."""

from __future__ import annotations

import math

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import counted, some_of
from ...model.study import Study
from ...model.times import UNLIMITED, Range, TravelTimes
from ...optimisation.classic.drive import nearest_stations
from ...optimisation.classic.instance import Instance
from ...results.tables import at_positions
from ..request import Request

PAIRS_AT_ONCE = 3_000_000


def report_unreached(
    request: Request,
    study: Study,
    instance: Instance,
    reach: Range,
    monitor: Monitor,
    reaches_all: bool,
    where: str = "",
) -> None:
    if reaches_all:
        text = where + _describe(study, instance, reach, monitor)
        if not instance.reachable.any():
            raise InputError(f"{text} Check the range, the travel inputs and each layer's CRS.")
        if not request["SKIP_UNREACHED"]:
            raise InputError(f"{text} Or add sites, or leave such points out (SKIP_UNREACHED).")
        monitor.warn(f"{text} They are left out.")
    else:
        lost = study.points.amount(study.demand.population[~instance.reachable].sum())
        say = monitor.info if instance.reachable.any() else monitor.warn
        say(f"No site reaches {counted((~instance.reachable).sum(), 'point')}, with {lost}, within {reach}.")


def _describe(study: Study, instance: Instance, reach: Range, monitor: Monitor) -> str:
    """A sentence or two on the points that are out of every usable site's range."""
    points = np.flatnonzero(~instance.reachable)
    opening = f"{counted(len(points), 'point')} of layer '{study.points.places.layer_name}' cannot be reached"
    barred = "" if instance.limits.usable.all() else " that may open"
    minutes, km = _to_nearest_site(study, np.flatnonzero(instance.limits.usable), points, reach, monitor)
    order = np.argsort(-(minutes if np.isfinite(reach.minutes) else km), kind="stable")
    named = some_of(
        f"point {study.points.places.ids[points[at]]} ({_distance(minutes[at], km[at], reach)})" for at in order
    )
    within = "" if reach == UNLIMITED else f" within {reach}"
    text, has_way = f"{opening}{within} from any site{barred}: {named}.", np.isfinite(minutes)
    if has_way.any():
        them = "them all" if has_way.all() else "those that have a way"
        text += f" A range of {_as_range(minutes[has_way].max(), km[has_way].max(), reach)} would reach {them}."
    return text


def _to_nearest_site(study: Study, sites: Ints, points: Ints, reach: Range, monitor: Monitor) -> tuple[Floats, Floats]:
    """Minutes and km from each point's nearest site, which is by km where the range is only a distance."""
    best, minutes, km = np.full((3, len(points)), np.inf)
    step = max(PAIRS_AT_ONCE // len(study.demand), 1)
    for first in range(0, len(sites) if reach != UNLIMITED else 0, step):
        times = study.router.times(monitor, sites=sites[first : first + step])
        pair_km = np.zeros(len(times.point)) if times.km is None else times.km
        measure = times.minutes if np.isfinite(reach.minutes) else pair_km
        station, least = nearest_stations(
            TravelTimes(times.n_points, times.starts, times.point, measure), np.ones(times.n_sites)
        )
        pairs, nearer = times.pair_index(station)[points], least[points] < best
        for kept, values in ((best, measure), (minutes, times.minutes), (km, pair_km)):
            kept[nearer] = at_positions(values, pairs[nearer])
    return minutes, km


def _distance(minutes: float, km: float, reach: Range) -> str:
    return f"{_as_range(minutes, km, reach)} away" if math.isfinite(minutes) else "no way there"


def _as_range(minutes: float, km: float, like: Range) -> Range:
    """In the user's own measures, rounded up so that it can be typed in as it is."""
    limits = ((minutes, like.minutes), (km, like.km))
    return Range(
        *(math.ceil(round(100 * value, 6)) / 100 if math.isfinite(limit) else limit for value, limit in limits)
    )
