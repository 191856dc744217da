"""Drives as a table of one row a pair."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common.arrays import Ints
from ..common.layers import Column, Table
from ..model.study import Study
from ..model.times import Places, TravelTimes
from .columns import id_column


def travel_table(study: Study, times: TravelTimes) -> Table:
    """In order of site id, and then of demand id."""
    site_ids, site_rank = ranked_ids("site_id", study.sites.places, "Site")
    point_ids, point_rank = ranked_ids("demand_id", study.points.places, "Demand point")
    order = np.argsort(site_rank[times.site] * times.n_points + point_rank[times.point], kind="stable")
    columns = [
        replace(site_ids, values=site_ids.values[times.site[order]]),
        replace(point_ids, values=point_ids.values[times.point[order]]),
        Column("travel_min", float, times.minutes[order], "Drive from the site (minutes)"),
        Column("dist_km", float, np.asarray(times.km)[order], "Length of that drive (km)"),
    ]
    return Table("Travel table", columns)


def ranked_ids(name: str, places: Places, label: str) -> tuple[Column, Ints]:
    """The places' ids as an array, and each one's rank among them."""
    column = id_column(name, places.ids, label)
    ids = np.array(column.values, dtype=np.int64 if column.kind is int else object)
    return replace(column, values=ids), np.unique(ids, return_inverse=True)[1]
