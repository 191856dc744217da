"""Road travel against QGIS's own graph on the real cities, and its cost as the roads grow. It needs QGIS's Python.

python -m benchmarks.travel [cities] [scale] [others]
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse.csgraph  # noqa: F401  (imported before any clock starts, as QGIS's own modules are)
from qgis.analysis import QgsGraphAnalyzer, QgsGraphBuilder, QgsNetworkSpeedStrategy, QgsVectorLayerDirector
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsPointXY, QgsProject, QgsVectorLayer
from scipy.spatial import cKDTree

from mgk_core.common.geodesy import Plane
from mgk_core.common.layers import Column, Drawn, Shape, Table
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.parsing.delimited import read_delimited
from mgk_core.inputs.travel.choose import make_router
from mgk_core.inputs.travel.options import TravelOptions
from mgk_core.jobs.request import Request
from mgk_core.jobs.steps.study import read_study
from mgk_core.jobs.travelmatrix import JOB
from mgk_core.model.times import Places, Range
from tools.headless import plugin_module, start_qgis

from .measure import SHARED, peak_gb, print_table, timed

SPEED = 45
BLOCK_KM = 0.2
PLANE = Plane.around(np.array([10.0, 50.0]))


def city_layer(city: str, name: str) -> QgsVectorLayer:
    return QgsVectorLayer(f"{SHARED / 'data' / city}.gpkg|layername={name}", name, "ogr")


def city_request(city: str) -> Request:
    names = {"DEMAND": "demand", "SITES": "candidates", "ROADS": "roads"}
    layers = {key: plugin_module("ui.read").QgisLayer(city_layer(city, name)) for key, name in names.items()}
    values = {**layers, "SPEED": SPEED, "SPEED_FIELD": "speed_kmh", "DIRECTION_FIELD": "direction"}
    return plugin_module("mgk_core.jobs.request").Request(
        plugin_module("mgk_core.jobs.travelmatrix").JOB.parameters, values
    )


def qgis_graph(roads: QgsVectorLayer, ties: list[QgsPointXY]) -> Any:
    """QGIS's graph, whose costs are minutes."""
    direction, speed = (roads.fields().indexOf(name) for name in ("direction", "speed_kmh"))
    both_ways = QgsVectorLayerDirector.Direction.DirectionBoth
    director = QgsVectorLayerDirector(roads, direction, "forward", "backward", "both", both_ways)
    director.addStrategy(QgsNetworkSpeedStrategy(speed, SPEED, 1000 / 60))
    builder = QgsGraphBuilder(roads.crs())
    director.makeGraph(builder, ties)
    return builder.graph()


def in_road_crs(roads: QgsVectorLayer, lonlat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The snaps' coordinates, and whether each lies between vertices."""
    to_roads = QgsCoordinateTransform(QgsCoordinateReferenceSystem("EPSG:4326"), roads.crs(), QgsProject.instance())
    xy = np.array([tuple(to_roads.transform(*place)) for place in lonlat.tolist()])
    vertices = [(at.x(), at.y()) for road in roads.getFeatures() for at in road.geometry().vertices()]
    return xy, cKDTree(vertices).query(xy)[0] > 0.01


def qgis_minutes(city: str, router: Any) -> tuple[np.ndarray, float, float]:
    """QGIS's drives between the router's snaps, and its seconds to build and to search."""
    roads, snaps = city_layer(city, "roads"), (router.site_snaps, router.point_snaps)
    xy, between = in_road_crs(roads, np.concatenate([own.lonlat for own in snaps]))
    # A snap at a vertex needs no tie, and must get none: one that lands a rounding error off it cuts QGIS's road.
    ties = [QgsPointXY(*place) for place in xy[between].tolist()]
    graph, building = timed(lambda: qgis_graph(roads, ties))
    # Off the clock, in QGIS's favour: its own findVertex would scan the whole graph for each point.
    vertices = cKDTree([tuple(graph.vertex(at).point()) for at in range(graph.vertexCount())]).query(xy)[1].tolist()
    starts, ends = vertices[: len(snaps[0].km)], vertices[len(snaps[0].km) :]

    def row(start: int) -> list[float]:
        costs = QgsGraphAnalyzer.dijkstra(graph, start, 0)[1]
        return [costs[end] for end in ends]

    on_roads, searching = timed(lambda: [row(start) for start in starts])
    return np.array(on_roads) + (snaps[0].km[:, None] + snaps[1].km) * 60 / SPEED, building, searching


def city_row(city: str) -> list[str]:
    job, monitor = plugin_module("mgk_core.jobs.travelmatrix").JOB, plugin_module("mgk_core.common.monitor").Monitor()
    outcome, seconds = timed(lambda: job.run(city_request(city), monitor))
    router = plugin_module("mgk_core.jobs.steps.study").read_study(city_request(city), monitor, False).router
    theirs, building, searching = qgis_minutes(city, router)
    agreeing = np.abs(router.times(monitor).dense() - theirs) <= 1 / 60
    return [
        city,
        f"{outcome.numbers['PAIRS']:,} of {theirs.size:,}",
        f"{seconds:.2f}",
        f"{building:.1f} + {searching:.1f}",
        f"{(building + searching) / seconds:.1f}×",
        f"{agreeing.mean():.2%}",
    ]


def street_plan(segments: int, rng: np.random.Generator) -> tuple[Table, float]:
    """Square blocks whose sides bend once, with a fast road every tenth street; and the town's width in km."""
    blocks = round((segments / 4) ** 0.5)
    corner = np.stack(np.meshgrid(*[np.arange(blocks)] * 2), axis=-1).reshape(-1, 2)
    first = np.concatenate([corner, corner])
    step = np.repeat(np.eye(2, dtype=int), len(corner), axis=0)
    bend = first + step / 2 + rng.uniform(-0.1, 0.1, first.shape)
    lines = PLANE.to_lonlat(BLOCK_KM * np.stack([first, bend, first + step], axis=1))
    speed = np.where((first * (1 - step)).sum(axis=1) % 10 == 0, 70, 40)
    return Table("roads", [Column("speed", int, speed)], Drawn(Shape.LINE, list(lines))), blocks * BLOCK_KM


def scattered(count: int, width_km: float, rng: np.random.Generator) -> Places:
    return Places("places", list(range(count)), PLANE.to_lonlat(rng.uniform(0, width_km, (count, 2))))


def pairs_in_range(sites: Places, points: Places, **values: Any) -> int:
    return len(make_router(TravelOptions(**values), sites, points, Monitor()).times(Monitor(), Range(8)).point)


def scale_row(segments: int, n_sites: int, n_points: int) -> list[str]:
    rng = np.random.default_rng(0)
    roads, width = street_plan(segments, rng)
    sites, points = scattered(n_sites, width, rng), scattered(n_points, width, rng)
    pairs, seconds = timed(lambda: pairs_in_range(sites, points, roads=roads, speed_field="speed"))
    return [*(f"{count:,}" for count in (segments, n_sites, n_points, pairs)), f"{seconds:.1f}", f"{peak_gb():.2f}"]


def other_rows(folder: Path) -> Iterator[list[str]]:
    rng = np.random.default_rng(0)
    sites, points = scattered(2000, 100, rng), scattered(100_000, 100, rng)
    _, seconds = timed(lambda: pairs_in_range(sites, points))
    yield ["Straight lines, 2,000 sites and 100,000 points, within 8 minutes", f"{seconds:.1f}"]

    layers = {
        name: Table(name, [Column("id", int, range(count))], Drawn.points(scattered(count, 30, rng).lonlat))
        for name, count in (("SITES", 300), ("DEMAND", 10_000))
    }
    made, path = JOB.run(Request(JOB.parameters, layers), Monitor()).tables["OUTPUT"], folder / "drives.csv"
    cells = np.column_stack([column.values for column in made.columns])
    np.savetxt(path, cells, "%d,%d,%.6f,%.6f", header=",".join(made.fields), comments="")
    table, reading = timed(lambda: read_delimited(path))
    _, matching = timed(lambda: read_study(Request(JOB.parameters, {**layers, "MATRIX": table}), Monitor(), False))
    yield [f"A CSV table of {made.count:,} rows: reading + matching", f"{reading:.1f} + {matching:.1f}"]


def main(parts: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        start_qgis(folder)
        if "scale" in parts:  # first, because the peak of memory is the whole process's
            sizes = ((100_000, 200, 10_000), (1_000_000, 200, 10_000), (1_000_000, 2000, 100_000))
            header = ["Segments", "Sites", "Points", "Pairs within 8 minutes", "CPU s", "Peak GB"]
            print_table(header, (scale_row(*size) for size in sizes))
        if "cities" in parts:
            header = ["City", "Pairs", "CPU s", "QGIS: graph + searches", "Faster", "Within 1 s"]
            print_table(header, map(city_row, ("edmonton", "auckland")))
        if "others" in parts:
            print_table(["Other travel", "CPU s"], other_rows(Path(folder)))


if __name__ == "__main__":
    main(sys.argv[1:] or ["cities", "scale", "others"])
