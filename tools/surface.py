"""The public surface as plain data. `python -m tools.surface` stores this release's in tests/released."""

from __future__ import annotations

import inspect
import json
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

import mgk_core
from mgk_core.api import frames
from mgk_core.api.cli.parser import build_parser
from mgk_core.common.layers import Column, Drawn, Shape, Table
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.sample import sample_town
from mgk_core.jobs.catalogue import JOBS
from mgk_core.jobs.job import Job
from mgk_core.jobs.request import Request

from .headless import ROOT

RELEASED = ROOT / "tests" / "released"
# Lists whose positions scripts rely on: they may grow only at the end.
ORDERED = ("choices", "positional")


def surface() -> dict[str, Any]:
    commands = next(action.choices for action in build_parser()._actions if isinstance(action.choices, dict))
    return {
        "algorithms": {job.id: _algorithm(job) for job in JOBS.values()},
        "functions": {name: _function(getattr(frames, name)) for name in frames.__all__ if name.islower()},
        "top_level": sorted(name for name in (*mgk_core.__all__, *mgk_core._FROM_FRAMES)),
        "result": sorted(name for name in {*dir(frames.Result), *frames.Result.__annotations__} if name[0] != "_"),
        "commands": {name: sorted(command._option_string_actions) for name, command in commands.items()},
    }


def breaks(released: Any, now: Any, where: str = "") -> Iterator[str]:
    """What a script written against the release would miss. Additions are no break, unless they are required."""
    if isinstance(released, dict):
        for name, value in released.items():
            if name in now:
                yield from breaks(value, now[name], f"{where}/{name}")
            else:
                yield f"{where}/{name} is gone"
    elif where.endswith("/required"):
        yield from (f"{where} has gained {name}" for name in now if name not in released)
    elif where.endswith(ORDERED):
        if now[: len(released)] != released:
            yield f"{where} was {released} and is {now}"
    elif isinstance(released, list):
        yield from (f"{where} has lost {name}" for name in released if name not in now)
    elif released != now:
        yield f"{where} was {released} and is {now}"


def _algorithm(job: Job) -> dict[str, Any]:
    offered = {**_small_study(), **_own_inputs().get(job.id, {})}
    values = {name: value for name, value in offered.items() if name in {p.name for p in job.parameters}}
    tables = job.run(Request(job.parameters, values), Monitor()).tables
    return {
        "parameters": {
            each.name: {"kind": each.kind.name, "default": each.default, "choices": [word for word, _ in each.choices]}
            for each in job.parameters
        },
        "required": [each.name for each in job.parameters if each.required],
        "outputs": [each.name for each in job.tables]
        + [each.name for each in job.numbers]
        + [each.name for each in job.texts],
        "fields": {name: table.fields for name, table in tables.items()},
    }


def _function(function: Any) -> dict[str, Any]:
    arguments = inspect.signature(function).parameters.values()
    named = [each for each in arguments if each.kind != each.VAR_KEYWORD]
    return {
        "positional": [each.name for each in named if each.kind == each.POSITIONAL_OR_KEYWORD],
        "arguments": [each.name for each in named],
        "required": [each.name for each in named if each.default is each.empty],
    }


def _small_study() -> dict[str, Any]:
    """Just enough for every job to make every column. The inputs have one field, `given`."""
    lonlat = np.array([[10.0, 50.0], [10.02, 50.0], [10.04, 50.0]])
    places = Table("places", [Column("given", int, [1, 1, 1])], Drawn.points(lonlat))
    today = Table("today", [Column("given", int, [1, 1])], Drawn.points(lonlat[:2]))
    roads = Table("roads", [Column("given", int, [1])], Drawn(Shape.LINE, [lonlat]))
    times = Column("given", str, ["2024-01-20 10:00", "2024-01-21 10:00", ""])
    return {
        **dict.fromkeys(("DEMAND", "SITES"), places),
        **dict.fromkeys(("POPULATION", "SITE_VEHICLES", "TIME_FIELD"), "given"),
        "EXISTING": today,
        "ROADS": roads,
        "INCIDENTS": Table("calls", [times], Drawn.points(lonlat)),
        "TOTAL_CALLS": 0.1,
        "VEHICLES": 2,
        "SECOND_VEHICLES": 1,
        "SIMULATED_CALLS": 10_000,
        "VEHICLES_LIST": "1-2",
    }


@cache
def _own_inputs() -> dict[str, dict[str, Any]]:
    """For the jobs that need a table of their own, or a real log."""

    def table(**columns: list[Any]) -> Table:
        return Table("table", [Column(name, type(cells[0]), cells) for name, cells in columns.items()])

    town = sample_town()
    fields = {"TIME_FIELD": "received", "ARRIVAL_FIELD": "arrived", "INCIDENT_ID": "incident", "ROADS": None}
    record = {"INCIDENTS": town["INCIDENTS"], "SITES": town["STATIONS"], "SITE_VEHICLES": "vehicles", **fields}
    return {
        "performance": record,
        "calibrate": record,
        "roster": {"SHIFTS": table(start=[0, 12], hours=[12, 12]), "UNIT_HOURS": 168},
        "scenarios": {"SCENARIOS": table(scenario=["a", "b"], site_id=[1, 2])},
        "buildorder": {"PHASES": table(phase=["first"], budget=[1])},
        "goals": {"GOALS": table(goal=["cover"])},
    }


if __name__ == "__main__":
    stored = json.dumps(surface(), indent=0, sort_keys=True).replace("\n", "").replace("},", "},\n")
    (RELEASED / f"surface-{mgk_core.__version__}.json").write_text(stored + "\n", encoding="utf-8")
