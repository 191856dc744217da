"""Why the nearest station is not always the one that comes.

It may be out on a call, away on other duty, or passed over for one that is nearly as near. The simulation has only the
first two. Taking the third for absence would send far stations deep into another's area, so it is fitted apart: among
free stations, the choice is a logit in the logarithm of the drive.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.monitor import Monitor
from ...model.service import OtherDuty
from ...model.week import HOURS_A_DAY
from .availability import Choices
from .regression import shrunk

MOST_FOR_SHARES, MOST_FOR_COST = 12_000, 50_000  # calls; the hours take them all
COST_ROUNDS = 2
STRAY = 0.001  # the likelihood of a choice that nothing here explains
WORTH_A_SHARE = 6.0  # the gain in log-likelihood that a share must bring
LEAST_SHARE = 0.01  # a smaller one is what times that are a little off give
# The logarithm of the logit's scale, the share of time that each vehicle is away, and that its whole station is.
_START, _LOWEST, _HIGHEST = np.array([-2.5, 0.05, 0.05]), np.array([-5.5, 0, 0]), np.array([0, 0.6, 0.6])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_LOG_NODES, _WEIGHTS = np.log((_NODES + 1) / 2).astype(np.float32), _WEIGHTS / 2


@dataclass(frozen=True, eq=False)
class Absence:
    values: Floats  # as _START
    hourly: Floats

    @classmethod
    def none(cls) -> Absence:
        return cls(_LOWEST, np.ones(HOURS_A_DAY))

    @property
    def other_duty(self) -> OtherDuty:
        _, vehicle, station = self.values.tolist()
        return OtherDuty(share=vehicle, station_share=station, hourly=tuple(self.hourly.tolist()))

    def unavailable(self, choices: Choices) -> Floats:
        vehicle, station = np.minimum(self.values[1:, None] * self.hourly, 0.95)
        by_vehicles = station + (1 - station) * vehicle ** np.arange(choices.on_duty.max() + 1)[:, None]
        away = by_vehicles[choices.on_duty, choices.hour]
        return (choices.blocked + (1 - choices.blocked) * away).astype(np.float32)

    def first_free(self, choices: Choices) -> Floats:
        """The chance that each station was the nearest with a free vehicle, before knowing which came."""
        unavailable = self.unavailable(choices)
        return _before(unavailable) * (1 - unavailable)

    def first_free_given_choice(self, choices: Choices) -> Floats:
        """The same, jointly with the choice that was made."""
        unavailable, is_chosen = self.unavailable(choices), np.arange(len(choices.site))[:, None] == choices.came
        ahead = _before(np.where(is_chosen, 0, unavailable))
        joint = STRAY * self.first_free(choices)
        for weight, beaten in zip(_WEIGHTS, self._beaten(choices)):
            free = (1 - unavailable) * beaten
            behind = _before((free + unavailable * ~is_chosen)[::-1])[::-1]
            joint += weight * ahead * free * behind * (choices.came >= 0)
        return joint

    def log_likelihood(self, choices: Choices) -> Floats:
        unavailable, is_chosen = self.unavailable(choices), np.arange(len(choices.site))[:, None] == choices.came
        free, absent = 1 - unavailable, unavailable * ~is_chosen
        chance = sum(w * (absent + free * beaten).prod(axis=0) for w, beaten in zip(_WEIGHTS, self._beaten(choices)))
        # With every station away, the nearest that is not on a call goes.
        last_resort = unavailable.prod(axis=0) * ((choices.blocked < 1).argmax(axis=0) == choices.came)
        return np.log(STRAY + (chance + last_resort) * (choices.came >= 0))

    def _beaten(self, choices: Choices) -> list[Floats]:
        """At each node of a quadrature over the chosen station's luck: the chance that it beats each other one."""
        odds = np.exp((choices.advantage / np.float32(np.exp(self.values[0]))).clip(-15, 15))
        odds[choices.came, np.arange(len(choices.came))] = 0
        return [np.exp(np.maximum(node * odds, -15)) for node in _LOG_NODES]


def fit_absence(choices: Choices, monitor: Monitor) -> Absence:
    """With only as many kinds of absence as the choices show."""
    sample = _some(choices, MOST_FOR_SHARES)
    found, score = _likeliest(sample, _START * [1, 0, 0], [0], monitor)
    for free in ([0, 1], [0, 1, 2]):
        richer, gained = _likeliest(sample, _START * np.isin(range(3), free), free, monitor)
        if gained > score + WORTH_A_SHARE and richer.values[free[-1]] >= LEAST_SHARE:
            found, score = richer, gained
    return _by_cost(_by_hour(found, choices), _some(choices, MOST_FOR_COST)) if found.values[1:].any() else found


def _some(choices: Choices, most: int) -> Choices:
    return choices.only(np.arange(0, len(choices.came), 1 + len(choices.came) // most))


def _likeliest(choices: Choices, values: Floats, free: list[int], monitor: Monitor) -> tuple[Absence, float]:
    """Newton's method with the scores' outer product for the curvature (Berndt, Hall, Hall and Hausman)."""

    def each_call(tried: Floats) -> Floats:
        monitor.check()
        return Absence(tried, np.ones(HOURS_A_DAY)).log_likelihood(choices)

    now = each_call(values)
    for _ in range(15):
        scores = np.array([(each_call(values + 1e-3 * np.eye(3)[which]) - now) / 1e-3 for which in free])
        movable = (values[free] > _LOWEST[free]) | (scores.sum(axis=1) > 0)
        step = np.zeros(3)
        scores *= movable[:, None]
        step[free] = np.linalg.solve(scores @ scores.T + np.eye(len(free)), scores.sum(axis=1))
        for length in (1, 0.3, 0.1):
            tried = np.clip(values + length * step, _LOWEST, _HIGHEST)
            then = each_call(tried)
            if then.sum() > now.sum():
                break
        if then.sum() < now.sum() + 0.05:
            break
        values, now = tried, then
    return Absence(values, np.ones(HOURS_A_DAY)), float(now.sum())


def _by_hour(absence: Absence, choices: Choices) -> Absence:
    """One scoring step for each hour's factor, kept as far as it is more than noise."""
    scores = Absence(absence.values, absence.hourly + 0.01).log_likelihood(choices) - absence.log_likelihood(choices)
    scores /= 0.01
    information = np.bincount(choices.hour, minlength=HOURS_A_DAY) * np.mean(scores**2)
    overall = scores.sum() / max(information.sum(), 1e-9)
    with np.errstate(divide="ignore", invalid="ignore"):
        changes = shrunk(np.bincount(choices.hour, scores, HOURS_A_DAY) / information - overall, 1 / information)
    return Absence(absence.values, np.clip(1 + changes, 0, 4))


def _by_cost(absence: Absence, choices: Choices) -> Absence:
    """Scaled to lengthen drives as much as it did in the log: the likelihood counts a near miss like a far one."""

    def mean_drive(chances: Floats) -> float:
        return float(np.mean((chances * drives).sum(axis=0)[usable] / chances.sum(axis=0)[usable]))

    drives, present = np.nan_to_num(choices.drive, posinf=0.0), Absence.none().first_free(choices)
    usable = present.any(axis=0)
    least = mean_drive(present)
    for _ in range(COST_ROUNDS):
        logged, modelled = mean_drive(absence.first_free_given_choice(choices)), mean_drive(absence.first_free(choices))
        scale = np.clip((logged - least) / (modelled - least), 0.7, 1.4) if modelled > least else 1.0
        absence = Absence(np.minimum(absence.values * [1, scale, scale], _HIGHEST), absence.hourly)
    return absence


def draw_position(chances: Floats, rng: np.random.Generator) -> Ints:
    """One a column, by its chances. A column without any gives 0."""
    running = np.cumsum(chances, axis=0)
    return (running < rng.random(chances.shape[1]) * running[-1]).sum(axis=0).clip(max=len(chances) - 1)


def _before(factors: Floats) -> Floats:
    """The product of the rows above each."""
    return np.concatenate([np.ones_like(factors[:1]), np.cumprod(factors[:-1], axis=0)])
