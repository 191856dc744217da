"""What a simulation of one fleet found."""

from __future__ import annotations

from dataclasses import dataclass

from ..common.arrays import Floats, Ints
from ..model.roster import Roster
from ..model.service import Service
from .breakdown import Figures
from .statistics import batch_margin


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Shares are percentages and times are minutes. A response runs from the call to its first vehicle's arrival."""

    service: Service
    roster: Roster  # at the study's sites
    target: float  # the one that most calls have
    has_one_target: bool
    calls: int  # simulated, after the warm-up
    on_time: float
    margin: float  # of on_time, 95%
    mean_response: float  # of the calls that some station can reach
    p90_response: float  # of all calls: infinite when more than a tenth cannot be reached
    mean_wait: float
    hypercube_on_time: float | None
    curve_minutes: Floats  # the response-time curve...
    curve_percent: Floats  # ...as the share of all calls reached within each
    breakdown: list[Figures]  # its calls are a year's
    site_busy: Floats  # one entry a site, 0 to 1
    site_outside: Floats  # the share of its answers that lie outside its district, 0 to 1
    point_station: Ints  # one entry a point: its nearest or assigned station, -1 when none can reach it
    point_on_time: Floats  # 0 to 1
    point_response: Floats  # the mean; NaN when no station can reach it
    point_drive: Floats  # from that station; NaN without one
    point_reach: Floats  # the longest drive that is in time as often as not, for the most urgent class
    ceiling: float  # on_time if the nearest fitting vehicle were always free and on duty
    moves_per_shift: float | None  # for a vehicle in 12 hours; None when vehicles are sent only from their stations
    batches: Floats  # on_time batch by batch

    @property
    def vehicles(self) -> Ints:
        """One entry a site: the most on duty at once."""
        return self.roster.vehicles

    @property
    def standard(self) -> str:
        """What in time means, to end a sentence."""
        return f"within {self.target:g} minutes" if self.has_one_target else "within their own targets"

    def figures(self, by: str) -> list[Figures]:
        return [row for row in self.breakdown if row.by == by]

    def margin_against(self, other: Evaluation) -> float:
        """The 95% margin of the difference in `on_time` from another fleet that faced the same calls."""
        return float(batch_margin(self.batches - other.batches))
