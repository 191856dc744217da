"""A study as a search sees it: every site's drives, to a number of points that does not grow with the study."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.ordering import spatial_order
from ...model.problem import Demand
from ...model.service import Service
from ...model.study import Study
from ...simulation.deployment import Deployment, distinct_columns, thin_demand
from ...simulation.targets import Reach

MOST_SITES = 5_000
MOST_POINTS, MOST_CELLS = 12_000, 20_000_000  # of sites × points, beyond which the points are sampled
PAIRS_AT_ONCE = 10_000_000
# Calls are counted in whole units, few enough that single-precision sums are exact, and so the same on every machine.
UNITS = 2**23
POINTS_PER_MINUTE = 0.01  # what a minute of mean response is worth in calls on time: only enough to break ties


@dataclass(frozen=True, eq=False)
class Area:
    """Points are those with calls, neighbours together, so that a systematic sample of them is spread evenly."""

    demand: Demand
    drive: Floats  # sites × points
    service: Service

    @cached_property
    def reach(self) -> Floats:
        """Each point's longest drive that is in time as often as not."""
        return Reach(self.demand, self.service, 0).median

    @property
    def allowance(self) -> float:
        return float(self.reach.mean())

    @cached_property
    def in_time(self) -> Bools:
        """Sites × points: whether a vehicle that is free there arrives in time."""
        return self.drive <= self.reach

    @cached_property
    def percent(self) -> Floats:
        """Each point's share of the calls."""
        return 100 * self.demand.rate / math.fsum(self.demand.rate)

    @cached_property
    def cover(self) -> tuple[Bools, Floats]:
        """`in_time` and `percent`, with the points that the same sites reach in time as one."""
        patterns, pattern_of = distinct_columns(self.in_time)
        return np.ascontiguousarray(patterns.T), np.bincount(pattern_of, self.percent)

    @cached_property
    def longest_drive(self) -> float:
        return float(self.drive.max(initial=0.0, where=np.isfinite(self.drive)))

    def thinned(self, most: int) -> Area:
        if len(self.demand) <= most:
            return self
        points, demand = thin_demand(self.demand, most)
        return Area(demand, self.drive[:, points], self.service)

    def deployment(self, fleet: Ints) -> Deployment:
        return Deployment.plain(self.demand, fleet[fleet > 0], self.drive[fleet > 0], self.service)


def survey(study: Study, service: Service, monitor: Monitor) -> Area:
    sites = len(study.sites.places)
    if sites > MOST_SITES:
        raise InputError(
            f"Layer '{study.sites.places.layer_name}' gives {sites:,} sites, and at most {MOST_SITES:,} can be "
            "compared by simulation. Give fewer, well-spread candidates as SITES: Candidate sites (mgk:candidatesites) "
            "makes them."
        )
    most = min(MOST_POINTS, MOST_CELLS // sites)
    # Ranks, which the last digits of a projection do not move.
    ranks = np.argsort(np.argsort(study.points.places.lonlat, axis=0, kind="stable"), axis=0, kind="stable")
    points, demand = thin_demand(study.demand, most, spatial_order(ranks))
    if np.count_nonzero(study.demand.rate) > most:
        monitor.info(f"Sites are compared on an even sample of {len(points):,} demand points, chosen by their calls.")
    drive, block = np.empty((sites, len(points))), max(PAIRS_AT_ONCE // len(study.demand), 1)
    for first in range(0, sites, block):
        chosen = np.arange(first, min(first + block, sites))
        step = monitor.span(first / sites, (first + len(chosen)) / sites)
        drive[chosen] = study.router.times(step, sites=chosen).dense()[:, points]
    return Area(demand, drive, service)
