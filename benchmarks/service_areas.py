"""Service areas against the travel table, and against QGIS's own tool, on the real cities. It needs QGIS's Python."""

from __future__ import annotations

import tempfile
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsVectorLayer

from tools.headless import start_qgis

from .measure import print_table, timed
from .travel import SPEED, city_layer

BANDS = (4, 6, 8)
FIELDS = {"SPEED_FIELD": "speed_kmh", "DIRECTION_FIELD": "direction"}
RUNS = 3


def run(algorithm: str, **parameters: Any) -> dict[str, Any]:
    import processing

    return processing.run(algorithm, parameters)


def qgis_areas(stations: QgsVectorLayer, roads: QgsVectorLayer) -> dict[str, Any]:
    """The streets within the longest band alone, by the fastest route."""
    ways = {"VALUE_FORWARD": "forward", "VALUE_BACKWARD": "backward", "VALUE_BOTH": "both"}
    travel = {"INPUT": roads, "STRATEGY": 1, "DEFAULT_SPEED": SPEED, "TRAVEL_COST2": BANDS[-1] / 60, **FIELDS, **ways}
    return run("native:serviceareafromlayer", START_POINTS=stations, OUTPUT_LINES="memory:", **travel)


def share_right(polygons: QgsVectorLayer, field: str, demand: QgsVectorLayer, expected: dict[int, Any]) -> float:
    """Of the demand points, those that lie in just the polygon that they should, or in none if that is None."""
    shapes = {feature[field]: feature.geometry() for feature in polygons.getFeatures()}
    engines = {value: QgsGeometry.createGeometryEngine(shape.constGet()) for value, shape in shapes.items()}
    for engine in engines.values():
        engine.prepareGeometry()
    right = 0
    for point in demand.getFeatures():
        place = point.geometry()
        found = [value for value, engine in engines.items() if engine.intersects(place.constGet())]
        right += (found or [None]) == [expected[point["id"]]]
    return right / demand.featureCount()


def city_row(city: str) -> list[str]:
    stations, roads, demand = (city_layer(city, name) for name in ("stations", "roads", "demand"))
    stations.setSubsetString("vehicles > 0")
    given = {"SITES": stations, "SITE_ID": "id", "ROADS": roads, "SPEED": SPEED, "OUTPUT": "memory:", **FIELDS}
    own, theirs = [], []
    for _ in range(RUNS):
        made, seconds = timed(lambda: run("mgk:serviceareas", BANDS=str(BANDS), FIRST_DUE="memory:", **given))
        own.append(seconds)
        theirs.append(timed(lambda: qgis_areas(stations, roads))[1])
    quickest: dict[int, tuple[float, int]] = {}
    for row in run("mgk:travelmatrix", DEMAND=demand, DEMAND_ID="id", **given)["OUTPUT"].getFeatures():
        drive = row["travel_min"], row["site_id"]
        quickest[row["demand_id"]] = min(drive, quickest.get(row["demand_id"], drive))
    band = {point: (*BANDS, None)[np.searchsorted(BANDS, minutes)] for point, (minutes, _) in quickest.items()}
    district = {point: site for point, (_, site) in quickest.items()}
    valid = all(row.geometry().isGeosValid() for name in ("OUTPUT", "FIRST_DUE") for row in made[name].getFeatures())
    return [
        city,
        f"{share_right(made['OUTPUT'], 'minutes', demand, band):.1%}",
        f"{share_right(made['FIRST_DUE'], 'site_id', demand, district):.1%}",
        "yes" if valid else "NO",
        f"{min(own):.2f}",
        f"{min(theirs):.2f}",
        f"{min(own) / min(theirs):.2f}",
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        start_qgis(folder)
        header = ["City", "In the right band", "In the right district", "Valid", "CPU s", "QGIS's", "Ratio"]
        print_table(header, map(city_row, ("edmonton", "auckland")))


if __name__ == "__main__":
    main()
