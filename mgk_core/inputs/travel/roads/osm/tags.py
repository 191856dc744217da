"""Tells whether a road layer is OpenStreetMap's, and finds its tags: in fields of their own, or packed into one."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

from .....common.errors import InputError
from .....common.layers import Layer
from .....common.monitor import Monitor
from ...options import OsmRules, TravelOptions
from ..codes import OSM_SPEED_NAMES, OWN_SPEED_NAMES, field_named, several, texts_of
from .classes import MOTOR_KMH, NOT_MOTOR, WIDE_ENOUGH, plain_class

ACCESS_KEYS = ("emergency", "motorcar", "motor_vehicle", "vehicle", "access")  # the most particular first
_SPEED_KEYS = ("maxspeed", "maxspeed:forward", "maxspeed:backward")
_KEYS = ("highway", "oneway", "junction", "service", *_SPEED_KEYS, *ACCESS_KEYS)
_CUT_NAMES = {"motor_vehicle": ("motor_vehi",)}  # by a shapefile
_PACKED_NAMES = ("other_tags", "all_tags", "tags")
_ID_NAMES = ("osm_id", "full_id", "osmid")
_PACKED_TAG = re.compile(rf"""["']({"|".join(_KEYS)})["']\s*(?:=>|:)\s*["']([^"']*)""")  # hstore or JSON
_ROWS_PER_CHECK = 50_000


@dataclass(frozen=True, eq=False)
class Tags:
    """Ways have few different sets of the tags that matter, so each set is held once.

    A line with no OpenStreetMap id, in a layer that has them, is tagged `added`: someone drew it in.
    """

    sets: list[dict[str, str]]
    of_row: list[int]
    fields: list[str]  # those that the tags came from


def class_fields(roads: Layer, options: TravelOptions) -> tuple[str | None, str | None]:
    """The field of classes and that of packed tags, which tell what kind of layer this is."""
    if options.osm_rules == OsmRules.OFF:
        return None, None
    return field_named(roads.fields, ("highway", "fclass")), field_named(roads.fields, _PACKED_NAMES)


def read_tags(roads: Layer, texts: dict[str, list[str]], options: TravelOptions, monitor: Monitor) -> Tags | None:
    """None for a layer that is to be taken as it is. `texts` has the cells of `class_fields`."""
    class_field, packed_field = class_fields(roads, options)
    packed = _unpack(texts[packed_field], monitor) if packed_field else [()] * roads.count
    classes = texts[class_field] if class_field else [dict(own).get("highway", "") for own in packed if own]
    id_field = field_named(roads.fields, _ID_NAMES)
    if not _rules_apply(roads, Counter(classes), bool(id_field), bool(packed_field), options):
        if options.class_speeds:
            monitor.warn(f"CLASS_SPEEDS is not used, because layer '{roads.name}' is not read as OpenStreetMap's.")
        return None
    field_of = {key: field_named(roads.fields, (key, *_CUT_NAMES.get(key, ()))) for key in _KEYS}
    chosen = options.speed_field and field_named([options.speed_field], OSM_SPEED_NAMES)
    field_of.update(highway=class_field, maxspeed=chosen or field_named(roads.fields, OSM_SPEED_NAMES), added=id_field)
    found = {key: field for key, field in field_of.items() if field}
    unread = [field for field in dict.fromkeys(found.values()) if field not in texts]
    texts = {**texts, **dict(zip(unread, map(texts_of, roads.read(unread) if unread else ())))}
    if id_field:
        texts[id_field] = ["" if text else "yes" for text in texts[id_field]]
    number: dict[tuple, int] = {}
    rows = zip(packed, *(texts[field] for field in found.values()))
    of_row = [number.setdefault(row, len(number)) for row in rows]
    monitor.check()
    sets = [{**dict(own), **{key: cell for key, cell in zip(found, cells) if cell}} for own, *cells in number]
    return Tags(sets, of_row, list(found.values()))


def _unpack(texts: list[str], monitor: Monitor) -> list[tuple[tuple[str, str], ...]]:
    packed: list[tuple[tuple[str, str], ...]] = []
    for first in range(0, len(texts), _ROWS_PER_CHECK):
        monitor.check()
        packed += [tuple(_PACKED_TAG.findall(text)) for text in texts[first : first + _ROWS_PER_CHECK]]
    return packed


def _rules_apply(roads: Layer, lines_with: Counter[str], has_id: bool, is_packed: bool, options: TravelOptions) -> bool:
    untagged = lines_with.pop("", 0)
    first_class = {text: plain_class(several(text)[0]) for text in lines_with}
    motor = sum(count for text, count in lines_with.items() if first_class[text] in MOTOR_KMH)
    others = sum(count for text, count in lines_with.items() if first_class[text] in NOT_MOTOR)
    if options.osm_rules == OsmRules.ON and not lines_with:
        raise InputError(
            f"Layer '{roads.name}' has no class of road in a field 'highway' or 'fclass', so OpenStreetMap's rules "
            "cannot be followed. Set OSM_RULES to automatic or off."
        )
    if options.osm_rules != OsmRules.AUTOMATIC:
        return options.osm_rules == OsmRules.ON
    # Other sources have fields of these names too, with classes of their own.
    is_osm = (has_id and is_packed) or motor + others > (0.5 if has_id or is_packed else 0.9) * sum(lines_with.values())
    has_paths = bool(set(first_class.values()) & (NOT_MOTOR - WIDE_ENOUGH))
    has_other_lines = bool(untagged and (is_packed or field_named(roads.fields, ("railway", "waterway", "barrier"))))
    # Among motor roads alone, a class field by itself shows no download, and someone who has worked out speeds has
    # applied their own rules.
    tag_fields = sum(bool(field_named(roads.fields, (key,))) for key in (*_KEYS[1:], "fclass", "speed_kph"))
    own_speeds = options.speed_field and not field_named([options.speed_field], OSM_SPEED_NAMES)
    is_raw = (has_id or is_packed or tag_fields > 1) and not (own_speeds or field_named(roads.fields, OWN_SPEED_NAMES))
    return is_osm and (has_paths or has_other_lines or is_raw or bool(options.class_speeds))
