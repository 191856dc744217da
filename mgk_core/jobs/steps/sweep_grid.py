"""A sweep's lists, and the grid of cells that they span."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any

from ...common.errors import InputError
from ...common.monitor import Monitor
from ...common.words import some_of
from ...inputs.limits import MOST_VEHICLES
from ...model.limits import Limits
from ...model.standard import WaitRule
from ...optimisation.mgk.solve import Method
from ...optimisation.mgk.sweeping import Cell
from ..request import Kind, Parameter, Request
from .lists import read_list

MOST_CELLS = 1000
AS_STATIONS = "stations"  # as the list of vehicles: as many as stations
_GROWTH = Parameter("GROWTH", Kind.NUMBER, "Growth", "", above=-100)

LISTS = (
    Parameter(
        "STATIONS_LIST",
        Kind.TEXT,
        "Numbers of stations to try (p)",
        "Such as 1-5 or 4, 8, 12. Left empty, as many as today, or without today's stations, as many as vehicles.",
        advanced=False,
    ),
    Parameter(
        "VEHICLES_LIST",
        Kind.TEXT,
        "Numbers of vehicles to try (k̄)",
        f"Such as 8-24 by 4, or the word {AS_STATIONS} for as many as stations. Left empty, as many as today, or "
        "without today's stations, as many as stations.",
        advanced=False,
    ),
    Parameter(
        "WAIT_LIST",
        Kind.TEXT,
        "Waiting limits to try, in minutes (τ)",
        "Such as 10, 12.75 or 2-10 by 2. Left empty, the one waiting limit.",
        advanced=False,
    ),
    Parameter(
        "GROWTH_LIST",
        Kind.TEXT,
        "Growth in calls to try, in percent",
        "Such as 0, 10, 20. Calls grow at every point alike, and the population stays as it is.",
    ),
    Parameter(
        "METHOD_LIST",
        Kind.TEXT,
        "Search methods to try",
        "Their numbers, such as 0-4: 0 best, 1 the paper's GRASP, 2 with LS1, 3 with LS2, 4 with both, 5 exact.",
    ),
)


@dataclass(frozen=True)
class Grid:
    """An empty list of stations or vehicles follows the other one, or without either, the study's own limits."""

    stations: list[int]
    vehicles: list[int]
    waits: list[float]
    growths: list[float]
    methods: list[int]
    stations_follow: bool  # each cell has as many stations as vehicles

    @property
    def largest_fleet(self) -> tuple[int | None, int | None]:
        """The most vehicles and the most stations; None where the usual default holds."""
        vehicles, stations = max(self.vehicles, default=None), max(self.stations, default=None)
        return (vehicles or stations, stations or vehicles) if self.stations_follow else (vehicles, stations)

    def cells(self, usual: Limits) -> list[Cell]:
        """Every cell, in the order of the results."""
        if self.stations_follow:
            fleets = [(count, count) for count in self.stations or self.vehicles]
        else:
            fleets = list(itertools.product(self.stations or [usual.max_stations], self.vehicles or [usual.vehicles]))
        return [
            Cell(stations, vehicles, wait, growth, Method(method))
            for method, growth, wait in itertools.product(self.methods, self.growths, self.waits)
            for stations, vehicles in fleets
        ]


def read_grid(request: Request, monitor: Monitor) -> Grid:
    stations = _values(request, "STATIONS_LIST", "MAX_STATIONS", "1-5 or 4, 8, 12", monitor)
    as_stations = request.get("VEHICLES_LIST", "").strip().casefold() == AS_STATIONS
    vehicles = [] if as_stations else _values(request, "VEHICLES_LIST", "VEHICLES", "1-5 or 8-24 by 4", monitor)
    if as_stations and not stations:
        raise InputError(
            f"VEHICLES_LIST is '{AS_STATIONS}', but no stations are listed. Give STATIONS_LIST, as in 1-5."
        )
    by_budget = request["BUDGET"] is not None and request["VEHICLE_COST"] > 0
    one_sided = not vehicles if stations and not by_budget else bool(vehicles and not stations)
    grid = Grid(
        stations,
        vehicles,
        _values(request, "WAIT_LIST", "MAX_WAIT", "10, 12.75 or 2-10 by 2", monitor),
        _values(request, "GROWTH_LIST", None, "0, 10, 20", monitor) or [0.0],
        _values(request, "METHOD_LIST", "METHOD", "0-4 or best, exact", monitor),
        stations_follow=as_stations or (one_sided and request["EXISTING"] is None),
    )
    _check(grid, request, monitor)
    return grid


def _values(request: Request, name: str, single: str | None, example: str, monitor: Monitor) -> list[Any]:
    """A list's values, or without it the value of the parameter that it stands in for."""
    if request[name] is None:
        return [] if single is None or request[single] is None else [request[single]]
    each = request.parameters[single] if single else _GROWTH
    values = read_list(request[name], request.parameters[name], each, example, MOST_CELLS)
    monitor.info(f"{request.parameters[name].label}: {some_of((f'{value:g}' for value in values), 20)}.")
    if single and not request.is_default(single):
        monitor.warn(f"{single} has no effect, as {name} is given.")
    return values


def _check(grid: Grid, request: Request, monitor: Monitor) -> None:
    lists = grid.stations, grid.vehicles, grid.waits, grid.growths, grid.methods
    sizes = [len(values) for values in lists if len(values) > 1]
    if math.prod(sizes) > MOST_CELLS:
        raise InputError(
            f"The lists make {' × '.join(map(str, sizes))} = {math.prod(sizes):,} searches, and the most is "
            f"{MOST_CELLS:,}. Shorten a list, or give it a step, as in '10-50 by 10'."
        )
    if (grid.largest_fleet[0] or 0) > MOST_VEHICLES:
        raise InputError(f"The sweep has more than {MOST_VEHICLES:,} vehicles. Give those on duty at one time.")
    if grid.stations_follow:
        monitor.info("Each cell may have as many stations as it has vehicles.")
    if len(grid.waits) > 1 and request["WAIT_RULE"] == WaitRule.QUEUE_LENGTH:
        monitor.warn("WAIT_LIST has no effect while WAIT_RULE is the number of calls queueing.")
