"""How a map colours the demand: by station, by the chance of help in time, or by the change from today."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Bools
from ..columns import made, numbers
from ..tables import COVERED
from . import palette
from .scene import Scene

# So that the reasons differ in shape as well as in colour.
_STATUS_MARKERS = {"no_capacity": "s", "no_station": "^", "out_of_range": "P", "invalid": "."}


@dataclass(frozen=True, eq=False)
class Shade:
    rows: Bools
    colour: str
    label: str = ""  # without one, it is left out of the legend
    marker: str = "o"


@dataclass(frozen=True, eq=False)
class Theme:
    title: str
    shades: list[Shade]
    by_station: bool = False


def main_theme(scene: Scene) -> Theme:
    """A plan with a waiting limit is about who is covered, and an evaluation about who is reached in time."""
    is_evaluation = made(scene.demand, "on_time") and not made(scene.stations, "wait_prob")
    return on_time(scene) if is_evaluation else districts(scene)


def districts(scene: Scene) -> Theme:
    status = np.array(scene.demand.values("status"))
    served = np.unique(scene.station_of[scene.station_of >= 0])
    colour_of = np.full(scene.stations.count + 1, "", dtype=object)
    colour_of[served] = palette.station_colours(scene.plane.to_lonlat(scene.station_xy[served]))
    colours = np.where(status == COVERED, colour_of[scene.station_of], "")
    shades = [Shade(colours == colour, colour) for colour in palette.DISTRICTS]
    for name, marker in _STATUS_MARKERS.items():
        shades.append(Shade(status == name, palette.STATUS[name].colour, palette.STATUS[name].label, marker))
    return Theme("Who is covered", [shade for shade in shades if shade.rows.any()], by_station=True)


def on_time(scene: Scene) -> Theme:
    return _banded("Chance of help in time", palette.ON_TIME, scene, "on_time")


def gain(scene: Scene, worse: Bools) -> Theme:
    """`worse` rows that are no slower on average have lost by their chance of help in time."""
    theme = _banded("Response against today", palette.GAIN, scene, "gain_min")
    by_chance = worse & ~(numbers(scene.demand, "gain_min") < -palette.SAME_MINUTES)
    shades = [replace(shade, rows=shade.rows & ~by_chance) for shade in theme.shades]
    if by_chance.any():
        shades.insert(2, Shade(by_chance, palette.LESS_OFTEN.colour, palette.LESS_OFTEN.label))
    return Theme(theme.title, shades)


def _banded(title: str, bands: tuple[palette.Band, ...], scene: Scene, field: str) -> Theme:
    band = palette.band_of(bands, numbers(scene.demand, field))
    shades = [Shade(band == position, each.colour, each.label) for position, each in enumerate(bands)]
    if (band[scene.shown] < 0).any():
        shades.append(Shade(band < 0, palette.NO_VALUE, "No figure", "P"))
    return Theme(title, shades)
