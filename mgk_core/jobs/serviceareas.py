"""mgk:serviceareas: drive-time bands, first-due districts and run orders."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common.errors import InputError
from ..common.layers import Shape
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from ..inputs.demand import DemandOptions, read_demand
from ..inputs.names import site_names
from ..inputs.paths import read_paths
from ..inputs.sites import SiteOptions, read_sites
from ..inputs.travel.areas.draw import AreaOptions, draw_areas
from ..inputs.travel.matrix.router import MAX_ROWS
from ..model.study import DemandPoints
from ..model.times import Places
from ..results.service_areas import answer, bands_table, districts_table, run_order_table
from .job import Group, Job, Outcome, TableOutput
from .parameters import DEMAND_PLACES, SITE_PLACES, adapted
from .parameters.calibration import CALIBRATION
from .parameters.travel import ROAD_TRAVEL, travel_options
from .request import Kind, Parameter, Request
from .steps.calibration_input import read_drive_model, study_router
from .steps.lists import read_list
from .steps.study import options_of

MOST_BANDS = 50
MOST_STATIONS = 2000

BANDS = Parameter(
    "BANDS",
    Kind.TEXT,
    "Minutes of driving",
    "The outer limit of each band, such as 4, 6, 8. They are driving alone, so take turnout off a response target.",
    default="4, 6, 8",
    advanced=False,
)
_BAND = BANDS.but(kind=Kind.NUMBER, above=0, maximum=1440)
SITE_VEHICLES = Parameter(
    "SITE_VEHICLES",
    Kind.FIELD,
    "Vehicles field",
    "A station with 0 vehicles has no service area. Left empty, the field named vehicles, if there is one.",
    advanced=False,
    parent="SITES",
    # LATER proposed=("vehicles",),
    # LATER replaced_by=("SITES",),  # it is used, so there is nothing to warn of
)


def run(request: Request, monitor: Monitor) -> Outcome:
    bands = np.array(read_list(request["BANDS"], BANDS, _BAND, "4, 6, 8", MOST_BANDS))
    boundary = None if request["BOUNDARY"] is None else read_paths(request["BOUNDARY"])
    demand = (
        None if request["DEMAND"] is None else read_demand(options_of(request, DemandOptions), monitor, False, True)
    )
    stations, names = _stations(request, demand, monitor)
    points = Places("", [], np.zeros((0, 2))) if demand is None else demand.places
    depth = min(request.get("RUN_DEPTH", len(stations)), len(stations))
    if depth * len(points) > MAX_ROWS:
        raise InputError(
            f"The run orders would have {depth * len(points):,} rows, and the most is {MAX_ROWS:,}. List fewer "
            "stations for each point (RUN_DEPTH), or sum the demand into larger zones."
        )
    model = read_drive_model(request, points if len(points) else stations, monitor)
    router = study_router(request, stations, points, monitor.span(0.0, 0.3))
    options = AreaOptions(bands, travel_options(request), model, boundary, request["CELL_SIZE"])
    areas = draw_areas(router, stations, points, options, monitor.span(0.3, 0.85))
    if not areas.districts:
        raise InputError(
            f"No station of layer '{stations.layer_name}' reaches any place. Check that the stations, the roads and "
            "the boundary overlap, and their CRSs."
        )
    if without := [name for site, name in enumerate(names) if site not in areas.districts]:
        monitor.warn(
            f"No district is left for {counted(len(without), 'station')} ({some_of(without)}): another is as quick to "
            "every place, or it has no road."
        )
    tables = {"OUTPUT": bands_table(areas, bands), "FIRST_DUE": districts_table(areas, stations, names)}
    times = None if demand is None else router.times(monitor.span(0.85, 1.0))
    if times is not None and request.wants("RUN_ORDER"):
        tables["RUN_ORDER"] = run_order_table(times, stations, points, depth)
    return Outcome(tables, answer(areas, bands, demand, times), crs_layer=request["SITES"])


def _stations(request: Request, demand: DemandPoints | None, monitor: Monitor) -> tuple[Places, list[str]]:
    """Those that have vehicles, and their names."""
    layer = request["SITES"]
    field = request["SITE_VEHICLES"] or next((own for own in layer.fields if own.casefold() == "vehicles"), None)
    around = demand or read_demand(DemandOptions(layer), monitor.silent(), False, True)
    sites = read_sites(SiteOptions(layer, request["SITE_ID"], site_vehicles=field), around, monitor)
    staffed = np.flatnonzero(sites.vehicles > 0) if field else np.arange(len(sites.places))
    if not len(staffed):
        raise InputError(f"Layer '{layer.name}', field '{field}' gives no station a vehicle. Check SITE_VEHICLES.")
    if len(staffed) > MOST_STATIONS:
        raise InputError(
            f"Layer '{layer.name}' has {len(staffed):,} stations, and the most is {MOST_STATIONS:,}. Give the stations "
            "of a plan, not its candidates, or draw one region at a time."
        )
    if empty := len(sites.places) - len(staffed):
        monitor.info(f"Field '{field}' gives no vehicle, and so no service area, to {counted(empty, 'station')}.")
    ids, names = sites.places.ids, site_names(replace(sites, existing=np.ones(len(sites.places), dtype=bool)), None)
    return Places(layer.name, [ids[at] for at in staffed], sites.places.lonlat[staffed]), [names[at] for at in staffed]


JOB = Job(
    id="serviceareas",
    title="Draw service areas and run orders",
    group=Group.EVALUATE,
    summary="Draws how far the stations reach in so many minutes of driving, and the district in which each is first "
    "due. For demand points or dispatch boxes, it lists the stations in the order that they would be sent.",
    example="Choose the sample town's stations, roads and demand, with speed_kmh and direction as the roads' fields.",
    parameters=(
        *adapted(
            SITE_PLACES,
            SITES={"label": "Stations", "help": "Today's stations, or a plan's.", "required": True},
            SITE_ID={"advanced": False},
        ),
        SITE_VEHICLES,
        BANDS,
        *adapted(ROAD_TRAVEL, SPEED_FIELD={"advanced": False}, DIRECTION_FIELD={"advanced": False}),
        *adapted(
            DEMAND_PLACES,
            DEMAND={
                "help": "Points or polygons, such as dispatch boxes, that each get a run order.",
                "required": False,
            },
        ),
        CALIBRATION.but(help="The file from mgk:calibrate. Its median drives replace those of the speeds."),
        Parameter(
            "BOUNDARY",
            Kind.LAYER,
            "Boundary of the service",
            "The areas stop here. Left empty, they run on as far as a point may be from a road (SNAP_LIMIT).",
            advanced=False,
            shapes=(Shape.POLYGON,),
        ),
        Parameter("RUN_DEPTH", Kind.INTEGER, "Stations in each run order", "Left empty, all that can come.", minimum=1),
        Parameter(
            "CELL_SIZE",
            Kind.NUMBER,
            "Detail of the outlines (metres)",
            "Left empty, 30 m, or more on a map that is over 90 km across.",
            minimum=1,
            maximum=10_000,
        ),
    ),
    tables=(
        TableOutput(
            "OUTPUT", "Drive-time bands", "Rings that do not overlap; minutes is the outer limit.", Shape.POLYGON
        ),
        TableOutput("FIRST_DUE", "First-due districts", "Where each station is the quickest to come.", Shape.POLYGON),
        TableOutput(
            "RUN_ORDER",
            "Run orders",
            "With demand, each point's stations from the quickest: demand_id, rank, site_id and travel_min.",
            Shape.NONE,
            optional=True,
        ),
    ),
    run=run,
)
