"""PQCLP (Silva and Serra 2008): the main model, with a limit on the mean wait of each priority.

max Σ aᵢyᵢⱼ, with Wⱼₚ ≤ τₚ at every station j for every priority p. Wⱼₚ is Cobham's wait in a non-pre-emptive queue.
Every point has the same mix of priorities, and sends them all to one station.
"""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace

from ...common.errors import InputError
from ...common.monitor import Monitor
from ...inputs.service.classes import read_classes
from ...model.standard import QueueModel, Standard, WaitRule
from ..request import Kind, Parameter, Request

PRIORITY_WAITS = Parameter(
    "PRIORITY_WAITS",
    Kind.TEXT,
    "Longest mean wait for each priority, in minutes (PQCLP)",
    "Such as 2, 5, 20: one for each priority in the classes of call, the most urgent first. They replace the one limit "
    "on the mean wait. Urgent calls go to the head of a station's queue, but take no vehicle off a call.",
)


def with_priorities(standard: Standard, request: Request, monitor: Monitor) -> Standard:
    text = request.get("PRIORITY_WAITS")
    if text is None:
        return standard
    if request.get("CLASSES") is None:
        raise InputError(f"{PRIORITY_WAITS} needs the classes of call (CLASSES), for each priority's share. Give both.")
    if standard.rule != WaitRule.MEAN_WAIT or standard.model == QueueModel.PRINTED:
        raise InputError(f"{PRIORITY_WAITS} limits mean waits. Leave WAIT_RULE and QUEUE_MODEL at their defaults.")
    classes, shares = read_classes(request["CLASSES"], monitor), defaultdict[int, float](float)
    for each in classes:
        shares[each.priority] += each.share
    cells = re.split(r"[;\s]+" if ";" in text else r"[,\s]+", text.strip("[](), ;"))
    waits = [PRIORITY_WAITS.but(kind=Kind.NUMBER, minimum=0).checked(cell.replace(",", ".")) for cell in cells]
    if len(waits) != len(shares) or None in waits:
        raise InputError(
            f"{PRIORITY_WAITS} is '{text}', but the classes of call have the priorities "
            f"{', '.join(map(str, sorted(shares)))}. Give one limit for each."
        )
    if not request.is_default("MAX_WAIT"):
        monitor.warn("MAX_WAIT has no effect, as each priority has its own limit (PRIORITY_WAITS).")
    if any(
        need.service_min or need.count > 1 or need.types or len(each.needs) > 1
        for each in classes
        for need in each.needs
    ):
        monitor.warn(
            "The limits by priority take every call to need one vehicle of any type, for its point's time per call. "
            "Only the simulation uses a class's own types, counts and times."
        )
    total = sum(shares.values())
    priorities = tuple(
        (shares[priority] / total, wait) for priority, wait in zip(sorted(shares), waits) if shares[priority]
    )
    return replace(standard, priorities=priorities)
