"""What each class of call is sent, for how long, and when the calls come."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...model.calibration import FittedNeed, Workload
from ...model.week import HOURS_A_DAY, HOURS_A_WEEK
from .history import History
from .regression import shrunk
from .spread import quantiles

ALWAYS = 0.85  # a type is part of a plan if this share of the class's calls get it
SOMETIMES = 0.05  # and may fill the plan's other places if it fills this share of them
LEAST_TIMED = 10


def response_plan(history: History, calls: Bools) -> list[FittedNeed]:
    """What the median one of these calls is sent. Types that take each other's place make one need."""
    log = history.log
    rows = calls[log.incident]
    names, codes = history.vehicle_types
    incidents = (np.cumsum(calls) - 1)[log.incident[rows]]
    sent = np.bincount(incidents * len(names) + codes[rows], minlength=calls.sum() * len(names)).reshape(-1, len(names))
    always = np.sort(sent, axis=0)[int((1 - ALWAYS) * len(sent))]
    plan = [FittedNeed(_named([name]), int(count), None) for name, count in zip(names, always) if count and name]
    others = int(np.sort(sent.sum(axis=1))[(len(sent) - 1) // 2]) - sum(need.count for need in plan)
    if others > 0:
        surplus = np.maximum(sent - always * (np.array(names) != ""), 0).sum(axis=0)
        usual = [name for name, count in zip(names, surplus) if count >= SOMETIMES * surplus.sum()]
        plan.append(FittedNeed(_named(usual), others, None))
    return plan


def _named(types: list[str]) -> tuple[str, ...]:
    return () if "" in types else tuple(types)


def with_workloads(history: History, plan: list[FittedNeed], calls: Bools, drives: Floats) -> tuple[FittedNeed, ...]:
    """The work of vehicles that some calls get beyond their plan is spread over the plan's, so none is lost."""
    log, busy = history.log, history.busy
    if not history.has_clear_times:
        return tuple(plan)
    timed = busy > 0
    names, codes = history.vehicle_types
    rows = calls[log.incident]
    after_arrival = np.fmax(np.fmin(log.cleared - log.arrived, busy), 0.01)
    workloads = []
    for need in plan:
        fitting = np.array([name in need.types or not need.types for name in names])[codes]
        own = next(each for each in (timed & rows & fitting, timed & fitting, timed) if each.sum() >= LEAST_TIMED)
        shape = quantiles(after_arrival[own] / after_arrival[own].mean())
        driven = drives[own & np.isfinite(drives)]
        workloads.append(Workload(float(busy[own].mean()), float(driven.mean()) if len(driven) else 0.0, shape))
    planned = sum(need.count * workload.busy_min for need, workload in zip(plan, workloads))
    known = busy[rows & np.isfinite(busy)]
    scale = float(known.mean() * rows.sum() / calls.sum() / planned) if len(known) >= LEAST_TIMED else 1.0
    return tuple(
        replace(need, workload=replace(workload, busy_min=scale * workload.busy_min))
        for need, workload in zip(plan, workloads)
    )


def hourly_calls(minutes: Floats) -> Floats:
    """Relative calls by the hour of the day, or of the week where weekdays differ by more than chance."""
    hours = (minutes // 60).astype(int)
    counts = np.bincount(hours % HOURS_A_WEEK, minlength=HOURS_A_WEEK).reshape(-1, HOURS_A_DAY)
    covered = np.bincount(np.arange(hours[0], hours[-1] + 1) % HOURS_A_WEEK, minlength=HOURS_A_WEEK)
    exposure = covered.reshape(counts.shape) * len(minutes) / covered.sum()
    day = _relative(counts.sum(axis=0), exposure.sum(axis=0))
    week = _relative(counts.ravel(), (exposure * day).ravel())
    calls = day if covered.min() < 4 or (week == 1).all() else np.resize(day, HOURS_A_WEEK) * week
    return calls / calls.mean()


def _relative(counts: Ints, expected: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return 1 + shrunk(counts / expected - 1, 1 / expected)
