"""The log's vehicles as trips to fit drives on, and the reasons that some are kept out."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...model.drive_model import Grid, Measure
from .drives import Trips
from .history import History
from .maps import grid_around

# A drive that takes longer than this is a button pressed late.
LONGEST_DRIVE, AND_MINUTES_A_KM = 30.0, 2.0
LONGEST_TURNOUT = 30.0
MOST_TRIPS = 200_000  # more would sharpen nothing
HELD_OUT_EVERY = 4  # calls, to choose the model on


@dataclass(frozen=True, eq=False)
class TripLog:
    history: History
    site: Ints  # one entry a vehicle sent: logged, or else inferred

    @cached_property
    def place(self) -> Ints:
        return self.history.place[self.history.log.incident]

    @cached_property
    def faults(self) -> dict[str, Bools]:
        """Each reason to keep a vehicle out of the fit of drives, and those for which it is the first."""
        history, ground = self.history, self.history.ground
        routed = np.logical_and.reduce([np.isfinite(each[self.site, self.place]) for each in ground.measures.values()])
        longest = LONGEST_DRIVE + AND_MINUTES_A_KM * ground.straight_km[self.site, self.place]
        turnout = history.log.en_route - history.sent if history.has_turnout else np.zeros(len(longest))
        tests = {
            "without a place": self.place < 0,
            "from a station that is not in the layer": self.site < 0,
            "with no route from their station": ~routed,
            "without a time for the start of the drive": np.isnan(history.travel),
            "that leave before they are sent": turnout < 0,
            f"that leave over {LONGEST_TURNOUT:g} minutes after they are sent": turnout > LONGEST_TURNOUT,
            "that arrive before they leave": history.travel < 0,
            "with a drive so long that a button was pressed late": history.travel > longest,
        }
        left, faults = history.log.arrived >= 0, {}
        for reason, fails in tests.items():
            faults[reason], left = left & fails, left & ~fails
        return faults

    @cached_property
    def sound(self) -> Bools:
        return (self.history.log.arrived >= 0) & ~np.logical_or.reduce(list(self.faults.values()))

    def grid(self, rows: Ints) -> Grid:
        ground, place = self.history.ground, self.place[rows]
        return grid_around(ground.places.lonlat[place], float(np.median(ground.straight_km[self.site[rows], place])))

    def trips(self, rows: Ints, measure: Measure, grid: Grid) -> Trips:
        history, ground = self.history, self.history.ground
        site, place, incident = self.site[rows], self.place[rows], history.log.incident[rows]
        own, nearest = (ground.straight_km[each, place] for each in (site, ground.nearest[place]))
        return Trips(
            minutes=history.travel[rows],
            x=ground.measures[measure][site, place],
            start=grid.position(ground.sites.lonlat)[:, site],
            end=grid.position(ground.places.lonlat)[:, place],
            hour=history.hour[incident],
            call_class=history.classes.codes[incident],
            stand_in=np.maximum(1 - (nearest + 1e-6) / (own + 1e-6), 0) ** 2,
        )

    def drives(self, medians: Floats) -> Floats:
        """Each vehicle's median from its own station, or NaN."""
        drives = medians[self.site, self.place]
        return np.where((self.site >= 0) & (self.place >= 0) & np.isfinite(drives), drives, np.nan)


def some_rows(wanted: Bools) -> Ints:
    """At most MOST_TRIPS, evenly through the log."""
    rows = np.flatnonzero(wanted)
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), MOST_TRIPS)).astype(int)]


def is_held_out(count: int) -> Bools:
    return np.arange(count) % HELD_OUT_EVERY == HELD_OUT_EVERY - 1
