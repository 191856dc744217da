"""Calibration on two real records: forecasts of unseen calls, London's closures, speed and memory.

python -m benchmarks.calibration [scale | speed | london | san-francisco | halves | closures]
"""

from __future__ import annotations

import logging
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import mgk_core as mgk

from .measure import SHARED, peak_gb, print_table, timed

LONDON, SAN_FRANCISCO = SHARED / "data" / "london", SHARED / "data" / "san-francisco-fire"
TARGET = 6
LONDON_STATIONS = {"site_id": "name", "site_vehicles": "vehicles", "crs": "EPSG:27700", "response_target": TARGET}
LONDON_LOG = {
    "time_field": "call_time",
    "response_field": "first_attendance_s",
    "response_unit": "seconds",
    "station_field": "first_station",
    "district_field": "borough",
    "default_service_time": 30,
}
SAN_FRANCISCO_LOG = {
    "incident_id": "Call Number",
    "time_field": "Received DtTm",
    "dispatch_field": "Dispatch DtTm",
    "enroute_field": "Response DtTm",
    "arrival_field": "On Scene DtTm",
    "clear_field": "Available DtTm",
    "unit_field": "Unit ID",
    "type_field": "Unit Type",
    "class_field": "Final Priority",
}
SAN_FRANCISCO_DAYS = 19


def london() -> tuple[pd.DataFrame, pd.DataFrame]:
    return pd.read_csv(LONDON / "incidents-2012.csv"), pd.read_csv(LONDON / "stations.csv")


def calibrated(calls: pd.DataFrame | Path, stations: pd.DataFrame) -> mgk.Result:
    return mgk.calibrate(calls, sites=stations, **LONDON_LOG, **LONDON_STATIONS)


def evaluated(calls: pd.DataFrame, stations: pd.DataFrame, calibration: mgk.Result, days: float) -> mgk.Result:
    """With each call as a demand point, which knows its place and not its hour."""
    demand = calls[["easting", "northing"]].assign(id=np.arange(len(calls)))
    rate = {"total_calls": len(calls) / days, "call_rate_unit": "day"}
    return mgk.evaluate(demand, demand_id="id", sites=stations, calibration=calibration, **rate, **LONDON_STATIONS)


def of_each_call(result: mgk.Result, field: str) -> np.ndarray:
    return result.assignments.set_index("demand_id")[field].sort_index().to_numpy()


def forecast_london() -> None:
    calls, stations = london()
    is_later = calls["call_time"] >= "2012-10"
    later = calls[is_later]
    result = evaluated(later, stations, calibrated(calls[~is_later], stations), 92)
    minutes = later["first_attendance_s"].to_numpy() / 60
    misses = pd.Series(of_each_call(result, "on_time") / 100 - (minutes <= TARGET))
    share = np.mean(minutes <= TARGET)
    model, own = result.summary, calibrated(calls, stations).summary
    boroughs = misses.groupby(later["borough"].to_numpy()).mean()
    rows = [
        ("In time, %", 100 * share, model["on_time_percent"], 2),
        ("In time by the back-test, %", own["record_on_time_percent"], own["model_on_time_percent"], 2),
        ("Mean error over boroughs, points", 0, 100 * boroughs.abs().mean(), 2),
        ("Brier score (for the record, of a constant)", share * (1 - share), (misses**2).mean(), 4),
        ("90th percentile", np.quantile(minutes, 0.9, method="inverted_cdf"), model["p90_response"], 2),
        ("Mean", minutes.mean(), model["mean_response"], 2),
    ]
    print_table(
        ["October to December", "Record", "Model"],
        ([name, *(f"{figure:.{decimals}f}" for figure in figures)] for name, *figures, decimals in rows),
    )


def calibrated_engines(calls: pd.DataFrame | Path, days_fitted: int, **options: Any) -> mgk.Result:
    hold_out = 100 * (1 - (days_fitted + 0.5) / SAN_FRANCISCO_DAYS)
    stations = {"sites": SAN_FRANCISCO / "stations.csv", "site_id": "station"}
    return mgk.calibrate(calls, hold_out=hold_out, **stations, **SAN_FRANCISCO_LOG, **options)


def forecast_san_francisco() -> None:
    """The log as it is published. A split falls on a midnight, and 19 days have two middles."""

    def row(days: int, target: int, **roads: Any) -> list[Any]:
        result = calibrated_engines(SAN_FRANCISCO / "calls-2020.csv", days, response_target=target, **roads)
        record, model = result.summary["record_on_time_percent"], result.summary["model_on_time_percent"]
        gap = (model or 0) - (record or 0)
        return [days, target, "given" if roads else "none", f"{record:.1f}", f"{model:.1f}", f"{gap:+.1f}"]

    cases = [(days, target) for days in (9, 10) for target in (6, 8)]
    roads: tuple[dict[str, Any], ...] = ({}, {"roads": SAN_FRANCISCO / "roads.gpkg"})
    header = ["Days fitted", "Minutes", "Roads", "Record, %", "Model, %", "Gap"]
    print_table(header, (row(*case, **each) for each in roads for case in cases))


def forecast_random_halves() -> None:
    """San Francisco's days in other orders, to part the model's own error from the luck of one split."""
    calls = pd.read_csv(SAN_FRANCISCO / "calls-2020.csv")
    times = calls.filter(like="DtTm").apply(pd.to_datetime, format="%m/%d/%Y %I:%M:%S %p")
    day = (times["Received DtTm"] - times["Received DtTm"].min().normalize()).dt.days.to_numpy()

    def curves(new_day: np.ndarray, days_fitted: int) -> pd.DataFrame:
        moved = times.add(pd.Series(pd.to_timedelta(new_day[day] - day, unit="D")), axis=0)
        rows = calibrated_engines(calls.assign(**moved), days_fitted, response_target=TARGET).output
        curve = rows[rows["by"] == "minutes"]
        return curve.set_index(curve["key"].astype(float)).loc[4:10]

    def misses(new_day: np.ndarray) -> pd.DataFrame:
        """Each half forecast from the other, by the model and by quoting the other's record."""
        later, earlier = curves(new_day, 9), curves(SAN_FRANCISCO_DAYS - 1 - new_day, 10)
        pairs = ((later, earlier), (earlier, later))
        return pd.concat(own[["gap"]].assign(quoted=other["record"] - own["record"]) for own, other in pairs)

    rng = np.random.default_rng(0)
    real = misses(np.arange(SAN_FRANCISCO_DAYS)).groupby(level=0).first()
    drawn = pd.concat(misses(rng.permutation(SAN_FRANCISCO_DAYS)) for _ in range(50))
    rows = {
        "The later ten days: model": (real["gap"], "+.1f"),
        "The later ten days: quoting the earlier record": (real["quoted"], "+.1f"),
        "Random halves: the model's mean gap": (drawn["gap"].groupby(level=0).mean(), "+.1f"),
        "Its standard deviation": (drawn["gap"].groupby(level=0).std(), ".1f"),
        "Within 2.5 points: model": ((drawn["gap"].abs() <= 2.5).groupby(level=0).mean(), ".0%"),
        "Within 2.5 points: quoting": ((drawn["quoted"].abs() <= 2.5).groupby(level=0).mean(), ".0%"),
    }
    print_table(
        ["Minutes", *(f"{minutes:g}" for minutes in real.index)],
        ([name, *(format(figure, style) for figure in figures)] for name, (figures, style) in rows.items()),
    )


def forecast_closures() -> None:
    calls, stations = london()
    calibration = calibrated(calls, stations)
    kept = stations[stations["closed_2014"] == 0]
    before, after = (evaluated(calls, each, calibration, 366) for each in (stations, kept))
    places, sites = (each[["easting", "northing"]].to_numpy(float) for each in (calls, stations))
    nearest = np.array([np.hypot(*(places - site).T) for site in sites]).argmin(axis=0)
    theirs = stations["closed_2014"].to_numpy()[nearest] == 1
    lost = 60 * (of_each_call(after, "resp_min") - of_each_call(before, "resp_min"))
    shares = [of_each_call(each, "on_time") for each in (before, after)]
    rows = [
        [name, f"{area.sum():,}", *(f"{each[area].mean():.1f}" for each in shares), f"{lost[area].mean():.1f}"]
        for name, area in (("The ten stations' areas", theirs), ("The rest", ~theirs))
    ]
    rows.append(["Difference", "", "", "", f"{lost[theirs].mean() - lost[~theirs].mean():.1f}"])
    print_table(["Calls of", "Calls", "In time before, %", "After, %", "Seconds lost"], rows)


def speed() -> None:
    """In rounds, since one run of a second can be a third off."""
    calls, stations = london()
    calibration = calibrated(calls, stations)
    hexagons = mgk.demand_from_incidents(calls, time_field="call_time", crs="EPSG:27700").output
    options = {"sites": stations, "call_rate": "calls_hour", **LONDON_STATIONS}
    runs = {
        f"on {len(hexagons):,} hexagons, uncalibrated": lambda: mgk.evaluate(hexagons, **options),
        "on the hexagons": lambda: mgk.evaluate(hexagons, calibration=calibration, **options),
        "on each call": lambda: evaluated(calls, stations, calibration, 366),
    }
    works = [lambda: calibrated(LONDON / "incidents-2012.csv", stations), *runs.values()]
    once, *others = np.median([[timed(work)[1] for work in works] for _ in range(7)], axis=0)
    rows = [[f"Calibrate on {len(calls):,} calls", f"{once:.1f}", ""]]
    for name, seconds in zip(runs, others):
        rows.append([f"Evaluate {name}", f"{seconds:.1f}", f"calibrating takes {once / seconds:.1f}×"])
    print_table(["Run", "CPU seconds", "Ratio"], rows)


def scale() -> None:
    """London's year ten times over, each time with its calls moved within their squares."""
    calls, stations = london()
    with tempfile.TemporaryDirectory() as folder:
        ten_years = Path(folder) / "ten years.csv"
        for year in range(10):
            moved = pd.to_datetime(calls["call_time"]) + pd.Timedelta(weeks=53 * year)
            jitter = np.random.default_rng(year).integers(-50, 50, (2, len(calls)))
            copy = calls.assign(call_time=moved, easting=calls.easting + jitter[0], northing=calls.northing + jitter[1])
            copy.to_csv(ten_years, mode="a", header=not year, index=False)
        rows = []
        for times, path in ((1, LONDON / "incidents-2012.csv"), (10, ten_years)):
            seconds = timed(partial(calibrated, path, stations))[1]
            rows.append([f"{times * len(calls):,}", f"{seconds:.1f}", f"{peak_gb():.2f}"])
    print_table(["Rows", "CPU seconds", "Peak GB so far"], rows)


PARTS = {
    "scale": scale,  # first, since the peak of memory is the whole process's
    "speed": speed,
    "london": forecast_london,
    "san-francisco": forecast_san_francisco,
    "halves": forecast_random_halves,
    "closures": forecast_closures,
}

if __name__ == "__main__":
    logging.disable()
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
        print()
