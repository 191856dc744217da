"""What the core asks of an input layer, and the in-memory table that jobs return."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, Callable

import numpy as np

from .arrays import Bools, Floats, Ints
from .errors import InputError
from .words import some_of


class Shape(Enum):
    NONE = "table"
    POINT = "point"
    LINE = "line"
    POLYGON = "polygon"


def main_shape(rows: Mapping[Shape, int], wanted: Sequence[Shape]) -> Shape:
    """Of a layer that mixes shapes: the commonest of those wanted, or else of all."""
    present = [shape for shape, count in rows.items() if count]
    return max(present, key=lambda shape: (shape in wanted, rows[shape]), default=Shape.NONE)


@dataclass(frozen=True, eq=False)
class Paths:
    """A layer's line parts or polygon rings. Path p is `lonlat[starts[p]:starts[p + 1]]`, of row `row[p]`."""

    lonlat: Floats
    starts: Ints
    row: Ints


@dataclass(frozen=True, eq=False)
class Column:
    """Values are Python's own or a NumPy array; an empty cell is None or NaN."""

    name: str
    kind: type  # int, float, str, bool or a datetime type; object when only the front end knows
    values: Any
    label: str = ""  # a readable alias, with the unit
    native: Any = None  # a carried-over field as its front end knows it, so that its type survives


class Layer(ABC):
    """An input that is read on demand, so that its size is known before anything is allocated.

    Every method gives the rows in the same order. Coordinates are WGS 84 longitude and latitude.
    """

    name: str
    fields: list[str]
    count: int
    shape: Shape
    has_crs: bool = True
    crs: Any = None  # as the front end knows it
    graph_search: Any = None  # the front end's own shortest paths, for roads where SciPy is missing
    to_lonlat: Callable[[Floats], Floats] | None = None  # for a table's x and y, from the CRS that the user named

    @abstractmethod
    def feature_ids(self) -> list[Any]: ...

    @abstractmethod
    def read(self, fields: Sequence[str]) -> list[Column]:
        """These fields, in one pass."""

    @abstractmethod
    def anchors(self) -> Floats:
        """One place a row, NaN without a usable geometry: the centroid, or a point inside a polygon that misses it."""

    @abstractmethod
    def paths(self) -> Paths:
        """Lines or polygons in two dimensions, curves made into segments. A row without a geometry has no path."""

    def offer_crs(self, crs: Any, to_lonlat: Callable[[Floats], Floats]) -> None:
        """For a table. It becomes the layer's CRS, and so the results', only if its coordinates need one."""

        def adopt(xy: Floats) -> Floats:
            self.crs = crs
            return to_lonlat(xy)

        self.to_lonlat = adopt

    def at_origin(self) -> Bools:
        """Rows at (0, 0) in the layer's own coordinates, as failed geocodes are."""
        return (self.anchors() == 0).all(axis=1)

    def matches(self, expression: str) -> Bools:
        """The rows for which a filter expression holds."""
        raise InputError(f"Layer '{self.name}' cannot be filtered by an expression. Load it as a GIS layer.")

    def field(self, name: str) -> str:
        """The layer's own spelling of a field's name, which may differ in case or be cut to a shapefile's ten."""
        wanted = name.strip().casefold()
        for spelling in (wanted, wanted[:10]):
            found = [own for own in self.fields if own.strip().casefold() == spelling]
            if found:
                return name if name in found else found[0]
        raise InputError(f"Layer '{self.name}' has no field '{name}'. Choose one of: {some_of(self.fields, 20)}.")

    def values(self, name: str) -> Any:
        return self.read([self.field(name)])[0].values


@dataclass(frozen=True, eq=False)
class Drawn:
    """New geometry. A row is None, or a k × 2 array of longitude and latitude (a polygon's outer ring).

    A row of polygons may also be a list of polygons, each a list of closed rings with the outer one first.
    """

    shape: Shape
    lonlat: Sequence[Any]

    @classmethod
    def points(cls, lonlat: Floats) -> Drawn:
        usable = np.isfinite(lonlat).all(axis=1)
        return cls(Shape.POINT, [place[None] if ok else None for place, ok in zip(lonlat, usable)])

    @property
    def is_multi(self) -> bool:
        return any(isinstance(row, list) for row in self.lonlat)

    def parts(self) -> list[list[list[Floats]]]:
        """Every row as a list of parts, each a list of runs of vertices."""
        return [row if isinstance(row, list) else [] if row is None else [[row]] for row in self.lonlat]


class Table(Layer):
    """Rows in memory: a job's result, a text file or plain arrays. It is a layer too, so jobs can be chained.

    `geometry` is drawn anew, or is an input layer whose geometries are carried over row for row.
    """

    def __init__(self, name: str, columns: Sequence[Column], geometry: Drawn | Layer | None = None) -> None:
        self.name = name
        self.columns = list(columns)
        self.geometry: Drawn | Layer | None = geometry.geometry if isinstance(geometry, Table) else geometry
        self.fields = [column.name for column in columns]
        self.count = len(columns[0].values) if columns else 0
        self.shape = Shape.NONE if geometry is None else geometry.shape
        self.has_crs = geometry.has_crs if isinstance(geometry, Layer) else True

    def feature_ids(self) -> list[Any]:
        return list(range(1, self.count + 1))

    def read(self, fields: Sequence[str]) -> list[Column]:
        return [self.columns[self.fields.index(name)] for name in fields]

    def anchors(self) -> Floats:
        if isinstance(self.geometry, Layer):
            return self.geometry.anchors()
        places = np.full((self.count, 2), np.nan)
        for row, parts in enumerate(self.geometry.parts() if self.geometry else ()):
            if parts:
                # The middle of the first ring is inside a convex cell, and near enough for any other polygon.
                places[row] = (parts[0][0][:-1] if self.shape == Shape.POLYGON else parts[0][0]).mean(axis=0)
        return places

    def paths(self) -> Paths:
        if isinstance(self.geometry, Layer):
            return self.geometry.paths()
        drawn = self.geometry.parts() if self.geometry else ()
        runs = [(row, run) for row, parts in enumerate(drawn) for part in parts for run in part]
        lonlat = np.concatenate([np.zeros((0, 2)), *(run for _, run in runs)])
        return Paths(lonlat, np.cumsum([0, *(len(run) for _, run in runs)]), np.array([row for row, _ in runs], int))
