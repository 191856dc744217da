"""Which limit to ease, and by how much, when no fleet gives every point the vehicles that it needs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.arrays import Ints
from ...model.limits import Limits
from ...model.times import TravelTimes
from .constraints import SiteConstraints
from .cover import Cover
from .objective import vehicles_in_range
from .optimise import maximise
from .reduce import with_sites
from .search import SearchContext
from .usage import Usage


def how_to_ease(reach: TravelTimes, need: Ints, limits: Limits, search: SearchContext, ties_fleet: bool) -> str:
    """A sentence with values that are known to be enough. With `ties_fleet`, each station brings its one vehicle."""
    room, sites = vehicles_in_range(reach, limits.capacity), vehicles_in_range(reach, limits.capacity > 0)
    if (short := room < need).any():
        each = int(np.ceil(need[short] / np.maximum(sites[short], 1)).max())
        return f"Raise the room at the sites in its range (SITE_CAPACITY, MAX_PER_STATION) to {each} vehicles each."
    every = int(limits.capacity.sum())
    lifted: dict[str, dict] = {
        "MAX_STATIONS": {"max_stations": every, **({"vehicles": every} if ties_fleet else {})},
        "VEHICLES": {"vehicles": every},
        "BUDGET": {"budget": None},
        "MAX_NEW": {"max_new": None},
        "MAX_CLOSED": {"max_closed": None},
    }
    names = [name for name in limits.rows.names if name in lifted and not (ties_fleet and name == "VEHICLES")]
    alone = [_raised(reach, need, limits, replace(limits, **lifted[name]), [name], search) for name in names]
    if any(alone):
        return f"Raise {', or '.join(filter(None, alone))}."
    loosest = replace(limits, **{field: value for name in names for field, value in lifted[name].items()})
    together = _raised(reach, need, limits, loosest, names, search)
    return f"Raise {together}." if together else f"Loosen {' or '.join(names)}."


def _raised(
    reach: TravelTimes, need: Ints, limits: Limits, looser: Limits, names: list[str], search: SearchContext
) -> str:
    """What the fleet that uses least of the first of these limits asks of each. Nothing if there is no such fleet."""
    rows, reach = limits.rows, with_sites(reach, looser.usable)
    first, held = rows.names.index(names[0]), Cover.meeting(reach, need)
    usage = Usage(rows.opens[first], rows.vehicles[first], limits.capacity)
    start = looser.least_fleet()
    fleet = maximise(
        [held, usage], SiteConstraints(looser), start, search, looser.usable, search.tuning.advice_gap
    ).fleet
    if (vehicles_in_range(reach, fleet) < need).any():
        return ""
    over = dict(zip(rows.names, rows.opens @ (fleet > 0) + rows.vehicles @ fleet - rows.most))
    now = {name: getattr(limits, name.lower()) for name in names if over[name] > 0}
    return " and ".join(f"{name} from {most:,.10g} to {most + over[name]:,.10g}" for name, most in now.items())
