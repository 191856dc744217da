"""Towns small enough to simulate every possible roster."""

from __future__ import annotations

from itertools import combinations_with_replacement

import numpy as np

from mgk_core.common.arrays import Ints
from mgk_core.model.distribution import Distribution
from mgk_core.model.duty import Duty
from mgk_core.model.limits import Limits
from mgk_core.model.problem import Demand
from mgk_core.model.roster import Shift
from mgk_core.model.roster_limits import UNLIMITED, RosterLimits
from mgk_core.model.service import CallClass, Hourly, Need, Service
from mgk_core.optimisation.response.problem import ResponseProblem

SHIFTS = (Shift(7.0, 12.0), Shift(19.0, 12.0), Shift(11.0, 12.0))
TWO_CLASSES = (CallClass("urgent", 1, 1, 8, (Need(frozenset({"als"})),), weight=3), CallClass("other", 2, 2, 12))


def small_town(seed: int, sites: int = 4) -> tuple[ResponseProblem, RosterLimits]:
    """Five or six crews on 12-hour shifts. Every third town has two types and two priorities, and two shifts."""
    rng, is_typed = np.random.default_rng(seed), seed % 3 == 1
    crews = 5 + seed % 2
    rate = rng.dirichlet(np.ones(20)) * rng.uniform(0.06, 0.2) * crews / 60
    drive = np.linalg.norm(rng.uniform(2, 14, (sites, 1, 2)) - rng.uniform(0, 16, (20, 2)), axis=2)
    peak = np.cos((np.arange(24) - rng.uniform(10, 20)) * np.pi / 12)
    service = Service(
        drive_factor=Distribution.lognormal(rng.choice([0, 0.35])),
        hourly=Hourly(1 + rng.uniform(0.2, 0.8) * peak, 1 + 0.15 * (peak > 0.7)),
        classes=TWO_CLASSES if is_typed else (CallClass(),),
    )
    duties = tuple(Duty("", shift) for shift in SHIFTS)
    if is_typed:
        duties = tuple(Duty(kind, shift) for kind in ("als", "bls") for shift in SHIFTS[:2])
    limits = RosterLimits(
        Limits.plain(sites, int(rng.integers(2, sites + 1)), crews, max_per_station=2),
        duties,
        cost=np.zeros(len(duties)),
        most=np.full(len(duties), UNLIMITED),
        kept=np.zeros((sites, len(duties)), dtype=int),
        hours=84.0 * crews,
        type_shares={"als": 0.5, "bls": 0.5} if is_typed else {},
        classes=service.classes,
    )
    return ResponseProblem(Demand(rate, rate, np.full(20, 35.0)), service, drive, duties), limits


def every_plan(limits: RosterLimits) -> list[Ints]:
    """Those that use all the hours."""
    cells, crews = limits.kept.size, limits.sites.vehicles
    chosen = combinations_with_replacement(range(cells), crews)
    plans = (np.bincount(each, minlength=cells).reshape(limits.kept.shape) for each in chosen)
    return [plan for plan in plans if limits.allows(plan)]
