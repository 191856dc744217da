"""A request's range, limits and waiting limit, with every assumption logged."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common.errors import InputError
from ...common.monitor import Monitor
from ...inputs.limits import LimitOptions, fleet_size, make_limits, warn_if_overloaded
from ...model.limits import Limits
from ...model.standard import QueueModel, Standard, WaitRule
from ...model.study import Study
from ...model.times import Range
from ...results.explain import describe_standard
from ..request import Request
from .priority_waits import with_priorities
from .study import options_of

DEFAULT_RANGE = Range(minutes=8.0)


def read_range(request: Request, monitor: Monitor) -> Range:
    reach = Range(request.get("MAX_TRAVEL", np.inf), request.get("MAX_DISTANCE", np.inf))
    assumed = reach == Range()
    reach = DEFAULT_RANGE if assumed else reach
    monitor.info(f"Range: a station reaches points within {reach}{' (assumed)' if assumed else ''}.")
    return reach


def read_limits(
    request: Request, study: Study, monitor: Monitor, vehicles: int | None = None, stations: int | None = None
) -> Limits:
    """`vehicles` and `stations` stand in for the parameters, for a job that works them out itself."""
    for name in ("MAX_NEW", "MAX_CLOSED", "ADD_STATIONS"):
        if request.get(name) is not None and not study.sites.existing.any():
            raise InputError(f"{request.parameters[name]} is set without today's stations (EXISTING). Give both.")
    options = options_of(request, LimitOptions, offered=request.parameters).spelled_out(study.sites.today)
    if vehicles is None:
        vehicles = fleet_size(options, study)
        warn_if_overloaded(study, vehicles, monitor)
    options = replace(options, vehicles=vehicles, max_stations=stations or options.max_stations)
    return make_limits(options, study, monitor)


def read_standard(request: Request, monitor: Monitor, waits: Sequence[float] = ()) -> Standard:
    """The longest of a sweep's `waits` stands in for MAX_WAIT."""
    standard = Standard(
        max_wait=max(waits, default=request["MAX_WAIT"]),
        model=QueueModel(request["QUEUE_MODEL"]),
        rule=WaitRule(request["WAIT_RULE"]),
        max_queue=request["MAX_QUEUE"],
        probability=request["PROBABILITY"],
    )
    standard = with_priorities(standard, request, monitor)
    monitor.info(
        f"Waiting limit{', at its loosest' * (len(waits) > 1)}: at each station, {describe_standard(standard)}."
    )
    if standard.rule != WaitRule.QUEUE_LENGTH and not request.is_default("MAX_QUEUE"):
        monitor.warn("MAX_QUEUE has no effect unless WAIT_RULE is the number of calls queueing.")
    if standard.rule == WaitRule.MEAN_WAIT and not request.is_default("PROBABILITY"):
        monitor.warn("PROBABILITY has no effect while WAIT_RULE is the mean wait.")
    if standard.model == QueueModel.PRINTED:
        monitor.warn(
            "The formulas as printed in the paper understate waits many times over. Use this plan only to compare "
            "with the paper."
        )
    return standard
