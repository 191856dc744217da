"""mgk:sampledata, a town to try everything on."""

from __future__ import annotations

from ..common.layers import Shape
from ..common.monitor import Monitor
from ..inputs.sample import DEFAULT_SEED, EPSG, sample_town
from .job import Group, Job, Outcome, TableOutput
from .request import Kind, Parameter, Request


def run(request: Request, monitor: Monitor) -> Outcome:
    town = sample_town(request["SEED"])
    monitor.progress(1.0)
    demand, stations = town["DEMAND"], town["STATIONS"]
    answer = [
        f"The sample town has {sum(demand.values('population')):,} people in {demand.count} zones, who make "
        f"{sum(demand.values('calls_hour')):.1f} calls an hour.",
        f"Today it has {stations.count} stations and {sum(stations.values('vehicles'))} vehicles, and there are "
        f"{town['SITES'].count} candidate sites. It is made up, and lies in the North Sea.",
    ]
    return Outcome(town, answer, epsg=EPSG)


JOB = Job(
    id="sampledata",
    title="Make a sample town",
    group=Group.PREPARE,
    summary="Makes up a town with everything that the other tools take, so that you can try them without data of your "
    "own. It has a centre, suburbs, a village, a river with few bridges, a ring road and some one-way streets.",
    example="Run it as it is. Then place 5 stations and 8 vehicles for its demand, among its candidate sites.",
    parameters=(
        Parameter(
            "SEED",
            Kind.INTEGER,
            "Random seed",
            "Another seed gives another town of the same kind.",
            default=DEFAULT_SEED,
            minimum=0,
            maximum=2**31 - 1,
        ),
    ),
    tables=(
        TableOutput("DEMAND", "Demand", "A point in each zone, with its people, calls and service time.", Shape.POINT),
        TableOutput("ZONES", "Zones", "Census zones, with their people and their ward.", Shape.POLYGON),
        TableOutput("SITES", "Candidate sites", "Each with a cost and room for some vehicles.", Shape.POINT),
        TableOutput("ROADS", "Roads", "Centrelines with a speed, a direction and a class.", Shape.LINE),
        TableOutput("STATIONS", "Today's stations", "The stations in use, with their vehicles.", Shape.POINT),
        TableOutput("HOSPITALS", "Hospitals", "Where patients are taken.", Shape.POINT),
        TableOutput(
            "INCIDENTS",
            "Call log",
            "Four weeks of calls, one row for each vehicle sent. Some rows lack a place or a clear time.",
            Shape.POINT,
        ),
        TableOutput("HOURLY", "Calls and drives by hour", "A table to copy and edit.", Shape.NONE),
        TableOutput("CLASSES", "Classes of call", "A table to copy and edit.", Shape.NONE),
        TableOutput(
            "ROSTER", "Roster", "Today's hours, with more of them by day: a table to copy and edit.", Shape.NONE
        ),
        TableOutput("SHIFTS", "Shifts", "The shifts that a new roster may use: a table to copy and edit.", Shape.NONE),
    ),
    run=run,
)
