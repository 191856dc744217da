"""mgk:candidatesites, for a service that has no list of possible sites."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..common.layers import Column, Drawn, Shape, Table
from ..common.monitor import Monitor
from ..common.words import counted
from ..inputs.candidates import Region, grid_sites, junction_sites
from ..inputs.demand import MOST_POINTS
from ..inputs.paths import read_paths
from ..inputs.places import is_placed, locate_rows, refuse_if_larger, warn_left_out, without_failed_geocodes
from ..inputs.sites import MOST_SITES
from ..inputs.travel.roads.read import read_network
from .job import Group, Job, Outcome, TableOutput
from .parameters import PLACES
from .parameters.travel import DIRECTION_FIELD, NO_SNAP, OSM, ROAD_TOLERANCE, ROADS, travel_options
from .request import Kind, Parameter, Request


def run(request: Request, monitor: Monitor) -> Outcome:
    given = [request[name] for name in ("DEMAND", "ROADS", "ALLOWED_AREA") if request[name] is not None]
    if not given:
        raise InputError("Nothing shows where sites should go. Give DEMAND, ROADS or ALLOWED_AREA.")
    areas = request["ALLOWED_AREA"], request["EXCLUDED_AREA"]
    allowed, excluded = (None if area is None else read_paths(area) for area in areas)
    region = Region(allowed, excluded, _demand(request, monitor), request["NEAR_DEMAND"])
    count, spacing = request["COUNT"], request["SPACING"]
    if request["ROADS"] is None:
        lonlat, kept_km = grid_sites(region, count, spacing, monitor)
    else:
        options = replace(travel_options(request), needs_speeds=False)
        network = read_network(request["ROADS"], options, monitor.span(0.0, 0.7))
        lonlat, kept_km = junction_sites(network, region, count, spacing, monitor.span(0.7, 1.0))
    if not len(lonlat):
        raise InputError(
            "No place is left for a site. Check that the allowed area, the roads and the demand overlap, that the "
            "excluded area leaves some of them, and the layers' CRSs; or raise NEAR_DEMAND or lower SPACING."
        )
    sites = Table("Candidate sites", [Column("id", int, np.arange(1, len(lonlat) + 1), "Site")], Drawn.points(lonlat))
    where = "on a grid" if request["ROADS"] is None else "on the roads"
    apart = f", at least {kept_km:.3g} km apart" if len(lonlat) > 1 else ""
    answer = [f"Made {counted(len(lonlat), 'candidate site')} {where}{apart}, of up to {count:,} asked for."]
    return Outcome({"OUTPUT": sites}, answer, crs_layer=given[0])


def _demand(request: Request, monitor: Monitor) -> Floats | None:
    layer = request["DEMAND"]
    if layer is None:
        return None
    refuse_if_larger(layer, MOST_POINTS, "Give an allowed area in its place.")
    lonlat = without_failed_geocodes(layer, locate_rows(layer, monitor))
    warn_left_out(layer, layer.feature_ids(), ~is_placed(lonlat), "without a usable geometry", monitor)
    monitor.info(f"Sites stay within {request['NEAR_DEMAND']:g} km of a demand point (NEAR_DEMAND).")
    return lonlat[is_placed(lonlat)]


def _area(name: str, label: str, help: str) -> Parameter:
    return Parameter(name, Kind.LAYER, label, help, advanced=False, shapes=(Shape.POLYGON,))


JOB = Job(
    id="candidatesites",
    title="Make candidate sites",
    group=Group.PREPARE,
    summary="Proposes well-spread places where a station could go: road junctions if you give roads, and otherwise a "
    "grid. Give any of demand, roads and an allowed area.",
    example="Choose the sample town's demand and roads, and ask for 60 sites.",
    parameters=(
        Parameter(
            "DEMAND",
            Kind.LAYER,
            "Where people are (demand)",
            "Keeps the sites near these points or polygons.",
            advanced=False,
            shapes=PLACES,
        ),
        ROADS.but(help="Sites go at their junctions. Left empty, sites go on a grid."),
        Parameter(
            "COUNT",
            Kind.INTEGER,
            "Most sites",
            "Ten to twenty for each station that you will place is usually plenty.",
            default=200,
            advanced=False,
            minimum=1,
            maximum=MOST_SITES,
        ),
        _area("ALLOWED_AREA", "Allowed area", "Sites go only inside these polygons, such as the service's boundary."),
        _area("EXCLUDED_AREA", "Excluded area", "No site goes inside these polygons, such as parks or flood zones."),
        Parameter(
            "SPACING",
            Kind.NUMBER,
            "Least distance between sites (km)",
            "Fewer sites are made if that many do not fit.",
            default=0.1,
            minimum=0.001,
        ),
        Parameter(
            "NEAR_DEMAND",
            Kind.NUMBER,
            "Farthest a site may be from demand (km)",
            "Keeps sites out of empty country. It is measured to a polygon's centre, so raise it for large zones.",
            default=2.0,
            above=0,
        ),
        NO_SNAP.but(
            label="Roads that get no site",
            help="An expression for roads whose junctions do not suit a station, such as \"highway\" = 'motorway'.",
        ),
        DIRECTION_FIELD,
        ROAD_TOLERANCE,
        *OSM,
    ),
    tables=(TableOutput("OUTPUT", "Candidate sites", "Numbered in the field id.", Shape.POINT),),
    run=run,
)
