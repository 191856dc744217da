"""Distances on the WGS 84 ellipsoid, and a flat map of a region. Neither minds the antimeridian or the poles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Floats

KM_PER_MILE = 1.609344
MEAN_RADIUS_KM = 6371.0088
_SEMI_AXES_KM = np.array([6378.137, 6378.137, 6356.752314245])


def to_space(lonlat: Floats) -> Floats:
    """Earth-centred x, y and z in km, along the last axis."""
    lon, lat = np.moveaxis(np.radians(np.asarray(lonlat, dtype=float)), -1, 0)
    stretched = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1) * _SEMI_AXES_KM
    return stretched * _SEMI_AXES_KM / _length(stretched)[..., None]


def from_space(xyz: Floats) -> Floats:
    """Longitude and latitude of the ground in line with the earth's centre and each position."""
    # Copied, or NumPy 1.24 picks between two arctangents by where the arrays lie, and shared borders part by a digit.
    x, y, z = np.moveaxis(xyz / _SEMI_AXES_KM**2, -1, 0).copy()
    return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))


def arc_km(chord_km: Floats) -> Floats:
    """The way over the ground between places this far apart through it: within 2 cm at 100 km, 15 m at 1,000 km."""
    return 2 * MEAN_RADIUS_KM * np.arcsin(np.minimum(chord_km / (2 * MEAN_RADIUS_KM), 1.0))


def ground_km(lonlat_a: Floats, lonlat_b: Floats) -> Floats:
    """The distance between places, broadcast over all but the last axis."""
    return arc_km(_length(to_space(lonlat_a) - to_space(lonlat_b)))


@dataclass(frozen=True, eq=False)
class Plane:
    """A stereographic map in km, x east and y north. Its scale is true to 0.01% within 100 km of its centre."""

    centre: Floats  # earth-centred
    east: Floats
    north: Floats
    up: Floats

    @classmethod
    def around(cls, lonlat: Floats) -> Plane:
        """Centred on the median place, which neither row order nor a stray point moves. NaN rows are ignored."""
        places = np.asarray(lonlat, dtype=float).reshape(-1, 2)
        places = places[np.isfinite(places).all(axis=1)]
        middle = from_space(np.median(to_space(places), axis=0)) if len(places) else np.zeros(2)
        lon, lat = np.radians(middle)
        east = np.array([-np.sin(lon), np.cos(lon), 0.0])
        north = np.array([-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)])
        return cls(to_space(middle), east, north, np.cross(east, north))

    def to_km(self, lonlat: Floats) -> Floats:
        """Where the ray from the centre's antipode through each place meets the plane that touches the centre."""
        ray = to_space(lonlat) + self.centre
        stretch = 2 * _dot(self.centre, self.up) / np.maximum(_dot(ray, self.up), 1e-9)
        offset = ray * stretch[..., None] - 2 * self.centre
        return np.stack([_dot(offset, self.east), _dot(offset, self.north)], axis=-1)

    def to_lonlat(self, xy: Floats) -> Floats:
        xy = np.asarray(xy, dtype=float)
        ray = 2 * self.centre + xy[..., :1] * self.east + xy[..., 1:] * self.north
        unit_ray = ray / _SEMI_AXES_KM
        stretch = 2 * _dot(unit_ray, self.centre / _SEMI_AXES_KM) / _dot(unit_ray, unit_ray)
        return from_space(ray * stretch[..., None] - self.centre)


def _dot(a: Floats, b: Floats) -> Floats:
    # Spelled out, because a BLAS product's last digits differ between machines.
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


def _length(vectors: Floats) -> Floats:
    return np.sqrt(_dot(vectors, vectors))
