"""The parameters and outputs that jobs share. A job adapts one with `but`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...common.layers import Shape
from ..job import NumberOutput, TableOutput
from ..request import Parameter
from .demand import *  # noqa: F403
from .fleet import *  # noqa: F403
from .search import *  # noqa: F403

STATIONS = TableOutput("STATIONS", "Stations", "Each station with its vehicles and its work.", Shape.POINT)
ASSIGNMENTS = TableOutput(
    "ASSIGNMENTS", "Assignments", "Every demand feature with its station, or the reason that it has none.", None
)
LINES = TableOutput("LINES", "Lines", "A straight line from each station to its points.", Shape.LINE, optional=True)
SUMMARY = TableOutput("SUMMARY", "Summary", "The run's figures as a table of one row.", Shape.NONE, optional=True)

STATIONS_USED = NumberOutput("STATIONS_USED", "Stations used")
VEHICLES_USED = NumberOutput("VEHICLES_USED", "Vehicles used")
GAP_PERCENT = NumberOutput("GAP_PERCENT", "How much better the best possible plan could be, in percent")


def adapted(parameters: Iterable[Parameter], without: Iterable[str] = (), **changes: Any) -> tuple[Parameter, ...]:
    """A group as one job wants it: `adapted(FLEET, without=["BUDGET"], VEHICLES={"required": True})`."""
    dropped = set(without)
    return tuple(each.but(**changes.get(each.name, {})) for each in parameters if each.name not in dropped)
