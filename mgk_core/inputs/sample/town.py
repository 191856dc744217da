"""The sample town's layers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...common.arrays import Floats
from ...common.geodesy import Plane
from ...common.layers import Column, Drawn, Shape, Table
from .calls import Station, call_log
from .service import TABLES, service_table
from .streets import RIVER_ROW, SPEEDS_KMH, Node, Streets

DEFAULT_SEED = 1
EPSG = 32631
_MAP = Plane.around(np.array([3.0, 55.0]))  # in the North Sea, so that nobody takes it for a real place

_POPULATION = 240_000
_CALLS_HOUR = 4.2  # with a fifth more, eight vehicles run into the default waiting limit
_N_SITES = 40
_WARDS = {
    "Old Town": (0, 1),
    "Northfield": (0, 7),
    "Westgate": (-6, 1),
    "Highmoor": (-8, 6),
    "Eastbrook": (7, 1),
    "Larkhill": (7, 6),
    "Millbank": (-7, -5),
    "Southside": (0, -5),
    "Fenwick": (7, -5),
    "Ashby": (19, 0),
}
_STATIONS = (  # built before the town grew east and south
    Station(101, "Central", (-1, 1), ("ALS", "ALS", "BLS")),
    Station(102, "Market Street", (2, 3), ("ALS",)),
    Station(103, "West End", (-5, 1), ("ALS", "BLS")),
    Station(104, "Park Road", (-3, 5), ("BLS",)),
    Station(105, "Mill Lane", (-4, -3), ("ALS",)),
)
_HOSPITALS = (("General Hospital", (2, 4)), ("Riverside Infirmary", (-5, -4)))


def sample_town(seed: int = DEFAULT_SEED) -> dict[str, Table]:
    """DEMAND, ZONES, SITES, ROADS, STATIONS, HOSPITALS, INCIDENTS and the service's tables. One seed, one town."""
    rng = np.random.RandomState(seed)  # unlike Generator's, its stream is promised never to change
    streets = Streets(rng)
    outlines = np.array([streets.outline(block) for block in streets.blocks])
    centres = outlines[:, :-1].mean(axis=1)
    population = _population(rng, centres)
    calls_hour, service_min = _calls(rng, centres, population)
    log, call_places = call_log(rng, streets, calls_hour, service_min, _STATIONS)

    census = [_ids(len(centres)), Column("population", int, population, "Population")]
    ward = Column("ward", str, [_ward(block) for block in streets.blocks], "Ward")
    calls = [
        Column("calls_hour", float, calls_hour, "Calls an hour"),
        Column("svc_min", float, service_min, "Minutes a call takes, without driving"),
    ]
    stations = [(each.name, each.node) for each in _STATIONS]
    return {
        "DEMAND": Table("Demand", [*census, *calls, ward], _points(centres)),
        "ZONES": Table("Zones", [*census, ward], Drawn(Shape.POLYGON, list(_lonlat(outlines)))),
        "SITES": _sites(rng, streets),
        "ROADS": _roads(streets),
        "STATIONS": _named("Today's stations", streets, stations, _STATIONS[0].id, _fleet()),
        "HOSPITALS": _named("Hospitals", streets, _HOSPITALS, 1),
        "INCIDENTS": Table("Call log", log, _points(call_places)),
        **{name: service_table(name) for name in TABLES},
    }


def _population(rng: np.random.RandomState, centres: Floats) -> Floats:
    weight = (0.45 + np.exp(-np.hypot(*centres.T) / 4.5)) * rng.lognormal(0, 0.35, len(centres))
    return np.round(_POPULATION * weight / weight.sum()).astype(int)


def _calls(rng: np.random.RandomState, centres: Floats, population: Floats) -> tuple[Floats, Floats]:
    """The centre calls more often a head, and calls from farther out take longer."""
    km_out = np.hypot(*centres.T)
    weight = population * (1 + 0.8 * np.exp(-km_out / 2)) * rng.lognormal(0, 0.2, len(centres))
    service_min = 30 + 0.6 * km_out + rng.normal(0, 2, len(centres))
    return np.round(_CALLS_HOUR * weight / weight.sum(), 5), np.round(service_min, 1)


def _ward(node: Node) -> str:
    """The nearest ward on the same bank."""

    def remoteness(name: str) -> tuple[bool, int]:
        i, j = _WARDS[name]
        return (j > RIVER_ROW) != (node[1] > RIVER_ROW), (i - node[0]) ** 2 + (j - node[1]) ** 2

    return min(_WARDS, key=remoteness)


def _sites(rng: np.random.RandomState, streets: Streets) -> Table:
    """Spread over the crossroads, clear of today's stations. The hamlet has none, so it is beyond every site."""
    degree = Counter(node for link in streets.links for node in link)
    nodes = np.array(sorted(node for node, links in degree.items() if links == 4 and node[1] > -9))
    taken = [each.node for each in _STATIONS]
    for _ in range(_N_SITES):
        gaps = ((nodes[:, None] - np.array(taken)) ** 2).sum(axis=2).min(axis=1)
        i, j = nodes[gaps.argmax()].tolist()
        taken.append((i, j))
    chosen = sorted(taken[len(_STATIONS) :], key=lambda node: (_ward(node), node))
    wards = [_ward(node) for node in chosen]
    names = [f"{ward} {wards[: position + 1].count(ward)}" for position, ward in enumerate(wards)]
    xy = np.array([streets.junctions[node] for node in chosen])
    cost = 10 * np.round((40 + 70 * np.exp(-np.hypot(*xy.T) / 4.5)) * rng.uniform(0.8, 1.2, _N_SITES))
    columns = [
        _ids(_N_SITES),
        Column("name", str, names, "Name"),
        Column("cost", float, cost, "Cost to open (thousands)"),
        Column("capacity", int, 2 + (3 * rng.uniform(size=_N_SITES)).astype(int), "Room for vehicles"),
    ]
    return Table("Candidate sites", columns, _points(xy))


def _roads(streets: Streets) -> Table:
    roads = streets.roads()
    columns = [
        Column("speed_kmh", int, [SPEEDS_KMH[road.highway] for road in roads], "Speed (km/h)"),
        Column("direction", str, [road.direction for road in roads], "Direction"),
        Column("highway", str, [road.highway for road in roads], "Class of road"),
    ]
    return Table("Roads", columns, Drawn(Shape.LINE, [_lonlat(road.xy) for road in roads]))


def _fleet() -> Column:
    return Column("vehicles", int, [len(each.types) for each in _STATIONS], "Vehicles")


def _named(title: str, streets: Streets, places: Sequence[tuple], first_id: int, *more: Column) -> Table:
    columns = [_ids(len(places), first_id), Column("name", str, [place[0] for place in places], "Name"), *more]
    return Table(title, columns, _points(np.array([streets.junctions[place[1]] for place in places])))


def _ids(count: int, first: int = 1) -> Column:
    return Column("id", int, np.arange(first, first + count))


def _points(xy: Floats) -> Drawn:
    return Drawn.points(_lonlat(xy))


def _lonlat(xy: Floats) -> Floats:
    # Rounded to a centimetre, which hides the last digits of each machine's sine.
    return np.round(_MAP.to_lonlat(xy), 7)
