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
from ...model.duty import Duty, as_roster
from ...model.problem import Demand
from ...model.service import Service
from ...model.study import Study
from ...simulation.calls import mean_service
from ...simulation.deployment import Deployment, thin_demand
from ...simulation.targets import Reach

MOST_SITES = 5_000
MOST_POINTS, MOST_CELLS = 12_000, 20_000_000  # of sites × points, beyond which the points are sampled
PAIRS_AT_ONCE = 10_000_000
LANDMARKS = 64


@dataclass(frozen=True, eq=False)
class ResponseProblem:
    """Maximise Σ share × weight × P(in time) over the classes, by choosing `counts[site, duty]`.

    Points are those with calls, neighbours together, so that a systematic sample of them is spread evenly.
    """

    demand: Demand
    service: Service
    drive: Floats  # sites × points
    duties: tuple[Duty, ...] = (Duty(),)
    point_district: Ints | None = None  # positions in `districts`
    districts: tuple[str, ...] = ()
    full_target: float | None = None  # minutes within which the last of a call's several vehicles must arrive too

    @cached_property
    def shares(self) -> Floats:
        """Each point's share of the calls."""
        return self.demand.rate / math.fsum(self.demand.rate)

    @cached_property
    def district(self) -> Ints:
        return np.zeros(len(self.demand), dtype=int) if self.point_district is None else self.point_district

    @cached_property
    def district_shares(self) -> Floats:
        return np.bincount(self.district, self.shares)

    @cached_property
    def class_weights(self) -> Floats:
        """Scaled so that the mean call weighs 1."""
        weights = np.array([each.weight for each in self.service.classes])
        return weights / (weights @ self.service.shares) if weights @ self.service.shares else np.ones(len(weights))

    @cached_property
    def fits(self) -> Bools:
        """The service's needs × duties."""
        return np.array([[need.fits(duty.type) for duty in self.duties] for _, need in self.service.needs])

    @property
    def is_first_come(self) -> bool:
        """Whether nothing later can change who answers a waiting need: no more urgent call, and no change of shift."""
        priorities = {each.priority for each in self.service.classes}
        return len(priorities) == 1 and all(duty.shift.never_ends for duty in self.duties)

    @cached_property
    def need_class(self) -> Ints:
        return np.array([call_class for call_class, _ in self.service.needs])

    @cached_property
    def need_rates(self) -> Floats:
        """Each need's calls a minute."""
        return math.fsum(self.demand.rate) * self.service.shares[self.need_class]

    @cached_property
    def need_minutes(self) -> Floats:
        """Each need's mean time per call, without driving."""
        return mean_service(self.demand, self.service) @ self.shares

    @cached_property
    def reach(self) -> float:
        """A typical longest drive that is in time."""
        by_class = [Reach(self.demand, self.service, each).median for each in range(len(self.service.classes))]
        return max(float(self.service.shares @ np.array(by_class) @ self.shares), 0.0)

    @cached_property
    def longest_drive(self) -> float:
        return float(self.drive.max(initial=0.0, where=np.isfinite(self.drive)))

    @cached_property
    def load(self) -> float:
        """About how many vehicles are busy, on average."""
        driving = self.demand.round_trip * min(self.reach / 2, self.longest_drive)
        return float(self.need_rates @ (self.need_minutes + driving))

    def apart(self, site: int, others: Ints | slice) -> Floats:
        """How much their drives differ from this site's, which is how far apart they are for dispatch."""
        return np.abs(self._landmarks[others] - self._landmarks[site]).mean(axis=1)

    @cached_property
    def _landmarks(self) -> Floats:
        return np.minimum(self.drive[:, :: math.ceil(len(self.demand) / LANDMARKS)], 2 * self.longest_drive).astype(
            np.float32
        )

    def deployment(self, counts: Ints) -> Deployment:
        sites, roster = as_roster(counts, self.duties).at_stations()
        return Deployment(self.demand, self.service, roster, self.drive[sites])


def survey(
    study: Study, service: Service, duties: tuple[Duty, ...], monitor: Monitor, by_district: bool = False
) -> ResponseProblem:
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
    if not by_district:
        return ResponseProblem(demand, service, drive, duties)
    names, district = np.unique(np.array(study.points.district)[points], return_inverse=True)
    return ResponseProblem(demand, service, drive, duties, district, tuple(names.tolist()))
