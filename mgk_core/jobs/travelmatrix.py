"""mgk:travelmatrix, so that travel is worked out once and used in many runs."""

from __future__ import annotations

import numpy as np

from ..common.errors import InputError
from ..common.layers import Shape
from ..common.monitor import Monitor
from ..common.words import counted, some_of
from ..inputs.travel.matrix.router import MAX_ROWS
from ..model.study import Study
from ..model.times import UNLIMITED, Range, TravelTimes
from ..results.tables import snap_tables
from ..results.travel_table import travel_table
from .job import Group, Job, NumberOutput, Outcome, TableOutput
from .parameters import DEMAND_PLACES, RANGE, SITE_PLACES, TODAY_PLACES, adapted
from .parameters.travel import SNAPS, TRAVEL
from .request import Request
from .steps.study import read_study


def run(request: Request, monitor: Monitor) -> Outcome:
    reach = Range(request.get("MAX_TRAVEL", np.inf), request.get("MAX_DISTANCE", np.inf))
    if reach == UNLIMITED and request["MATRIX"] is None:
        _refuse_if_too_long(request["DEMAND"].count * request.get("SITES", request["DEMAND"]).count)
    study = read_study(request, monitor.span(0.0, 0.5), needs_calls=False)
    times = study.router.times(monitor.span(0.5, 1.0), reach)
    _refuse_if_too_long(len(times.point))
    tables = {"OUTPUT": travel_table(study, times), **snap_tables(study, request.wants)}
    answer = _answer(study, times, reach)
    if request["CALIBRATION"] is not None:
        answer.append(
            "Its minutes are the calibration's medians, so a run on it must not be given the calibration too."
        )
    return Outcome(tables, answer, {"PAIRS": len(times.point)}, crs_layer=study.points.layer)


def _refuse_if_too_long(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"The table would have {rows:,} rows, and the most is {MAX_ROWS:,}. Keep only nearer pairs (MAX_TRAVEL), "
            "use fewer sites (mgk:candidatesites spreads them well), or sum the demand into larger zones."
        )


def _answer(study: Study, times: TravelTimes, reach: Range) -> list[str]:
    possible = times.n_sites * times.n_points
    rest = "cannot be driven" if reach == UNLIMITED else f"are not within {reach}"
    answer = [
        f"The table has {counted(len(times.point), 'drive')} from {counted(times.n_sites, 'site')} to "
        f"{counted(times.n_points, 'demand point')}: "
        + ("every pair." if len(times.point) == possible else f"the other {possible - len(times.point):,} {rest}.")
    ]
    unreached = np.flatnonzero(np.bincount(times.point, minlength=times.n_points) == 0)
    if len(unreached):
        names = some_of(study.points.places.ids[point] for point in unreached)
        answer.append(f"No site reaches {counted(len(unreached), 'point')}: {names}.")
    return [*answer, "Give it to the other tools as their travel table (MATRIX), with the same layers and id fields."]


JOB = Job(
    id="travelmatrix",
    title="Make a travel table",
    group=Group.PREPARE,
    summary="Works out the drive from every site to every demand point, by road or in straight lines, so that later "
    "runs can use the table in place of the roads. Given another tool's table, it shows how that is read.",
    example="Choose the sample town's demand, candidate sites and roads, with speed_kmh and direction as the roads' "
    "fields. Then give the result to another tool as its travel table.",
    parameters=adapted(
        (*DEMAND_PLACES, *SITE_PLACES, *TRAVEL, *RANGE, *TODAY_PLACES),
        without=["EXISTING_VEHICLES"],
        DEMAND_ID={"advanced": False},
        SITE_ID={"advanced": False},
        SPEED_FIELD={"advanced": False},
        DIRECTION_FIELD={"advanced": False},
        MAX_TRAVEL={
            "help": "Leaves out longer drives. Left empty, every pair is kept, which evaluating a plan needs: a call "
            "may be answered from far away."
        },
        EXISTING={"help": "Adds rows for today's stations that are not among the candidates."},
    ),
    tables=(
        TableOutput(
            "OUTPUT", "Travel table", "A row for each drive: site_id, demand_id, travel_min and dist_km.", Shape.NONE
        ),
        SNAPS,
    ),
    run=run,
    numbers=(NumberOutput("PAIRS", "Rows in the table"),),
)
