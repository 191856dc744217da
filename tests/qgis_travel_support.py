"""Small maps for the travel tests in QGIS, drawn in km east and north of a spot on a UTM zone's central meridian."""

from qgis_support import layer, rows, run

NEAR = {"abs": 0.003}  # a metre of UTM on its central meridian is 1.0004 m of ground


def utm(*km):
    return ", ".join(f"{500_000 + 1000 * east} {5_000_000 + 1000 * north}" for east, north in km)


def lines(*roads, **columns):
    return layer([f"LineString({utm(*road)})" for road in roads], kind="LineString", name="roads", **columns)


def spots(*km, **columns):
    return layer([f"Point({utm(spot)})" for spot in km], **columns)


def drives(sites, demand, log=None, **parameters):
    made = run("travelmatrix", log, SITES=sites, DEMAND=demand, **{"SPEED": 60, **parameters})
    return [row["travel_min"] for row in rows(made["OUTPUT"])]
