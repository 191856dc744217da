"""The colours and plain labels of every map, in QGIS and in the report.

Hues come from the colour-blind-safe schemes of Paul Tol, Okabe and Ito, and ColorBrewer. Districts are pale and
whatever is not covered is dark, so that the two also differ in greyscale.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints

INK = "#1b2733"
PLAN = "#0072b2"
TODAY = "#8a939b"
ACCENT = "#d55e00"
NO_VALUE = "#c8ccd0"
ROAD = "#59636d"
BORDER = "#33223f"
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#1b2733")
FLEETS = (PLAN, TODAY, *SERIES[1:])  # the subject of a chart, and what it is compared with
DISTRICTS = ("#77aadd", "#eedd88", "#44bb99", "#ffaabb", "#bbcc33", "#99ddff", "#b5e6cf", "#fdb863")


@dataclass(frozen=True)
class Swatch:
    label: str
    colour: str


@dataclass(frozen=True)
class Band:
    """The values from `low` up to, but not including, `high`."""

    low: float
    high: float
    label: str
    colour: str


STATUS = {
    "covered": Swatch("Covered", DISTRICTS[0]),
    "no_capacity": Swatch("Not covered: stations in range full", "#cc3311"),
    "no_station": Swatch("Not covered: no station in range", "#5e2a84"),
    "out_of_range": Swatch("Not covered: no site in range", "#1a1a1a"),
    "invalid": Swatch("Left out: unusable row", "#8c8c8c"),
}

CHANGE = {
    "kept": Swatch("Kept", "#004488"),
    "new": Swatch("New", "#ddaa33"),
    "closed": Swatch("Closed", "#ffffff"),
}

# Of `on_time`, in percent.
ON_TIME = (
    Band(-np.inf, 25, "Under 25%", "#b35806"),
    Band(25, 50, "25 to 50%", "#f1a340"),
    Band(50, 75, "50 to 75%", "#fee0b6"),
    Band(75, 90, "75 to 90%", "#a6cbe3"),
    Band(90, np.inf, "90% or more", "#3783bb"),
)

# A response that moves by less than this many minutes counts as the same.
SAME_MINUTES = 0.5

# Of `gain_min`: minutes sooner than today.
GAIN = (
    Band(-np.inf, -2, "Over 2 min slower", "#b2182b"),
    Band(-2, -SAME_MINUTES, f"{SAME_MINUTES:g} to 2 min slower", "#f4a582"),
    Band(-SAME_MINUTES, SAME_MINUTES, "About the same", "#e9e9e6"),
    Band(SAME_MINUTES, 2, f"{SAME_MINUTES:g} to 2 min faster", "#92c5de"),
    Band(2, np.inf, "Over 2 min faster", "#2166ac"),
)
LESS_OFTEN = Swatch("Less often in time", "#c2a5cf")


def band_of(bands: tuple[Band, ...], values: Floats) -> Ints:
    """Each value's position among the bands, and -1 for NaN."""
    values = np.asarray(values, dtype=float)
    return np.where(np.isnan(values), -1, np.searchsorted([band.low for band in bands[1:]], values, side="right"))


def station_colours(lonlat: Floats) -> list[str]:
    """A district colour for each station. With more stations than colours, twins are kept far apart."""
    places = np.nan_to_num(np.asarray(lonlat, dtype=float).reshape(-1, 2))
    if len(places):
        places = places * [np.cos(np.radians(places[:, 1].mean())), 1.0]
    chosen = np.arange(len(places)) % len(DISTRICTS)
    for station in range(len(DISTRICTS), len(places)):
        distance = np.hypot(*(places[:station] - places[station]).T)
        if distance.any():
            nearest_twin = np.full(len(DISTRICTS), np.inf)
            np.minimum.at(nearest_twin, chosen[:station], distance)
            chosen[station] = nearest_twin.argmax()
    return [DISTRICTS[index] for index in chosen]
