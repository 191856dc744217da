"""Holds a travel table against the map: no drive beats the straight line by much, or takes far longer than a walk."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....common.arrays import Bools, Floats, Ints
from ....common.errors import InputError
from ....common.monitor import Monitor
from ....common.words import counted
from ....model.times import Places
from .geometry import NO_FIT, Fit, like_no_route, sample, straight_km, typical_kmh
from .layout import Layout
from .units import UNITS, Unit

# Measured along the straight line. A helicopter's table passes, and so does a walker's.
SLOWEST_KMH, FASTEST_KMH = 3.0, 350.0
# Road distance over straight-line distance. Feet taken for metres give 3.28 or more.
LEAST_DETOUR, MOST_DETOUR = 0.9, 3.0
_NEAR_KM = 0.2  # a router may move a place this far to its road, so shorter pairs show nothing
_START_MINUTES = 10.0  # what a table may add to every drive, such as turnout
_NO_ROUTE_SLOWER = 4  # times the table's typical pace
_WEEK = 7 * 24 * 60
_UNRELATED = 0.2  # a correlation
_ROWS_TO_JUDGE_IDS = 30


@dataclass(frozen=True, eq=False)
class Rows:
    """A table's rows whose ids are known."""

    sites: Places
    points: Places
    site: Ints
    point: Ints

    @cached_property
    def straight_km(self) -> Floats:
        return straight_km(self.sites, self.points, self.site, self.point)

    def example(self, row: int | np.integer, cost: Floats, unit: Unit) -> str:
        apart = f", {self.straight_km[row]:,.3g} km away" if np.isfinite(self.straight_km[row]) else ""
        site, point = self.sites.ids[self.site[row]], self.points.ids[self.point[row]]
        return f"{cost[row]:,.10g} {unit.word} from site {site} to point {point}{apart}"


def checked_costs(layout: Layout, rows: Rows, cost: Floats, monitor: Monitor) -> Floats:
    """The costs, infinite where the table means "no route". A table that cannot be right is refused."""
    where = f"Table '{layout.table}', field '{layout.cost}'"
    no_route = _no_route(layout, rows, cost)
    if no_route.any():
        monitor.warn(
            f"{where} is far too large for a drive in {counted(no_route.sum(), 'row')}, such as "
            f'{rows.example(no_route.argmax(), cost, layout.unit)}. That is taken for "no route": such a pair is '
            "unreachable."
        )
        cost = np.where(no_route, np.inf, cost)
    monitor.check()
    fit = Fit.of(cost, rows.straight_km)
    # Only a table that belongs to this map can show its unit, and it must plainly do so to overrule a stated one.
    is_unrelated = fit.rows > 0 and fit.correlation < _UNRELATED
    refuse = not layout.is_abstract and (fit.beats(NO_FIT) if layout.unit_is_stated else not is_unrelated)
    if not check_unit(where, layout.unit, rows, cost, refuse, monitor):
        return cost
    if not layout.unit.is_time and not layout.unit_is_stated:
        _warn_if_stretched(where, cost * layout.unit.size, rows.straight_km, monitor)
    too_quick = _too_quick(cost * layout.unit.size, rows.straight_km - 1.0, layout.unit)
    if fit.rows >= _ROWS_TO_JUDGE_IDS and is_unrelated:
        monitor.warn(
            f"{where} does not grow with the distance between its places. Check that SITE_ID and DEMAND_ID are the "
            "fields that the table was made with (unset, feature ids are used)."
        )
    elif too_quick.any():
        monitor.warn(
            f"{where} is less than any vehicle could manage in {counted(too_quick.sum(), 'row')}, such as "
            f"{rows.example(too_quick.argmax(), cost, layout.unit)}. These are used as they are. If they stand for "
            '"no route", empty them.'
        )
    return cost


def check_unit(where: str, unit: Unit, rows: Rows, cost: Floats, refuse: bool, monitor: Monitor) -> bool:
    """Whether most rows are possible in this unit. If not, say so, with the units in which they would be."""
    judged = np.flatnonzero(np.isfinite(cost) & (cost > 0) & (rows.straight_km > _NEAR_KM))
    judged = judged[sample(len(judged))]
    own, km = cost[judged], rows.straight_km[judged]

    def is_possible(other: Unit) -> bool:
        amount = own * other.size
        return not any(2 * wrong(amount, km, other).sum() > len(km) for wrong in (_too_quick, _too_slow))

    if is_possible(unit):
        return True
    middle = judged[np.argsort(own / km, kind="stable")[len(km) // 2]]
    ratio = cost[middle] * unit.size / rows.straight_km[middle]
    means = f"a speed of {60 / ratio:,.3g} km/h" if unit.is_time else f"{ratio:.3g} times the straight line"
    fitting = " or ".join(other.word for other in UNITS if (unit.is_time or not other.is_time) and is_possible(other))
    remedy = f"It would fit the map in {fitting}: set its unit (MATRIX_UNIT)." if fitting else "No unit fits the map."
    fault = (
        f"{where} gives impossible speeds in {unit.word}: a typical row has {rows.example(middle, cost, unit)}, which "
        f"is {means}. {remedy} A table in degrees must be made again, from layers in a projected CRS."
    )
    if refuse:
        raise InputError(f"{fault} If it is right as it is, turn MATRIX_CHECK off.")
    monitor.warn(fault)
    return False


def _warn_if_stretched(where: str, km: Floats, straight: Floats, monitor: Monitor) -> None:
    """Detours vary from pair to pair, and a map's scale does not."""
    judged = np.flatnonzero(np.isfinite(km) & (straight > _NEAR_KM))
    judged = judged[sample(len(judged))]
    if len(judged) < 3:
        return
    low, ratio, high = np.percentile(km[judged] / straight[judged], [10, 50, 90])
    if high - low < 0.02 * ratio and ratio > 1.05:
        monitor.warn(
            f"{where} is {ratio:.3g} times the straight line in nearly every row, as if it were measured on a map that "
            "stretches distances, such as Web Mercator. If so, make it again from layers in a local projected CRS."
        )


def _too_quick(amount: Floats, km: Floats, unit: Unit) -> Bools:
    return amount < (km - _NEAR_KM) * (60 / FASTEST_KMH if unit.is_time else LEAST_DETOUR)


def _too_slow(amount: Floats, km: Floats, unit: Unit) -> Bools:
    return amount > (_START_MINUTES + km * 60 / SLOWEST_KMH if unit.is_time else km * MOST_DETOUR)


def _no_route(layout: Layout, rows: Rows, cost: Floats) -> Bools:
    """A remote place has a large cost too, but at the pace of the rest. With no map, only a week's drive is absurd."""
    suspect = like_no_route(cost, layout.minutes_each)
    if not suspect.any():
        return suspect
    km = rows.straight_km
    usual, own = typical_kmh(cost[~suspect], km[~suspect]), typical_kmh(cost[suspect], km[suspect])
    if np.isnan(usual) or np.isnan(own):
        rest = cost.max(initial=0.0, where=np.isfinite(cost) & ~suspect)
        return suspect & (cost > max(_WEEK / layout.minutes_each, 100 * rest))
    return suspect & (own * _NO_ROUTE_SLOWER < usual)
