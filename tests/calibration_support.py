"""A made-up city whose log is written by a loop of its own, so that no test holds the product against itself."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache

import numpy as np

from mgk_core.common.files import InputFile
from mgk_core.common.geodesy import Plane
from mgk_core.common.layers import Drawn
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.calibration.read import parse_calibration
from mgk_core.inputs.sample import DEFAULT_SEED, sample_town
from mgk_core.jobs import calibrate
from support import run, table

PLANE = Plane.around(np.array([10.0, 50.0]))
STATIONS_KM = np.array([(x + 0.4 * (y % 2), y) for x in (-3, 0, 3) for y in (-3, 0, 3)], dtype=float)
NAMES = [f"Hall {letter}" for letter in "ABCDEFGHI"]
STAGES = {"DISPATCH_FIELD": "sent", "ENROUTE_FIELD": "left", "CLEAR_FIELD": "clear"}


def located(name, km, **columns):
    return table(name, Drawn.points(PLANE.to_lonlat(np.asarray(km, dtype=float))), **columns)


def stations(km=STATIONS_KM, names=NAMES, vehicles=1):
    return located("halls", km, hall=names, vehicles=[vehicles] * len(km))


@dataclass(frozen=True)
class City:
    calls: int = 3000
    vehicles: int = 1  # a station
    away: float = 0.0  # the chance that a whole station is
    whim: float = 0.0  # noise in the logarithm of the drive that the dispatcher goes by
    slow_east: float = 1.0  # a factor on the part of a drive that is east of the centre
    seed: int = 0

    def medians(self, km, sites=STATIONS_KM):
        """Calls × stations."""
        distance = np.linalg.norm(km[:, None] - sites, axis=2)
        along = sites[:, 0] + np.linspace(0, 1, 21)[:, None, None] * (km[:, None, 0] - sites[:, 0])
        return 2.2 * distance**0.7 * (1 + (self.slow_east - 1) * (along > 0).mean(axis=0))

    def answers(self, sites=STATIONS_KM):
        """One entry a call, with times in minutes after it. There are two calls an hour, whatever the stations."""
        rng = np.random.default_rng(self.seed)
        km, minute = rng.uniform(-4.5, 4.5, (self.calls, 2)), np.cumsum(rng.exponential(30, self.calls))
        sent, turnout, luck = np.exp(rng.normal(0, [0.4, 0.25, 0.3], (self.calls, 3))).T * [[0.5], [1.2], [1]]
        on_scene, medians = rng.gamma(3, 8, self.calls), self.medians(km, sites)
        looks = medians * np.exp(rng.normal(0, self.whim, medians.shape)) + 1e3 * (
            rng.random(medians.shape) < self.away
        )
        free, site, arrived = np.zeros((len(sites), self.vehicles)), np.zeros(self.calls, int), np.zeros(self.calls)
        for call, now in enumerate(minute + sent):
            site[call] = at = np.argmin(looks[call] + 1e6 * (free.min(axis=1) > now))
            arrived[call] = sent[call] + turnout[call] + medians[call, at] * luck[call]
            free[at, free[at].argmin()] = minute[call] + arrived[call] + on_scene[call]
        times = {"sent": sent, "left": sent + turnout, "arrived": arrived, "clear": arrived + on_scene}
        return {"km": km, "minute": minute, "station": np.array(NAMES + ["new"])[site].astype(object), **times}


def log_of(calls, **columns):
    def stamps(after):
        moments = (calls["minute"] + after).tolist()
        return [
            None if np.isnan(at) else str(datetime(2025, 3, 3) + timedelta(seconds=round(60 * at))) for at in moments
        ]

    times = {name: stamps(calls[name]) for name in ("sent", "left", "arrived", "clear")}
    side = np.where(calls["km"][:, 0] > 0, "East", "West").tolist()
    return located(
        "log", calls["km"], called=stamps(0), station=calls["station"].tolist(), side=side, **times, **columns
    )


def calibrating(calls, monitor=None, columns=None, **changes):
    values = {
        "INCIDENTS": log_of(calls, **(columns or {})),
        "TIME_FIELD": "called",
        "ARRIVAL_FIELD": "arrived",
        "STATION_FIELD": "station",
        "DISTRICT_FIELD": "side",
        "SITES": stations(),
        "SITE_ID": "hall",
        "RESPONSE_TARGET": 6,
        **STAGES,
    }
    return run(calibrate.JOB, monitor, **{**values, **changes})


def file_of(outcome):
    return InputFile("fitted.json", outcome.files["CALIBRATION"].encode())


def fitted(outcome):
    return parse_calibration(file_of(outcome))


@cache
def plain_city():
    return calibrating(City(away=0.1).answers())


@cache
def town():
    return sample_town(DEFAULT_SEED)


def town_roads():
    return {"ROADS": town()["ROADS"], "SPEED_FIELD": "speed_kmh", "DIRECTION_FIELD": "direction"}


def town_stations():
    return {"SITES": town()["STATIONS"], "SITE_ID": "id", "SITE_VEHICLES": "vehicles"}


def town_log():
    times = {
        "TIME": "received",
        "DISPATCH": "dispatched",
        "ENROUTE": "en_route",
        "ARRIVAL": "arrived",
        "CLEAR": "cleared",
    }
    labels = {name: name.lower() for name in ("UNIT", "STATION", "TYPE", "CLASS")}
    fields = {f"{name}_FIELD": field for name, field in {**times, **labels}.items()}
    return {"INCIDENTS": town()["INCIDENTS"], "INCIDENT_ID": "incident", **fields, **town_stations()}


@cache
def calibrated_town():
    monitor = Monitor()
    return run(calibrate.JOB, monitor, **town_log(), **town_roads()), monitor
