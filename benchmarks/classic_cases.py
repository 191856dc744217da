"""The paper's further models on the real cities: the inputs that each adds to the usual ones."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from mgk_core.api.frames.layer import FrameLayer
from mgk_core.jobs.request import Request

from .measure import SHARED
from .simulation_cities import city_request


def table(name: str, **columns: Any) -> FrameLayer:
    return FrameLayer(name, pd.DataFrame(columns))


def varied_city(city: str) -> Request:
    """The city with made-up fields: people who gather at the centre by day, slow main roads, and nine districts."""
    demand, roads = (gpd.read_file(SHARED / "data" / f"{city}.gpkg", layer=name) for name in ("demand", "roads"))
    place, people = demand.representative_point().get_coordinates().to_numpy(), demand["population"].to_numpy()
    away = np.hypot(*(place - np.average(place, axis=0, weights=people)).T)
    drawn = people * np.exp(-away / np.average(away, weights=people))
    demand["day"] = (drawn * people.sum() / drawn.sum()).round()
    demand["later"] = (people * (0.8 + 0.4 * away / np.average(away, weights=people))).round()
    thirds = [pd.qcut(axis, 3, labels=False) for axis in place.T]
    demand["ninth"] = 3 * thirds[0] + thirds[1]
    roads["rush_kmh"] = np.minimum(roads["speed_kmh"], 45)
    return city_request(city, DEMAND=FrameLayer("demand", demand), ROADS=FrameLayer("roads", roads))


HOURLY, CLASSES = (
    FrameLayer(name, pd.read_csv(SHARED / "reference" / f"{name}.csv")) for name in ("hourly", "classes")
)
PERIODS = table("periods", start=[0, 8, 18], hours=[8, 10, 6], vehicles=[12, 19, 16], demand=[None, "day", None])
STATES = table("states", share=[0.5, 0.35, 0.15], demand=[None, "day", "day"], travel=[None, None, "rush_kmh"])
PHASES = table("phases", stations=[10, 13, 16], demand=[None, None, "later"])
GOALS = table("goals", goal=["cover", "stations", "backup"], target=[95, 12, None])
BY_PERIOD = {"PERIODS": PERIODS, "HOURLY": HOURLY, "MAX_STATIONS": None}
CASES: dict[str, tuple[str, dict[str, Any]]] = {
    "MCLP, random drives": ("mclp", {"TRAVEL_SPREAD": 0.35}),
    "MEXCLP, random drives": ("mexclp", {"TRAVEL_SPREAD": 0.35}),
    "TIMEXCLP": ("mexclp", {**BY_PERIOD, "VEHICLES": None, "MAX_STATIONS": 16}),
    "MEXCLP2": ("mexclp", {"SECOND_VEHICLES": 10, "CLASSES": CLASSES}),
    "PQCLP": ("locate", {"CLASSES": CLASSES, "PRIORITY_WAITS": "5, 8, 20", "SIMULATE": False}),
    "MERLP": ("mexclp", {"MIN_COVER": 90}),
    "MERLP, near the most cover": ("mexclp", {"MIN_COVER": 91}),
    "Multi-period backup": ("backup", {"PHASES": PHASES, "REACH_ALL": False}),
    "Dynamic p-median": ("pmedian", BY_PERIOD),
    "Stochastic p-median": ("pmedian", {"STATES": STATES}),
    "Stochastic p-center": ("pcenter", {"STATES": STATES}),
    "SQCL": ("sqm", {"VARIANCE_WEIGHT": 0.1}),
    "Goals": ("goals", {"GOALS": GOALS}),
    "Cover against vehicles": ("tradeoff", {"AGAINST": "cost"}),
    "Cover against backup": ("tradeoff", {"AGAINST": "backup", "VEHICLES": 10}),
    "Cover against the worst district": ("tradeoff", {"AGAINST": "district", "DISTRICT": "ninth", "VEHICLES": 6}),
}
# What Auckland's heavier load and longer drives change. None leaves a case out.
ON_AUCKLAND: dict[str, dict[str, Any] | None] = {
    "MERLP": {"MIN_COVER": 72},
    "MERLP, near the most cover": None,
    "SQCL": {"VEHICLES": 20},
    "Goals": {"GOALS": table("goals", goal=["cover", "backup"], target=[85, None])},
    "Cover against backup": {"VEHICLES": 16, "POINTS": 4},
    "Cover against the worst district": {"VEHICLES": 16, "POINTS": 4},
}
