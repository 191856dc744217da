"""The table of which vehicles work where and when."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from ...common.layers import Layer, Shape
from ...common.monitor import Monitor
from ...common.words import counted, some_of
from ...model.roster import Crew, Roster, Shift
from ...model.study import Sites
from ...model.week import EVERY_DAY, HOURS_A_DAY, HOURS_A_WEEK
from ..parsing.ids import IdIndex
from .clock import days_of, hours_of, time_of_day
from .rows import Row, rows_of

SHIFT_COLUMNS = ("start", "hours", "end", "days")
ROSTER_COLUMNS = ("vehicles", "type", *SHIFT_COLUMNS)


def read_roster(layer: Layer, sites: Sites, monitor: Monitor, today_ids: Sequence[Any] = ()) -> Roster:
    # A plan's roster carries its sites' own fields, so only a plain table is told of columns that are not used.
    rows = rows_of(layer, ["site_id"], ROSTER_COLUMNS, monitor if layer.shape == Shape.NONE else None)
    if not any("vehicles" in row.cells for row in rows):
        monitor.info(f"Layer '{layer.name}' has no column 'vehicles', so each row is one vehicle.")
    roster = roster_of(rows, sites, today_ids)
    monitor.info(
        f"Roster, from layer '{layer.name}': {counted(roster.weekly_hours, 'vehicle-hour')} a week at "
        f"{counted((roster.vehicles > 0).sum(), 'station')}."
    )
    return roster


def roster_of(rows: Sequence[Row], sites: Sites, today_ids: Sequence[Any] = ()) -> Roster:
    """In an order that does not depend on the table's. Rows that differ only in their vehicles are added up."""
    each_is_one = not any("vehicles" in row.cells for row in rows)
    vehicles: Counter[tuple[int, str, Shift]] = Counter()
    for row, site in zip(rows, sites_of(rows, sites, today_ids)):
        count = 1 if each_is_one else row.count("vehicles")
        if count:
            vehicles[site, row.text("type").casefold(), read_shift(row)] += count
    crews = (Crew(site, count, kind, shift) for (site, kind, shift), count in vehicles.items())
    return Roster(len(sites.places), tuple(sorted(crews, key=lambda crew: (crew.site, crew.type, str(crew.shift)))))


def sites_of(rows: Sequence[Row], sites: Sites, today_ids: Sequence[Any] = ()) -> list[int]:
    """Each row's site. `today_ids` are the sites' ids in the layer of today's stations, which may stand in."""

    def found(ids: Iterable[Any]) -> list[int]:
        index = IdIndex(list(ids))
        return [index.find(row.cells.get("site_id")) for row in rows]

    by_id, by_today = found(sites.places.ids), found(today_ids)
    if min(by_today) >= 0 and not (min(by_id) >= 0 and sites.existing[by_id].all()):
        return by_today
    for row, site in zip(rows, by_id):
        if site < 0:
            raise row.fault(
                f"there is no site '{row.text('site_id')}'. Those in layer '{sites.places.layer_name}' are "
                f"{some_of(sites.places.ids)}. Correct the row, or choose the sites' id field (SITE_ID)."
            )
    return by_id


def read_shift(row: Row) -> Shift:
    start = row.read("start", time_of_day, "a time of day, such as 7 or 07:30", 0.0)
    hours = row.read("hours", hours_of, "the shift's length, such as 12 or 7:30", float(HOURS_A_DAY))
    if "end" in row.cells:
        until_end = (row.read("end", time_of_day, "a time of day, such as 19 or 19:30") - start) % HOURS_A_DAY
        if "hours" in row.cells and abs(until_end - hours % HOURS_A_DAY) > 1e-3:
            raise row.fault(f"'end' is not {hours:g} hours after 'start'. Correct one of them, or leave 'end' out.")
        hours = hours if "hours" in row.cells else until_end or HOURS_A_DAY
    if not 1 / 60 <= hours <= HOURS_A_WEEK:
        raise row.fault(f"the shift lasts {hours:g} hours. Give it a length above 0, and of at most {HOURS_A_WEEK}.")
    # To the second, so that a shift that ends as another starts leaves no gap in the last digits.
    start, hours = (round(3600 * value) / 3600 for value in (start, hours))
    return Shift(start, float(hours), row.read("days", days_of, "days such as Mon-Fri, or Sat, Sun", EVERY_DAY))
