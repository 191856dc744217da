"""Travel between a study's sites and demand points, looked up in a long table."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Floats, Ints
from ....common.errors import InputError
from ....common.layers import Column, Layer
from ....common.monitor import Monitor
from ....common.ordering import run_starts
from ....common.words import counted
from ....model.times import DECIMALS, UNLIMITED, Places, Range, TravelTimes
from ...parsing.numbers import parse_numbers
from ...places import is_placed, refuse_if_larger
from ..collect import Pairs
from ..options import TravelOptions
from ..straight import StraightRouter
from .geometry import typical_kmh
from .id_fields import choose_id_fields
from .layout import Layout, read_layout
from .match import match_ids
from .plausibility import Rows, check_unit, checked_costs
from .same_place import with_same_places

MAX_ROWS = 20_000_000


class MatrixRouter:
    def __init__(self, table: Layer, options: TravelOptions, sites: Places, points: Places, monitor: Monitor) -> None:
        refuse_if_larger(table, MAX_ROWS, "Filter it to the pairs within range, or make it for fewer sites or points.")
        self._speed_kmh = options.speed_kmh
        self._straight = StraightRouter(sites, points, self._speed_kmh)
        layout = read_layout(table, options, monitor)
        rows, pairs = _read_pairs(table, layout, options, sites, points, monitor)
        monitor.progress(0.9)
        typical = typical_kmh(pairs.minutes, rows.straight_km)
        self._typical_kmh = typical if np.isfinite(typical) else self._speed_kmh
        pairs = with_same_places(pairs, rows, layout.ids_are_nodes, self._typical_kmh, monitor)
        del rows
        pairs = _without_repeats(pairs, table.name, sites, points, monitor)
        pairs = _reachable(pairs, table.name, layout.cost, monitor)
        minutes, km = np.round(pairs.minutes, DECIMALS), np.round(pairs.km, DECIMALS)
        self._times = TravelTimes.from_pairs(len(sites), len(points), pairs.row, pairs.point, minutes, km)

    def times(self, monitor: Monitor, reach: Range = UNLIMITED, sites: Ints | None = None) -> TravelTimes:
        monitor.check()
        return (self._times if sites is None else self._times.of_sites(sites)).within(reach)

    def between(self, origins: Places, targets: Places, monitor: Monitor, reach: Range = UNLIMITED) -> TravelTimes:
        for places in (origins, targets):
            if not is_placed(places.lonlat).all():
                raise InputError(
                    f"A travel table has only the drives from sites to demand, and layer '{places.layer_name}' lacks "
                    "the geometry to estimate others. Give every feature a place."
                )
        monitor.info(
            "A travel table has only the drives from sites to demand, so others are in straight lines at "
            f"{self._typical_kmh:.3g} km/h, the table's typical speed."
        )
        return StraightRouter(origins, targets, self._typical_kmh).times(monitor, reach)

    def minutes_to_nearest(self, targets: Places, monitor: Monitor) -> Floats:
        monitor.info(
            f"A travel table has no drives to layer '{targets.layer_name}', so those are in straight lines at "
            f"{self._speed_kmh:.4g} km/h."
        )
        return self._straight.minutes_to_nearest(targets, monitor)


def _read_pairs(
    table: Layer, layout: Layout, options: TravelOptions, sites: Places, points: Places, monitor: Monitor
) -> tuple[Rows, Pairs]:
    """The rows whose ids are known. An unreachable pair has infinite minutes."""
    unit, speed_kmh = layout.unit, options.speed_kmh
    fields = [*(field for pair in layout.id_fields for field in pair), layout.cost, *(layout.distance or ())[:1]]
    fields = list(dict.fromkeys(fields))
    columns = dict(zip(fields, table.read(fields)))
    monitor.progress(0.6)
    likely_ids = [columns[field] for field in layout.id_fields[0]]
    cost = _costs(table.name, columns[layout.cost], likely_ids, monitor)
    site_field, demand_field = choose_id_fields(layout, columns, cost, sites, points, monitor)
    guessed = None in (options.matrix_site, options.matrix_demand, options.matrix_cost)
    monitor.info(
        f"Travel is from table '{table.name}': site '{site_field}', demand point '{demand_field}', cost "
        f"'{layout.cost}'{' (guessed from the field names)' if guessed else ''}, in {unit.word}{layout.unit_reason}."
    )
    site = match_ids(table.name, columns[site_field], sites, "SITE_ID", monitor)
    point = match_ids(table.name, columns[demand_field], points, "DEMAND_ID", monitor)
    known = (site >= 0) & (point >= 0)
    if not known.any():
        raise InputError(
            f"No row of table '{table.name}' has both a known site and a known point. Check the id fields."
        )
    rows = Rows(sites, points, site[known], point[known])
    cost = (checked_costs(layout, rows, cost[known], monitor) if layout.is_checked else cost[known]) * unit.size

    minutes, km = (cost, cost * speed_kmh / 60) if unit.is_time else (cost * 60 / speed_kmh, cost)
    if not unit.is_time:
        monitor.info(f"The table's distances are driven at {speed_kmh:.4g} km/h (SPEED).")
    elif layout.distance is None:
        say = monitor.info if options.max_distance is None else monitor.warn
        say(f"The table has only times, so a distance is taken as the time at {speed_kmh:.4g} km/h (SPEED).")
    else:
        field, length = layout.distance
        measured = np.where(np.isfinite(cost), _costs(table.name, columns[field], likely_ids, monitor)[known], np.inf)
        if layout.is_checked and options.max_distance is not None:
            check_unit(f"Table '{table.name}', field '{field}'", length, rows, measured, False, monitor)
        km = np.where(np.isfinite(measured), measured * length.size, km)
        monitor.info(f"Distances are from field '{field}', in {length.word}; an empty one is time × SPEED.")
    return rows, Pairs(rows.site, rows.point, minutes, km)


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
        monitor.info(f"{where} has no drive for {counted((~reachable).sum(), 'pair')}, taken as unreachable.")
    return pairs.take(reachable)
