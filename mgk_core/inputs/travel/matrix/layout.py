"""Which fields of a travel table hold what, and in which unit: from the options, or from names that leave no doubt."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

from ....common.errors import InputError
from ....common.geodesy import KM_PER_MILE
from ....common.layers import Layer
from ....common.monitor import Monitor
from ....common.words import some_of
from ..options import TravelOptions


class Unit(NamedTuple):
    word: str
    is_time: bool
    size: float  # in minutes or km
    spellings: tuple[str, ...]  # as the last word of a field's name


# In the order of MATRIX_UNIT.
UNITS = MINUTES, SECONDS, HOURS, METRES, KM, MILES = (
    Unit("minutes", True, 1.0, ("minutes", "mins", "min")),
    Unit("seconds", True, 1 / 60, ("seconds", "secs", "sec", "s")),
    Unit("hours", True, 60.0, ("hours", "hrs", "hr", "h")),
    Unit("metres", False, 0.001, ("metres", "meters", "m")),
    Unit("km", False, 1.0, ("kilometres", "kilometers", "km")),
    Unit("miles", False, KM_PER_MILE, ("miles", "mi")),
)

_QNEAT3 = ("origin_id", "destination_id", "total_cost")
_QGIS = ("InputID", "TargetID", "Distance")
_PGROUTING = ("start_vid", "end_vid", "agg_cost")
_ID_FIELDS = (
    ("site_id", "demand_id"),
    _QNEAT3[:2],
    _QGIS[:2],
    _PGROUTING[:2],
    ("from_id", "to_id"),
    ("OriginOID", "DestinationOID"),
    ("origin_id", "dest_id"),
    ("origin", "destination"),
    ("source", "target"),
    ("from", "to"),
    ("site", "demand"),
)
_COST_FIELDS = ("total_cost", "agg_cost", "cost", "travel_time", "Total_Time", "Total_TravelTime", "time", "duration")
_DISTANCE_FIELDS = ("distance", "dist", "Total_Distance", "Total_Length")
_TIME_WORD = re.compile("time|dur", re.IGNORECASE)
_DISTANCE_WORD = re.compile("dist|leng", re.IGNORECASE)
_SHAPEFILE_LETTERS = 10


@dataclass(frozen=True)
class Layout:
    site: str
    demand: str
    cost: str
    unit: Unit
    distance: tuple[str, Unit] | None  # a field of distances beside a cost that is a time
    ids_are_nodes: bool  # a site and a point with one id are at one node of the other tool's network


def read_layout(table: Layer, options: TravelOptions, monitor: Monitor) -> Layout:
    chosen_unit = None if options.matrix_unit is None else UNITS[options.matrix_unit]
    site, demand = _id_fields(table, options.matrix_site, options.matrix_demand)
    others = [field for field in table.fields if field not in (site, demand)]
    cost = options.matrix_cost or _cost_field(table, others, chosen_unit)
    if len({site, demand, cost}) < 3:
        raise InputError(
            f"The site, demand and cost fields of table '{table.name}' are '{site}', '{demand}' and '{cost}'. "
            "Choose three different fields."
        )
    unit, reason = _unit(table, (site, demand, cost), chosen_unit, monitor)
    guessed = None in (options.matrix_site, options.matrix_demand, options.matrix_cost)
    monitor.info(
        f"Travel is from table '{table.name}': site '{site}', demand point '{demand}', cost '{cost}'"
        f"{' (guessed from the field names)' if guessed else ''}, in {unit.word}{reason}."
    )
    distances = [(field, named) for field in others if (named := unit_in_name(field)) and not named.is_time]
    distance = distances[0] if unit.is_time and len(distances) == 1 and distances[0][0] != cost else None
    return Layout(site, demand, cost, unit, distance, _are((site, demand), _PGROUTING))


def unit_in_name(field: str) -> Unit | None:
    """The unit that a name ends with, unless the rest of it disagrees, as in time_m and dist_min."""
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", field) or [""]
    last = words[-1].casefold()
    is_cut = len(field) == _SHAPEFILE_LETTERS and len(last) > 2
    for unit in UNITS:
        if any(last == spelling or (is_cut and spelling.startswith(last)) for spelling in unit.spellings):
            return None if (_DISTANCE_WORD if unit.is_time else _TIME_WORD).search(field) else unit
    return None


def _is(field: str, name: str) -> bool:
    """Whether a field has this name, in any letter case and spacing, or as a shapefile cuts it."""
    own, whole, cut = (re.sub(r"[\W_]", "", text.casefold()) for text in (field, name, name[:_SHAPEFILE_LETTERS]))
    return own in (whole, cut)


def _are(fields: tuple[str, ...], names: tuple[str, ...]) -> bool:
    return all(map(_is, fields, names))


def _named(fields: list[str], *names: str) -> list[str]:
    return [field for field in fields if any(_is(field, name) for name in names)]


def _id_fields(table: Layer, site: str | None, demand: str | None) -> tuple[str, str]:
    found = {
        (own_site, own_demand)
        for site_name, demand_name in _ID_FIELDS
        for own_site in ([site] if site else _named(table.fields, site_name))
        for own_demand in ([demand] if demand else _named(table.fields, demand_name))
    }
    if len(found) != 1:
        raise _in_doubt(table, "name the site and the demand point", "MATRIX_SITE and MATRIX_DEMAND")
    return found.pop()


def _cost_field(table: Layer, fields: list[str], chosen_unit: Unit | None) -> str:
    """A time rather than a distance, unless the chosen unit is a distance."""
    named = {field: unit for field in fields if (unit := unit_in_name(field))}
    times = [field for field, unit in named.items() if unit.is_time] + _named(fields, *_COST_FIELDS)
    distances = [field for field, unit in named.items() if not unit.is_time] + _named(fields, *_DISTANCE_FIELDS)
    found = (times or distances) if chosen_unit is None or chosen_unit.is_time else (distances or times)
    if len(found) > 1 and chosen_unit is not None:
        found = [field for field in found if named.get(field) == chosen_unit]
    if len(found) != 1:
        raise _in_doubt(table, "holds the time or distance", "MATRIX_COST")
    return found[0]


def _in_doubt(table: Layer, role: str, parameters: str) -> InputError:
    return InputError(
        f"The names in table '{table.name}' do not show which of its fields {role}. Set {parameters} from: "
        f"{some_of(table.fields, 20)}. The table needs one row for each site and demand point."
    )


def _unit(table: Layer, fields: tuple[str, str, str], chosen: Unit | None, monitor: Monitor) -> tuple[Unit, str]:
    """The cost's unit, and how it is known."""
    cost = fields[2]
    where = f"Table '{table.name}', field '{cost}'"
    named = METRES if _are(fields, _QGIS) else unit_in_name(cost)
    if chosen is not None:
        if named not in (None, chosen):
            monitor.warn(f"{where} is read in {chosen.word}, as MATRIX_UNIT says, though its name means another unit.")
        return chosen, ""
    if named is not None:
        return named, " (guessed from the field's name)"
    if _are(fields, _QNEAT3):
        raise InputError(
            f"{where} looks like QNEAT3's, which is in seconds for the fastest path and in metres for the shortest. "
            "Say which with the table's unit (MATRIX_UNIT)."
        )
    if _DISTANCE_WORD.search(cost):
        raise InputError(f"{where} is a distance, and its name gives no unit. Set the table's unit (MATRIX_UNIT).")
    return MINUTES, " (assumed: set MATRIX_UNIT if it is not)"
