"""MGK Planner without QGIS: every job as a function on GeoDataFrames, files or arrays.

    import mgk_core as mgk

    town = mgk.sample_town()
    plan = mgk.locate(town["demand"], sites=town["sites"], population="population", total_calls=3, vehicles=6)

This is the only part of the package that imports geopandas, which must stay out of QGIS.
"""

from .functions import (
    build_order,
    calibrate,
    candidate_sites,
    demand_from_incidents,
    evaluate,
    locate,
    move_up,
    ontime,
    performance,
    rank_sites,
    roster,
    sample_town,
    scenarios,
    service_areas,
    sweep,
    travel_matrix,
)
from .result import Result
from .textbook import backup, fleet, goals, lscp, mclp, mexclp, pcenter, pmedian, qmalp, qplscp, sqm, tradeoff

__all__ = [
    "Result",
    "backup",
    "build_order",
    "calibrate",
    "candidate_sites",
    "demand_from_incidents",
    "evaluate",
    "fleet",
    "goals",
    "locate",
    "lscp",
    "mclp",
    "mexclp",
    "move_up",
    "ontime",
    "pcenter",
    "performance",
    "pmedian",
    "qmalp",
    "qplscp",
    "rank_sites",
    "roster",
    "sample_town",
    "scenarios",
    "service_areas",
    "sqm",
    "sweep",
    "tradeoff",
    "travel_matrix",
]
