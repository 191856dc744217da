"""Which fields of a travel table hold what, and in which unit: from the options, or from names that leave no doubt."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ....common.errors import InputError
from ....common.layers import Layer
from ....common.monitor import Monitor
from ....common.words import some_of
from ..options import TravelOptions
from .units import DISTANCE_WORD, METRES, MINUTES, SHAPEFILE_LETTERS, UNITS, Unit, unit_in_name

_QNEAT3 = ("origin_id", "destination_id", "total_cost")
_QGIS = ("InputID", "TargetID", "Distance")
_PGROUTING = ("start_vid", "end_vid", "agg_cost")
_ID_FIELDS = (
    ("site_id", "demand_id"),
    ("OriginOID", "DestinationOID"),
    _QNEAT3[:2],
    _QGIS[:2],
    _PGROUTING[:2],
    ("from_id", "to_id"),
    ("origin_id", "dest_id"),
    ("origin", "destination"),
    ("source", "target"),
    ("from", "to"),
    ("site", "demand"),
)
_COST_FIELDS = ("total_cost", "agg_cost", "cost", "travel_time", "Total_Time", "Total_TravelTime", "time", "duration")
_DISTANCE_FIELDS = ("distance", "dist", "Total_Distance", "Total_Length")
_LONGEST_RANGE = 300  # minutes


@dataclass(frozen=True)
class Layout:
    table: str
    id_fields: list[tuple[str, str]]  # the site's and the demand point's, in each way that names allow, likeliest first
    ids_are_chosen: bool
    ids_are_nodes: bool  # a site and a point with one id are at one node of the other tool's network
    cost: str
    unit: Unit
    unit_reason: str
    unit_is_stated: bool  # by the user or the field's name, and not assumed
    minutes_each: float  # in one unit of cost
    distance: tuple[str, Unit] | None  # a field of distances beside a cost that is a time
    is_checked: bool
    is_abstract: bool  # the user means the costs as plain numbers, as textbooks do with metres


def read_layout(table: Layer, options: TravelOptions, monitor: Monitor) -> Layout:
    chosen_unit = None if options.matrix_unit is None else UNITS[options.matrix_unit]
    id_fields = _id_fields(table, options.matrix_site, options.matrix_demand)
    site, demand = id_fields[0]
    others = [field for field in table.fields if not any(field in pair for pair in id_fields)]
    cost = options.matrix_cost or _cost_field(table, others, chosen_unit)
    if len({site, demand, cost}) < 3:
        raise InputError(
            f"The site, demand and cost fields of table '{table.name}' are '{site}', '{demand}' and '{cost}'. "
            "Choose three different fields."
        )
    unit, reason = _unit(table, (site, demand, cost), chosen_unit, monitor)
    distances = [(field, named) for field in others if (named := unit_in_name(field)) and not named.is_time]
    overruled = chosen_unit == MINUTES and bool(DISTANCE_WORD.search(cost))
    return Layout(
        table.name,
        id_fields,
        ids_are_chosen=bool(options.matrix_site or options.matrix_demand),
        ids_are_nodes=_are((site, demand), _PGROUTING),
        cost=cost,
        unit=unit,
        unit_reason=reason,
        unit_is_stated=bool(chosen_unit or unit_in_name(cost)),
        minutes_each=unit.size * (1.0 if unit.is_time else 60 / options.speed_kmh),
        distance=distances[0] if unit.is_time and len(distances) == 1 and distances[0][0] != cost else None,
        is_checked=options.matrix_check,
        is_abstract=overruled or (options.max_travel or 0) > _LONGEST_RANGE,
    )


def _is(field: str, name: str) -> bool:
    """Whether a field has this name, in any letter case and spacing, or as a shapefile cuts it."""
    own, whole, cut = (re.sub(r"[\W_]", "", text.casefold()) for text in (field, name, name[:SHAPEFILE_LETTERS]))
    return own in (whole, cut)


def _are(fields: tuple[str, ...], names: tuple[str, ...]) -> bool:
    return all(map(_is, fields, names))


def _named(fields: list[str], *names: str) -> list[str]:
    return [field for field in fields if any(_is(field, name) for name in names)]


def _id_fields(table: Layer, site: str | None, demand: str | None) -> list[tuple[str, str]]:
    found = [
        (own_site, own_demand)
        for site_name, demand_name in _ID_FIELDS
        for own_site in ([site] if site else _named(table.fields, site_name))
        for named in ([demand] if demand else _named(table.fields, demand_name))
        for own_demand in _cut_alike(table.fields, named)
    ]
    if not found:
        raise _in_doubt(table, "name the site and the demand point", "MATRIX_SITE and MATRIX_DEMAND")
    return list(dict.fromkeys(found))


def _cut_alike(fields: list[str], field: str) -> list[str]:
    """A shapefile numbers the names that it cuts alike, as Destinatio and Destinat_1. ArcGIS puts the true id last."""
    if len(field) != SHAPEFILE_LETTERS or field[-1].isdigit():
        return [field]
    numbered = re.compile(rf"{re.escape(field[:-2])}[_{re.escape(field[-2])}]\d", re.IGNORECASE)
    return [*filter(numbered.fullmatch, reversed(fields)), field]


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
    named = METRES if _are(fields, _QGIS) or _are((fields[1], fields[0], cost), _QGIS) else unit_in_name(cost)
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
    if DISTANCE_WORD.search(cost):
        raise InputError(f"{where} is a distance, and its name gives no unit. Set the table's unit (MATRIX_UNIT).")
    return MINUTES, " (assumed: set MATRIX_UNIT if it is not)"
