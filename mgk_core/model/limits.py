"""What a plan may open and spend. Every model that places vehicles obeys the same limits."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Bools, Floats, Ints, Numeric
from ..common.errors import InputError
from ..common.words import counted
from .standard import ROUNDING


@dataclass(frozen=True, eq=False)
class LimitRows:
    """Linear constraints on a fleet: `opens @ (fleet > 0) + vehicles @ fleet <= most`, one row a limit."""

    names: tuple[str, ...]  # the parameter that sets each. MAX_STATIONS and VEHICLES always come first
    opens: Floats  # rows by sites
    vehicles: Floats  # rows by sites
    most: Floats

    def use(self, site: Ints, opens: Numeric, vehicles: Numeric) -> Floats:
        """What opening each of these sites, or not, and giving it so many vehicles uses: rows by these sites."""
        return self.opens[:, site] * opens + self.vehicles[:, site] * vehicles

    def slack(self, fleet: Ints) -> Floats:
        """What a fleet leaves of each limit, with an allowance for rounding. Below 0, it breaks the limit."""
        return self.most + ROUNDING * np.abs(self.most) - self.opens @ (fleet > 0) - self.vehicles @ fleet

    def site_bounds(self) -> tuple[Bools, Floats]:
        """What the rows imply, each on its own: which sites must be open, and the most vehicles that each may have."""
        first = self.opens + self.vehicles
        slack = (self.slack(np.zeros(first.shape[1])) - np.minimum(first, 0.0).sum(axis=1))[:, None]
        more = np.divide(slack - first, self.vehicles, out=np.full(first.shape, np.inf), where=self.vehicles > 0)
        return (-first > slack).any(axis=0), np.where(first > slack, 0.0, 1 + np.floor(more)).min(axis=0)


@dataclass(frozen=True, eq=False)
class Limits:
    """A site is open when it has a vehicle. Arrays have one entry a site.

    Staffing one of today's empty stations does not count as new, and leaving it empty does not count as closing.
    """

    max_stations: int
    vehicles: int
    capacity: Ints  # the most vehicles at each site, the limit per station included; 0 bars the site
    required: Bools
    cost: Floats
    existing: Bools  # a station stands here today
    today: Ints  # its vehicles today
    budget: float | None = None
    vehicle_cost: float = 0.0
    max_new: int | None = None
    max_closed: int | None = None

    @classmethod
    def plain(cls, sites: int, max_stations: int, vehicles: int, max_per_station: int = 3) -> Limits:
        """The paper's three limits and no others."""
        none, zeros = np.zeros(sites, dtype=bool), np.zeros(sites, dtype=int)
        return cls(max_stations, vehicles, np.full(sites, max_per_station), none, np.zeros(sites), none, zeros)

    @property
    def usable(self) -> Bools:
        """The sites that no limit bars outright."""
        return (self.capacity > 0) & (self.existing | (self.max_new != 0))

    def spending(self, vehicles: Ints) -> float:
        return float(self.cost[vehicles > 0].sum() + self.vehicle_cost * vehicles.sum())

    def affords(self, spending: float) -> bool:
        return self.budget is None or spending <= self.budget * (1 + ROUNDING)

    @cached_property
    def rows(self) -> LimitRows:
        """Every limit but `capacity`. The solvers know them only in this form, so a new limit is a new line here."""
        staffed, required = self.today > 0, self.required > 0
        table = [
            ("MAX_STATIONS", 1, 0, self.max_stations),
            ("VEHICLES", 0, 1, self.vehicles),
            ("SITE_REQUIRED", -1 * required, 0, -required.sum() if required.any() else None),
            ("BUDGET", self.cost, self.vehicle_cost, self.budget),
            ("MAX_NEW", ~self.existing, 0, self.max_new),
            ("MAX_CLOSED", -1 * staffed, 0, None if self.max_closed is None else self.max_closed - staffed.sum()),
        ]
        names, opens, vehicles, most = zip(*(row for row in table if row[-1] is not None))
        sites = np.ones(len(self.capacity))
        per_station, per_vehicle = (np.array([sites * each for each in part]) for part in (opens, vehicles))
        return LimitRows(names, per_station, per_vehicle, np.array(most, dtype=float))

    def allows(self, vehicles: Ints) -> bool:
        return bool((self.rows.slack(vehicles) >= 0).all() and ((vehicles >= 0) & (vehicles <= self.capacity)).all())

    def room(self, fleet: Ints, count: int = 1, *, stepwise: bool = False) -> Bools:
        """The sites at which `count` more vehicles give an allowed fleet, even if this one is not.

        `stepwise` is for a fleet that lacks several stations: a step need only bring the first broken limit nearer.
        """
        rows, slack = self.rows, self.rows.slack(fleet)
        use = rows.opens * (fleet == 0) + rows.vehicles * count
        fits = use <= slack[:, None]
        if stepwise and len(broken := np.flatnonzero(slack < 0)):
            fits[broken] = use[broken] <= 0
            fits[broken[0]] = use[broken[0]] < 0
        return fits.all(axis=0) & (fleet + count <= self.capacity)

    def least_fleet(self) -> Ints:
        """The smallest and cheapest fleet that the limits allow, or an error naming two that contradict each other."""
        if (self.required & (self.capacity < 1)).any():
            raise InputError("A required site (SITE_REQUIRED) has room for no vehicle (SITE_CAPACITY). Change either.")
        forced = self.required.copy()
        reason = f"{counted(forced.sum(), 'site')} must be open (SITE_REQUIRED)"
        new = int((forced & ~self.existing).sum())
        if self.max_new is not None and new > self.max_new:
            raise InputError(
                f"{counted(new, 'new site')} must be open (SITE_REQUIRED), but at most {self.max_new} may be new "
                "(MAX_NEW). Loosen either."
            )
        kept = self._cheapest_to_keep()
        if len(kept):
            keeping = f"{len(kept)} of today's stations must stay open (MAX_CLOSED)"
            reason = f"{reason} and another {keeping}" if forced.any() else keeping
            forced[kept] = True
        fleet = forced.astype(int)
        for broken, limit in (
            (fleet.sum() > self.max_stations, f"the most stations is {self.max_stations} (MAX_STATIONS)"),
            (fleet.sum() > self.vehicles, f"each needs a vehicle, and the fleet is {self.vehicles} (VEHICLES)"),
            (
                not self.affords(self.spending(fleet)),
                f"with a vehicle each that costs {self.spending(fleet):,g}, over the {self.budget or 0:,g} of BUDGET",
            ),
        ):
            if broken:
                raise InputError(f"{reason}, but {limit}. Loosen either.")
        return fleet

    def _cheapest_to_keep(self) -> Ints:
        """Today's stations that must stay open besides the required ones."""
        if self.max_closed is None:
            return np.zeros(0, dtype=int)
        closable = (self.today > 0) & ~self.required
        keepable = np.flatnonzero(closable & (self.capacity > 0))
        count = max(int(closable.sum()) - self.max_closed, 0)
        if count > len(keepable):
            raise InputError(
                f"{int(closable.sum()) - len(keepable)} of today's stations have room for no vehicle (SITE_CAPACITY), "
                f"but at most {self.max_closed} may close (MAX_CLOSED). Loosen either."
            )
        return keepable[np.argsort(self.cost[keepable], kind="stable")[:count]]
