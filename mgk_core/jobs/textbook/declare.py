"""The parameters and outputs that every textbook job has."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

from ...common.errors import InputError
from ...common.layers import Shape
from ...common.monitor import Monitor
from .. import parameters as shared
from ..job import Group, Job, NumberOutput, Outcome, TableOutput
from ..parameters.travel import SNAPS, TRAVEL
from ..request import Kind, Parameter, Request

STATIONS = shared.MAX_STATIONS.but(help="Each gets one vehicle. Left empty, as many as today.")
SKIP_UNREACHED = Parameter(
    "SKIP_UNREACHED",
    Kind.FLAG,
    "Leave out points that no site reaches",
    "Otherwise such a point stops the run, with a message that names it and the range that would reach it.",
    default=False,
)
COVERED_PERCENT = NumberOutput("COVERED_PERCENT", "Population covered, in percent")
ROSTER = TableOutput(
    "ROSTER",
    "Roster",
    "The plan by type of vehicle and by period, which the simulation takes as its roster.",
    Shape.NONE,
    optional=True,
)


def refuse_together(request: Request, some: Sequence[str], others: Sequence[str]) -> None:
    """For options that each make another model."""
    given = [next((name for name in names if not request.is_default(name)), None) for names in (some, others)]
    if given[0] and given[1]:
        first, second = request.parameters[given[0]], request.parameters[given[1]]
        raise InputError(f"No model has both {first} and {second}. Leave one of them out.")


def textbook_job(
    id: str,
    title: str,
    run: Callable[[Request, Monitor], Outcome],
    parameters: Sequence[Parameter],
    *,
    summary: str,
    example: str,
    objective: str,
    uses_calls: bool = False,
    tables: Sequence[TableOutput] = (),
    numbers: Sequence[NumberOutput] = (),
) -> Job:
    demand = shared.adapted(
        shared.DEMAND,
        POPULATION={"help": "How many people each point stands for. Left empty, calls count, or else each point as 1."},
        TOTAL_CALLS={"advanced": not uses_calls},
        **({} if uses_calls else dict.fromkeys(("CALL_RATE", "SERVICE_TIME"), {"proposed": ()})),
    )
    return Job(
        id=id,
        title=title,
        group=Group.TEXTBOOK,
        summary=summary,
        example=f"On the sample town, choose its demand with the field population, its sites and roads, and {example}",
        parameters=(*demand, *shared.SITES, *shared.TODAY, *TRAVEL, *parameters, *shared.COSTS, *shared.SEARCH),
        tables=(shared.STATIONS, shared.ASSIGNMENTS, shared.LINES, SNAPS, *tables),
        numbers=(
            NumberOutput("OBJECTIVE", objective),
            NumberOutput("BOUND", "The best that any plan's objective could be"),
            shared.GAP_PERCENT,
            COVERED_PERCENT,
            shared.STATIONS_USED,
            shared.VEHICLES_USED,
            *numbers,
        ),
        run=run,
    )
