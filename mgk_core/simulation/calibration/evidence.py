"""What a log has to fit on, once each vehicle has a station: logged, or else inferred."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Monitor
from ...model.drive_model import Measure
from ...model.service import CallClass
from .absence import Absence, draw_position
from .availability import Choices, dispatching, joined
from .drives import Detail, DriveFit, DriveFitter, Trips
from .history import History
from .plans import response_plan
from .trips import TripLog, some_rows

GUESSING_ROUNDS = 3  # of which station came, for a log that does not say
USUAL_TURNOUT = 1.0  # minutes, to tell how long drives keep vehicles busy before any is fitted


@dataclass(frozen=True)
class Assumptions:
    """What a log cannot tell."""

    target: float = 8.0
    service_min: float = 45.0  # for a log without clear times
    round_trip: float = 2.0
    classes: Sequence[CallClass] = ()  # for their priorities and targets
    seed: int = 1


class Evidence:
    def __init__(self, history: History, assumed: Assumptions, site: Ints) -> None:
        self.history, self.assumed = history, assumed
        self.log = TripLog(history, site)
        classes, incident = history.classes, history.log.incident
        self.members = [classes.codes == each for each in range(len(classes.names))]
        self.plans = [response_plan(history, calls) for calls in self.members]
        fleet = {crew.type for crew in history.ground.roster}
        groups = dispatching(history, site, [plan[0].types_in(fleet) for plan in self.plans], self._busy())
        self.waited = np.zeros(history.calls, dtype=bool)
        for group in groups:
            self.waited[group.waited(history.ground.straight_km)] = True
        # Vehicles beyond a class's plan are reinforcements, which go later and for other reasons.
        planned = np.array([sum(need.count for need in plan) for plan in self.plans])[classes.codes]
        wanted = self.log.sound & (history.arrival_rank < planned[incident])
        wanted = wanted if 2 * wanted.sum() >= len(np.unique(incident[self.log.sound])) else self.log.sound
        prompt = wanted & ~self.waited[incident]
        hides_waits = not history.has(history.log.dispatched) and 2 * prompt.sum() > wanted.sum()
        self.rows = some_rows(prompt if hides_waits else wanted)
        self._grid = self.log.grid(self.rows)
        is_used = np.bincount(incident[self.rows], minlength=history.calls) > 0
        self._groups = [group.only(is_used) for group in groups]

    def trips(self, measure: Measure) -> Trips:
        return self.log.trips(self.rows, measure, self._grid)

    def fitter(self, measure: Measure) -> DriveFitter:
        return DriveFitter(measure, self._grid, len(self.plans), not self.history.has_turnout)

    def fit_drives(self, measure: Measure, detail: Detail, monitor: Monitor) -> DriveFit:
        return self.fitter(measure).fit(self.trips(measure), detail, monitor)

    def choices(self, medians: Floats, is_guess: bool = False) -> tuple[Ints, Choices]:
        """The nearest vehicle that each call was sent, and the stations that it could have come from."""
        groups = [replace(each, sent_from=np.full(len(each.rows), -1)) if is_guess else each for each in self._groups]
        return np.concatenate([each.rows for each in groups]), joined([each.choices(medians) for each in groups])

    def _busy(self) -> Floats:
        history = self.history
        if history.has_clear_times:
            return np.where(np.isnan(history.busy), np.nanmedian(history.busy), history.busy)
        drive = max(np.median(history.travel[self.log.sound]) - USUAL_TURNOUT * (not history.has_turnout), 0)
        return np.full(len(history.busy), self.assumed.service_min + self.assumed.round_trip * drive)


def gather_evidence(history: History, assumed: Assumptions, monitor: Monitor) -> Evidence:
    evidence = Evidence(history, assumed, history.likely_site)
    rng = np.random.default_rng(assumed.seed)
    for _ in range(GUESSING_ROUNDS if history.site is None else 0):
        evidence = Evidence(history, assumed, _guessed_sites(evidence, rng, monitor))
    return evidence


def _guessed_sites(evidence: Evidence, rng: np.random.Generator, monitor: Monitor) -> Ints:
    """Drawn by how often each station is the nearest free one, and by how well it explains the time (stochastic EM)."""
    history = evidence.history
    fit = evidence.fit_drives(history.ground.preferred[0], Detail.CURVE, monitor)
    rows, choices = evidence.choices(history.ground.medians(fit.model), is_guess=True)
    call_class = history.classes.codes[history.log.incident[rows]]
    drives = np.minimum(choices.drive, 1e6) * fit.factor(choices.hour, call_class)
    misses = history.travel[rows] - fit.before[call_class] - drives
    chances = Absence.none().first_free(choices) * np.nan_to_num(np.exp(-fit.surprise(misses, drives)), nan=1.0)
    site = evidence.log.site.copy()
    site[rows] = choices.site[draw_position(chances, rng), np.arange(len(rows))]
    return site
