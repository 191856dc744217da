"""London, calibrated on 2012: the best ten stations to close, beside the ten that closed in 2014."""

from __future__ import annotations

from collections.abc import Iterator

import mgk_core as mgk

from .calibration import LONDON_STATIONS, calibrated, london
from .measure import timed

CLOSED = 10


def london_rows() -> Iterator[list[str]]:
    """Every other station keeps its own vehicles, as in 2014: its room is what it has."""
    calls, stations = london()
    squares = calls.groupby(["easting", "northing"]).size().rename("calls").reset_index()
    service = {"calibration": calibrated(calls, stations), "call_rate": "calls", "call_rate_unit": "year"}
    candidates = {name: value for name, value in LONDON_STATIONS.items() if name != "site_vehicles"}
    limits = {"vehicles": int(stations["vehicles"].sum()) - CLOSED, "max_stations": len(stations) - CLOSED}
    plan, seconds = timed(
        lambda: mgk.ontime(squares, sites=stations, site_capacity="vehicles", **service, **candidates, **limits)
    )
    kept = plan.stations.loc[plan.stations["vehicles"] > 0, "site_id"]
    before = 0.0
    for label, closed in (
        ("All 112 stations", stations["vehicles"] < 0),
        ("The ten that closed", stations["closed_2014"] == 1),
        (f"The best ten found, in {seconds:.0f} CPU s", ~stations["name"].isin(kept)),
    ):
        found = mgk.evaluate(squares, sites=stations[~closed], seed=20_000, **service, **LONDON_STATIONS)
        on_time, margin = (found.summary[name] or 0.0 for name in ("on_time_percent", "on_time_margin"))
        before = before or on_time
        share = f"{on_time:.2f}% ± {margin:.2f}"
        yield [label, share, f"{before - on_time:.2f}", ", ".join(sorted(stations["name"][closed]))]
