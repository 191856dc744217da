"""Small towns for the response search."""

import numpy as np
import pytest

from mgk_core.model.distribution import Distribution
from mgk_core.model.duty import Duty
from mgk_core.model.problem import Demand
from mgk_core.model.roster import Shift
from mgk_core.model.service import CallClass, Hourly, Need, Service
from mgk_core.optimisation.response.problem import ResponseProblem
from mgk_core.optimisation.response.tuning import TUNING
from support import points_at, run, table

DAY, NIGHT = Shift(7.0, 12.0), Shift(19.0, 12.0)
NO_TYPE = (Duty(),)
TYPED_DUTIES = tuple(Duty(kind, shift) for kind in ("als", "bls") for shift in (DAY, NIGHT))
PEAKED = Hourly(np.where((np.arange(24) >= 7) & (np.arange(24) < 19), 3.0, 1.0), 1 + 0.3 * (np.arange(24) == 8))
CLASSES = (
    CallClass("arrest", 1, 1, 8, (Need(frozenset({"als"})), Need(service_min=15)), weight=4),
    CallClass("other", 4, 2, 12),
)
WHOLE_SERVICE = Service(drive_factor=Distribution.lognormal(0.35), hourly=PEAKED, classes=CLASSES)
QUICK = {"SPEED": 60, "SIMULATED_CALLS": 40_000, "SITE_ID": "id", "POPULATION": "people"}


@pytest.fixture
def short_search(monkeypatch):
    """Towns of three points need far less than a city."""
    for name, value in {
        "calls": (40_000, 40_000),
        "steps_per_vehicle": 6,
        "challengers": (6, 2),
        "patience": 1,
    }.items():
        monkeypatch.setitem(vars(TUNING), name, value)


def town(seed, sites, calls_an_hour, service=None, duties=NO_TYPE, **more):
    rng = np.random.default_rng(seed)
    rate = rng.dirichlet(np.ones(30)) * calls_an_hour / 60
    drive = np.linalg.norm(rng.uniform(0, 14, (sites, 1, 2)) - rng.uniform(0, 14, (30, 2)), axis=2)
    return ResponseProblem(Demand(rate, rate, np.full(30, 40.0)), service or Service(), drive, duties, **more)


def on_a_line(job, km, people, sites_km, monitor=None, columns=None, **values):
    """A kilometre takes a minute, and unless TOTAL_CALLS is given, no vehicle is ever busy."""
    layers = {"DEMAND": points_at(km, people=people, **(columns or {})), "SITES": points_at(sites_km)}
    return run(job, monitor, **{**QUICK, **layers, "TOTAL_CALLS": 1e-6, **values})


def vehicles_of(outcome):
    stations = outcome.tables["STATIONS"]
    return dict(zip(stations.values("site_id"), stations.values("vehicles")))


def crews_of(outcome, *fields):
    """The vehicles of the roster, added up by these fields."""
    roster, totals = outcome.tables["OUTPUT"], {}
    for count, *key in zip(*(roster.values(field) for field in ("vehicles", *fields))):
        key = key[0] if len(key) == 1 else tuple(key)
        totals[key] = totals.get(key, 0) + count
    return totals


def peaked_hours(day, night):
    return table("hours", hour=range(24), calls=[day if 7 <= hour < 19 else night for hour in range(24)])
