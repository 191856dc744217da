"""The service that answers the sample town's calls. It is known, so a calibration on its log can be held against it."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...common.arrays import Floats
from ...common.layers import Table
from ...common.monitor import Monitor
from ...model.distribution import Distribution
from ...model.service import OtherDuty, Service
from ..parsing.delimited import read_delimited
from ..service.classes import read_classes
from ..service.hourly import read_hourly

TABLES = {"HOURLY": "Calls and drives by hour", "CLASSES": "Classes of call", "ROSTER": "Roster", "SHIFTS": "Shifts"}
HANDLING_MIN, TURNOUT_MIN, TRAVEL_SPREAD = 0.8, 1.0, 0.3  # the first two are medians
OTHER_DUTY = 0.06


def service_table(name: str) -> Table:
    """One of TABLES, from a file that users can copy."""
    return Table(TABLES[name], read_delimited(Path(__file__).with_name("tables") / f"{name.lower()}.csv").columns)


def known_service() -> Service:
    return Service(
        handling=Distribution(HANDLING_MIN * Distribution.lognormal(0.5).values),
        turnout=Distribution(TURNOUT_MIN * Distribution.lognormal(0.3).values),
        drive_factor=Distribution.lognormal(TRAVEL_SPREAD),
        hourly=read_hourly(service_table("HOURLY"), Monitor()),
        classes=read_classes(service_table("CLASSES"), Monitor()),
        other_duty=OtherDuty(OTHER_DUTY),
    )


def median_drive(road_minutes: Floats) -> Floats:
    """Short trips are slower than the roads' speeds say, and long ones quicker."""
    return 1.3 * np.power(road_minutes, 0.8)
