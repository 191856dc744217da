"""Roads as OSMnx gives them: a graph, its (nodes, edges) frames, the edges alone, or the GeoPackage that it saves."""

from __future__ import annotations

import re
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from ...common.errors import InputError

_SAVED_LIST = re.compile(r"\['.*'\]")


def is_graph(source: Any) -> bool:
    return all(hasattr(source, name) for name in ("graph", "nodes", "edges")) and not isinstance(source, pd.DataFrame)


def is_edges(frame: pd.DataFrame) -> bool:
    return {"oneway", "reversed"} <= set(frame.columns) or {"u", "v", "oneway"} <= {*frame.index.names, *frame.columns}


def edges_of(graph: Any) -> gpd.GeoDataFrame:
    """One row an edge. OSMnx stores no geometry for a straight one, so that is drawn between its nodes."""
    ends, rows = [], []
    for start, end, tags in graph.edges(data=True):
        ends.append((start, end))
        rows.append({"oneway": graph.is_directed(), **tags})
        if "geometry" not in tags:
            rows[-1]["geometry"] = shapely.LineString([_place(graph, start), _place(graph, end)])
    if not rows:
        raise InputError("The road graph has no edges. Download a larger area, or leave roads out.")
    index = pd.MultiIndex.from_tuples(ends, names=["u", "v"])
    return gpd.GeoDataFrame(rows, index=index, crs=graph.graph.get("crs"))


def tidy_edges(edges: pd.DataFrame) -> pd.DataFrame:
    """With `oneway` in OpenStreetMap's words, and with the lists of tags that saving turned into text restored.

    OSMnx draws every one-way edge in its direction of travel, so `reversed` is not needed.
    """
    tidy = edges.copy()
    for name in tidy.columns.intersection(["highway", "maxspeed", "name", "access", "service", "junction"]):
        tidy[name] = tidy[name].astype(object).map(_restored)
    words = {"true": "yes", "1": "yes", "false": "no", "0": "no"}
    tidy["oneway"] = tidy["oneway"].map(lambda tag: words.get(str(tag).casefold(), tag))
    return tidy


def speed_field(edges: pd.DataFrame) -> str | None:
    return next((name for name in ("speed_kph", "maxspeed") if name in edges.columns), None)


def in_kmh(tag: Any) -> Any:
    """The speed with its unit spelled out, since OpenStreetMap's bare numbers are km/h in every country."""
    if isinstance(tag, list):
        return [in_kmh(speed) for speed in tag]
    return f"{tag} km/h" if re.fullmatch(r"[\d.]+", str(tag)) else tag


def _place(graph: Any, node: Any) -> tuple[float, float]:
    tags = graph.nodes[node]
    if "x" not in tags or "y" not in tags:
        raise InputError(f"Node {node} of the road graph has no 'x' and 'y'. Give a graph from OSMnx, or a line layer.")
    return tags["x"], tags["y"]


def _restored(tag: Any) -> Any:
    return tag[2:-2].split("', '") if isinstance(tag, str) and _SAVED_LIST.fullmatch(tag) else tag
