"""The tables and sentences of service areas."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common.arrays import Floats
from ..common.layers import Column, Drawn, Shape, Table
from ..common.words import counted, some_of
from ..inputs.travel.areas.draw import Area, Areas
from ..model.study import DemandPoints
from ..model.times import Places, TravelTimes
from .columns import id_column
from .travel_table import ranked_ids


def bands_table(areas: Areas, bands: Floats) -> Table:
    drawn = list(areas.bands)
    columns = [
        Column("minutes", float, bands[drawn], "Within (minutes of driving)"),
        Column("over_min", float, np.append(0.0, bands)[drawn], "But over (minutes)"),
    ]
    return _polygon_table("Drive-time bands", columns, list(areas.bands.values()))


def districts_table(areas: Areas, stations: Places, names: list[str]) -> Table:
    rank = ranked_ids("site_id", stations, "Station")[1]
    drawn = sorted(areas.districts, key=rank.__getitem__)
    ids = id_column("site_id", stations.ids, "Station")
    columns = [
        replace(ids, values=[ids.values[site] for site in drawn]),
        Column("site_name", str, [names[site] for site in drawn], "Name"),
    ]
    return _polygon_table("First-due districts", columns, [areas.districts[site] for site in drawn])


def _polygon_table(name: str, columns: list[Column], areas: list[Area]) -> Table:
    size = Column("area_km2", float, [round(area.km2, 3) for area in areas], "Area (km²)")
    return Table(name, [*columns, size], Drawn(Shape.POLYGON, [area.polygons for area in areas]))


def run_order_table(times: TravelTimes, stations: Places, points: Places, depth: int) -> Table:
    """In order of demand id, and then from the quickest station."""
    site_ids, _ = ranked_ids("site_id", stations, "Station")
    point_ids, point_rank = ranked_ids("demand_id", points, "Demand point")
    order = np.lexsort((times.minutes, point_rank[times.point]))
    grouped = point_rank[times.point[order]]
    rank = 1 + np.arange(len(order)) - np.searchsorted(grouped, grouped)
    order, rank = order[rank <= depth], rank[rank <= depth]
    columns = [
        replace(point_ids, values=point_ids.values[times.point[order]]),
        Column("rank", int, rank, "Order of sending"),
        replace(site_ids, values=site_ids.values[times.site[order]]),
        Column("travel_min", float, times.minutes[order], "Drive from the station (minutes)"),
    ]
    return Table("Run orders", columns)


def answer(areas: Areas, bands: Floats, demand: DemandPoints | None, times: TravelTimes | None) -> list[str]:
    km2 = np.cumsum([areas.bands[band].km2 if band in areas.bands else 0.0 for band in range(len(bands))])
    reach = ", ".join(f"{size:,.1f} km² in {limit:g}" for size, limit in zip(km2, bands))
    sentences = [
        f"Drew {counted(len(areas.districts), 'first-due district')} and {counted(len(areas.bands), 'band')}, in cells "
        f"of {1000 * areas.cell_km:,.0f} m. The stations reach {reach} minutes of driving."
    ]
    if demand is None or times is None:
        return [*sentences, "For run orders, give demand points or dispatch boxes too."]
    quickest = np.full(times.n_points, np.inf)
    np.minimum.at(quickest, times.point, times.minutes)
    shares = ", ".join(f"{100 * (quickest <= limit).mean():.1f}% in {limit:g}" for limit in bands)
    sentences.append(f"Of {counted(times.n_points, 'demand point')}, they reach {shares} minutes, if a vehicle is in.")
    if len(unreached := np.flatnonzero(np.isinf(quickest))):
        names = some_of(demand.places.ids[point] for point in unreached)
        sentences.append(f"No station reaches {counted(len(unreached), 'point')}, which get no run order: {names}.")
    return sentences
