"""Demand, sites and travel, read and cleaned: what every planning job starts from."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Callable

from ..common.arrays import Bools, Floats, Ints
from ..common.layers import Layer
from .problem import Demand
from .times import Places, Router


@dataclass(frozen=True, eq=False)
class DemandPoints:
    """The usable rows of the demand layer, in an order that does not depend on the layer's."""

    layer: Layer
    row_ids: list[Any]  # of every row, those left out too
    rows: Ints  # each point's row in the layer
    places: Places
    demand: Demand
    unit: str  # what population counts: "people", "calls an hour" or "points"
    has_calls: bool  # without calls, every rate is zero
    district: list[str] | None  # each point's ward or district

    def amount(self, weight: float) -> str:
        """Some of the population in words, such as "1,200 people" or "3.25 calls an hour"."""
        if weight == 1:
            return f"1 {self.unit.replace('people', 'person').replace('points', 'point').replace('calls', 'call')}"
        whole = weight >= 100 or weight == round(weight)
        return f"{weight:,.0f} {self.unit}" if whole else f"{weight:.3g} {self.unit}"


@dataclass(frozen=True, eq=False)
class Sites:
    """Candidates and today's stations together, in an order that does not depend on their layers'."""

    places: Places
    sources: list[tuple[Layer, Ints]]  # each layer that gave sites, with every site's row in it, or -1
    required: Bools
    capacity: Floats  # infinite where no field limits it
    cost: Floats
    existing: Bools
    today: Ints
    vehicles: Ints  # SITE_VEHICLES, for a job that is given its fleet
    own_ids: list[Any] | None = None  # as `places.ids`, but a station of today's has the id of its own layer


@dataclass(frozen=True, eq=False)
class Study:
    points: DemandPoints
    sites: Sites
    router: Router
    roads: Layer | None = None  # for maps
    name_sites: Callable[[], list[str]] | None = None  # put off until wanted, as it may read the roads again

    @cached_property
    def site_names(self) -> list[str]:
        """What readers call each site, the same in every run."""
        return self.name_sites() if self.name_sites else [str(site) for site in self.sites.places.ids]

    @property
    def demand(self) -> Demand:
        return self.points.demand
