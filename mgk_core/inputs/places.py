"""Where a layer's rows are: by their geometry, or by coordinate columns in a plain table."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.geodesy import ground_km
from ..common.layers import Layer, Shape
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from ..model.times import Places
from .parsing.coordinates import coordinates_in, look_like_degrees, on_earth

FAR_KM = 500.0
STRAY_RADII = 20  # times the radius that holds half of the demand, so that a whole country gets no warning
HUDDLE_KM = 0.02
SAME_PLACE_DECIMALS = 7  # of a degree: about a centimetre
_GIVE_CRS = (
    "Give the coordinate reference system of its coordinates as CRS (crs= in Python, --crs for the command), such as "
    "EPSG:27700, or load it as points (Create Points Layer From Table)."
)


def locate_rows(layer: Layer, monitor: Monitor, needed: bool = True, forgiving: bool = False) -> Floats:
    """Each row's longitude and latitude, NaN where it has none. If `needed`, a layer with none at all is an error.

    With `forgiving`, a coordinate that is no number costs only its row.
    """
    require_crs(layer)
    lonlat = _from_columns(layer, monitor, needed, forgiving) if layer.shape == Shape.NONE else layer.anchors().copy()
    lonlat[~on_earth(lonlat)] = np.nan
    if needed and np.isnan(lonlat).all():
        raise InputError(
            f"No feature of layer '{layer.name}' has a place on Earth. Check that it has geometries, and that its CRS "
            "is the one that its coordinates are in."
        )
    return lonlat


def require_crs(layer: Layer) -> None:
    if not layer.has_crs:
        raise InputError(
            f"Layer '{layer.name}' has no coordinate reference system (CRS), so its distances are unknown. Set the CRS "
            "that its coordinates are in (Layer Properties > Source, or Assign Projection)."
        )


def without_failed_geocodes(layer: Layer, lonlat: Floats) -> Floats:
    """Blanks the rows at (0, 0), unless the rest of the layer is near there too."""
    zero = (lonlat == 0).all(axis=1) if layer.shape == Shape.NONE else layer.at_origin()
    others = lonlat[~zero & is_placed(lonlat)]
    if not zero.any() or not len(others):
        return lonlat
    failed = zero & (ground_km(lonlat, others[len(others) // 2]) > FAR_KM)
    return np.where(failed[:, None], np.nan, lonlat)


def is_placed(lonlat: Floats) -> Any:
    return np.isfinite(lonlat).all(axis=1)


def settled_order(lonlat: Floats, ids: list[Any], *figures: Floats) -> Ints:
    """An order that does not depend on the rows' own, so that sorting a layer cannot change a plan."""
    places = np.nan_to_num(np.round(lonlat, SAME_PLACE_DECIMALS))
    names = np.array([str(value) for value in ids])
    return np.lexsort((names, *map(np.nan_to_num, figures), places[:, 0], places[:, 1]))


def warn_left_out(layer: Layer, ids: list[Any], left_out: Any, why: str, monitor: Monitor) -> None:
    if left_out.any():
        named = some_of(ids[row] for row in np.flatnonzero(left_out))
        monitor.warn(f"Layer '{layer.name}': left out {counted(left_out.sum(), 'feature')} {why}: {named}.")


def warn_of_strays(places: Places, demand: Places, monitor: Monitor) -> None:
    """Warns of places far outside the demand's area, which a wrong CRS or a wrong geocode puts there."""
    area = demand.lonlat[is_placed(demand.lonlat)]
    if not len(area):
        return
    centre = area[len(area) // 2]
    far = max(FAR_KM, STRAY_RADII * float(np.sort(ground_km(area, centre))[(len(area) - 1) // 2]))
    km = ground_km(places.lonlat, centre)
    strays = np.flatnonzero(km > far)
    if len(strays):
        named = some_of(places.ids[stray] for stray in strays)
        which = "its features are" if len(strays) == len(places) else f"feature {named} is"
        monitor.warn(
            f"Layer '{places.layer_name}': {which} {km[strays].min():,.0f} km from the demand in layer "
            f"'{demand.layer_name}'. Check each layer's CRS, and that longitude and latitude are not swapped."
        )


def warn_if_huddled(places: Places, monitor: Monitor) -> None:
    """Degrees in a layer that is labelled as metres all land on one spot."""
    lonlat = places.lonlat[is_placed(places.lonlat)]
    if len(lonlat) and 0 < ground_km(lonlat, lonlat[0]).max() < HUDDLE_KM:
        monitor.warn(
            f"All of layer '{places.layer_name}' lies within {1000 * HUDDLE_KM:g} metres. Check its CRS: its "
            "coordinates may be degrees."
        )


def refuse_if_larger(layer: Layer, most: int, remedy: str) -> None:
    if layer.count > most:
        raise InputError(f"Layer '{layer.name}' has {layer.count:,} features, and the most is {most:,}. {remedy}")


def _from_columns(layer: Layer, monitor: Monitor, needed: bool, forgiving: bool) -> Floats:
    fault, remedy = "", _GIVE_CRS
    for found in coordinates_in(layer, forgiving, monitor):
        degrees = found.in_degrees is not False and look_like_degrees(found.xy)
        if not is_placed(found.xy).any():
            if not fault:
                fault, remedy = f"{found.source} hold no coordinates", "Fill them with plain numbers, such as -1.25."
        elif degrees and (found.in_degrees or layer.to_lonlat is None):
            monitor.info(f"Layer '{layer.name}': {found.source} are read as WGS 84 degrees.")
            if found.doubt:
                monitor.warn(found.doubt)
            return found.xy
        elif layer.to_lonlat is not None and not (found.in_degrees and look_like_degrees(found.xy[:, ::-1])):
            monitor.info(f"Layer '{layer.name}': {found.source} are read in the CRS that is given.")
            return _keeping_origin(found.xy, layer.to_lonlat(found.xy), forgiving)
        else:
            fault = f"{found.source} are {'swapped, or are ' * bool(found.in_degrees)}not degrees"
            remedy = _GIVE_CRS
    message = f"Layer '{layer.name}' has no geometry, and {fault or 'no longitude and latitude fields'}. {remedy}"
    if needed:
        raise InputError(message)
    if fault and forgiving:
        monitor.warn(f"{message} Until then its places are not used.")
    return np.full((layer.count, 2), np.nan)


def _keeping_origin(xy: Floats, lonlat: Floats, always: bool) -> Floats:
    """A failed geocode at a grid's origin becomes (0, 0), where it is known for one."""
    zero, others = (xy == 0).all(axis=1), lonlat[is_placed(lonlat) & xy.any(axis=1)]
    if not always:
        zero &= len(others) > 0 and ground_km(lonlat, others[len(others) // 2]) > FAR_KM
    return np.where(zero[:, None], 0.0, np.where(is_placed(xy)[:, None], lonlat, np.nan))
