"""Travel between a study's sites and demand points, looked up in a long table."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.errors import InputError
from ....common.geodesy import ground_km
from ....common.layers import Column, Layer
from ....common.monitor import Monitor
from ....common.ordering import run_starts
from ....common.words import counted
from ....model.times import DECIMALS, UNLIMITED, Places, Range, TravelTimes
from ...parsing.ids import IdIndex
from ...parsing.numbers import parse_numbers
from ...places import refuse_if_larger
from ..collect import Pairs
from ..options import TravelOptions
from ..straight import StraightRouter
from .layout import Layout, read_layout
from .match import match_ids

MAX_ROWS = 20_000_000
_SAME_PLACE_KM = 0.001


class MatrixRouter:
    def __init__(self, table: Layer, options: TravelOptions, sites: Places, points: Places, monitor: Monitor) -> None:
        refuse_if_larger(table, MAX_ROWS, "Filter it to the pairs within range, or make it for fewer sites or points.")
        self._speed_kmh = options.speed_kmh
        self._straight = StraightRouter(sites, points, self._speed_kmh)
        layout = read_layout(table, options, monitor)
        if layout.unit.is_time and layout.distance is None:
            say = monitor.info if options.max_distance is None else monitor.warn
            say(f"The table has only times, so a distance is taken as the time at {self._speed_kmh:.4g} km/h (SPEED).")
        pairs = _read_pairs(table, layout, sites, points, self._speed_kmh, monitor)
        monitor.progress(0.9)
        pairs = _with_self_pairs(pairs, layout, sites, points, monitor)
        pairs = _without_repeats(pairs, table.name, sites, points, monitor)
        pairs = _reachable(pairs, table.name, layout.cost, monitor)
        minutes, km = np.round(pairs.minutes, DECIMALS), np.round(pairs.km, DECIMALS)
        self._times = TravelTimes.from_pairs(len(sites), len(points), pairs.row, pairs.point, minutes, km)

    def times(self, monitor: Monitor, reach: Range = UNLIMITED, sites: Ints | None = None) -> TravelTimes:
        monitor.check()
        return (self._times if sites is None else self._times.of_sites(sites)).within(reach)

    def minutes_to_nearest(self, targets: Places, monitor: Monitor) -> Floats:
        monitor.info(
            f"A travel table has no drives to layer '{targets.layer_name}', so those are in straight lines at "
            f"{self._speed_kmh:.4g} km/h."
        )
        return self._straight.minutes_to_nearest(targets, monitor)


def _read_pairs(
    table: Layer, layout: Layout, sites: Places, points: Places, speed_kmh: float, monitor: Monitor
) -> Pairs:
    """The rows whose ids are known. An unreachable pair has infinite minutes."""
    distance = layout.distance
    columns = table.read([layout.site, layout.demand, layout.cost, *(distance[:1] if distance else ())])
    monitor.progress(0.6)
    site = match_ids(table.name, columns[0], sites, "SITE_ID", monitor)
    point = match_ids(table.name, columns[1], points, "DEMAND_ID", monitor)
    known = (site >= 0) & (point >= 0)
    if not known.any():
        raise InputError(
            f"No row of table '{table.name}' has both a known site and a known point. Check the id fields."
        )

    cost = _costs(table.name, columns[2], columns, monitor) * layout.unit.size
    minutes, km = (cost, cost * speed_kmh / 60) if layout.unit.is_time else (cost * 60 / speed_kmh, cost)
    if not layout.unit.is_time:
        monitor.info(f"The table's distances are driven at {speed_kmh:.4g} km/h (SPEED).")
    elif distance:
        measured = _costs(table.name, columns[3], columns, monitor) * distance[1].size
        km = np.where(np.isfinite(measured), measured, km)
        monitor.info(f"Distances are from field '{distance[0]}', in {distance[1].word}; an empty one is time × SPEED.")
    return Pairs(site[known], point[known], minutes[known], km[known])


def _costs(table_name: str, column: Column, ids: list[Column], monitor: Monitor) -> Floats:
    """Infinite for an empty cell."""
    where = f"Table '{table_name}', field '{column.name}'"
    costs = parse_numbers(column.values, where, monitor=monitor)
    monitor.check()
    negative = np.flatnonzero(costs < 0)
    if len(negative):
        row = negative[0]
        raise InputError(
            f"{where} is negative in {counted(len(negative), 'row')}, such as {costs[row]:g} from site "
            f"{ids[0].values[row]} to point {ids[1].values[row]}. Leave the cost of an unreachable pair empty."
        )
    return np.where(np.isnan(costs), np.inf, costs)


def _with_self_pairs(pairs: Pairs, layout: Layout, sites: Places, points: Places, monitor: Monitor) -> Pairs:
    """Some tools leave out every place's pair with itself. A table that has even one such row is taken at its word."""
    index = IdIndex(points.ids)
    twin = np.array([index.find(name) for name in sites.ids])
    if not layout.ids_are_nodes:
        km = ground_km(sites.lonlat, points.lonlat[twin])
        twin[~np.where(np.isnan(km), sites.layer_name == points.layer_name, km <= _SAME_PLACE_KM)] = -1
    own = np.flatnonzero(twin >= 0)
    if not len(own) or (twin[pairs.row] == pairs.point).any():
        return pairs
    monitor.info(f"The table has no row from a place to itself, so {counted(len(own), 'such pair')} took 0 minutes.")
    added = Pairs(own, twin[own], np.zeros(len(own)), np.zeros(len(own)))
    return Pairs(*map(np.concatenate, zip(pairs, added)))


def _without_repeats(pairs: Pairs, table_name: str, sites: Places, points: Places, monitor: Monitor) -> Pairs:
    """In order, and of a pair's several rows the quickest."""
    key = pairs.row.astype(np.int64) * len(points) + pairs.point
    order = np.argsort(key, kind="stable")
    monitor.check()
    firsts = run_starts(key[order])
    if len(firsts) < len(order):
        repeated = order[firsts[np.diff(firsts, append=len(order)) > 1]]
        site, point = pairs.row[repeated[0]], pairs.point[repeated[0]]
        monitor.warn(
            f"Table '{table_name}' has more than one row for {counted(len(repeated), 'pair')}, such as site "
            f"{sites.ids[site]} to point {points.ids[point]}. The quickest is used."
        )
        order = np.lexsort((pairs.km, pairs.minutes, key))
    return pairs.take(order[firsts])


def _reachable(pairs: Pairs, table_name: str, field: str, monitor: Monitor) -> Pairs:
    where, reachable = f"Table '{table_name}', field '{field}'", np.isfinite(pairs.minutes)
    if not reachable.any():
        monitor.warn(f"{where} is empty in every row, so nothing can be reached. Check MATRIX_COST.")
    elif not reachable.all():
        monitor.info(f"{where} is empty for {counted((~reachable).sum(), 'pair')}, taken as unreachable.")
    return pairs.take(reachable)
