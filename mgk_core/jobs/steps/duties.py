"""The types and shifts that a planning job may choose from, and the limits on them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import some_of
from ...inputs.service.shifts import read_type_mix
from ...model.duty import Duty, counts_of, duties_of, one_of_each
from ...model.limits import Limits
from ...model.roster import Roster
from ...model.roster_limits import UNLIMITED, RosterLimits
from ...model.service import Service
from ...simulation.staffing import hours_in_words
from ..request import Request
from .service import Setting


@dataclass(frozen=True)
class Offer:
    """The duties on offer, each with the cost of one vehicle."""

    costs: Mapping[Duty, float]
    type_shares: Mapping[str, float] = field(default_factory=dict)
    most: Mapping[Duty, int] | None = None  # None where only the size of the whole plan limits them


def given_mix(request: Request) -> dict[str, int]:
    return {} if request["VEHICLE_TYPES"] is None else read_type_mix(request["VEHICLE_TYPES"])


def vehicle_types(request: Request, setting: Setting, monitor: Monitor) -> tuple[list[str], dict[str, float]]:
    """The types to choose from, and the share of the hours that each must keep, if there is a mix to keep."""
    amounts, source = Counter[str](given_mix(request)), "as given (VEHICLE_TYPES)"
    if not amounts and any(crew.type for crew in setting.today or ()):
        source = "as they are today"
        for crew in setting.today or ():
            amounts[crew.type] += round(60 * crew.vehicles * crew.shift.weekly_hours)
    if len(amounts) > 1:
        shares = {name: amounts[name] / sum(amounts.values()) for name in sorted(amounts)}
        listed = some_of((f"{share:.0%} {name or 'of no type'}" for name, share in shares.items()), 10)
        monitor.info(f"The types share the vehicle-hours {source}, to within one vehicle: {listed}.")
        return list(shares), shares
    if amounts:
        return list(amounts), {}
    types = _best_types(setting.service)
    if types != [""]:
        monitor.warn(
            f"Nothing says how many vehicles of each type there are, so the plan may use any number of "
            f"{some_of(types)}. To limit them, give VEHICLE_TYPES, or today's ROSTER with its types."
        )
    return types, {}


def _best_types(service: Service) -> list[str]:
    """Those that classes name, without any whose every call another can take."""
    named = sorted({name for _, need in service.needs for name in need.types} - {"*"})
    takes = {name: frozenset(at for at, (_, need) in enumerate(service.needs) if need.fits(name)) for name in named}
    first_to_take = {calls: name for name, calls in reversed(takes.items())}
    return sorted(
        name for calls, name in first_to_take.items() if not any(calls < other for other in first_to_take)
    ) or [""]


def roster_limits(request: Request, setting: Setting, sites: Limits, offer: Offer, hours: float | None) -> RosterLimits:
    """Today's own duties join those on offer where crews must stay, or where a loss is measured against them."""
    today, costs = setting.today, dict(offer.costs)
    for name in ("KEEP_CREWS", "MAX_LOSS"):
        if not request.is_default(name):
            if today is None:
                raise InputError(f"{request.parameters[name]} needs today's stations. Give EXISTING or ROSTER.")
            costs.update({duty: _like_cost(duty, offer.costs) for duty in duties_of(today) if duty not in costs})
    duties = tuple(sorted(costs, key=str))
    most = dict.fromkeys(offer.costs, UNLIMITED) if offer.most is None else offer.most
    return RosterLimits(
        sites,
        duties,
        cost=np.array([costs[duty] for duty in duties]),
        most=np.array([most.get(duty, 0) for duty in duties]),
        kept=counts_of(today if today and request["KEEP_CREWS"] else Roster(len(sites.capacity), ()), duties),
        hours=hours,
        type_shares=offer.type_shares,
        classes=setting.service.classes if offer.most is None else (),
    )


def _like_cost(duty: Duty, costs: Mapping[Duty, float]) -> float:
    """By the hour, as the shifts on offer for its type, or else as all of them."""
    alike = [each for each in costs if each.type == duty.type] or list(costs)
    return duty.shift.weekly_hours * float(np.mean([costs[each] / each.shift.weekly_hours for each in alike]))


def refuse_unmet_needs(service: Service, duties: Sequence[Duty], source: str) -> None:
    """`source` starts a sentence about where the duties come from."""
    crews = one_of_each(duties)
    if (gaps := crews.periods.sum(axis=0) == 0).any():
        raise InputError(f"{source} has no shift {hours_in_words(crews, gaps)}. Add one that covers those hours.")
    for each in (each for each in service.classes if each.share):
        for need in each.needs:
            fitting, wanted = (
                np.array([need.fits(duty.type) for duty in duties]),
                " or ".join(sorted(need.types - {"*"})),
            )
            if not fitting.any():
                raise InputError(
                    f"{need.origin}: class '{each.name}' needs a vehicle of type {wanted}, and the plan's types are: "
                    f"{some_of(sorted({duty.type or '(none)' for duty in duties}))}. Correct the row, or add the type."
                )
            if (gaps := crews.periods[fitting].sum(axis=0) == 0).any():
                raise InputError(
                    f"{source} has no shift of type {wanted} {hours_in_words(crews, gaps)}, and class '{each.name}' "
                    "needs one. Add one that covers those hours."
                )
