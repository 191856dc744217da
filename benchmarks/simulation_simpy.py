"""The full service as one would plainly write it in SimPy: a process for each call, need and vehicle."""

from __future__ import annotations

import random
from collections.abc import Generator
from dataclasses import dataclass
from itertools import accumulate, count
from typing import Any

import simpy

from mgk_core.model.roster import Crew
from mgk_core.model.service import CallClass, Need
from mgk_core.model.week import DAY, HOURS_A_WEEK
from mgk_core.simulation.deployment import Deployment

Process = Generator[Any, Any, Any]


@dataclass(eq=False)
class Vehicle:
    crew: Crew
    on_duty: bool = False
    busy: bool = False


class SimpyService:
    """For daily shifts, exponential times per call and no turnout. `log` has a record for each call."""

    def __init__(self, deployment: Deployment, spread: float) -> None:
        self.env, self.draw = simpy.Environment(), random.Random(1)
        self.demand, self.service, self.spread = deployment.demand, deployment.service, spread
        self.drive, self.minutes = deployment.drive.T.tolist(), self.demand.service.tolist()
        self.traffic = self.service.hourly.drive.tolist()
        self.vehicles = [Vehicle(crew) for crew in deployment.roster for _ in range(crew.vehicles)]
        self.waiting: list[tuple[int, float, Need, simpy.Event]] = []
        self.log: list[tuple[float, int, str, float, float, bool]] = []

    def on_time(self, calls: int) -> float:
        for vehicle in self.vehicles:
            self.env.process(self.shifts(vehicle))
        self.env.run(self.env.process(self.arrivals(calls)))
        return 100 * sum(record[-1] for record in self.log) / len(self.log)

    def arrivals(self, calls: int) -> Process:
        points, weights = range(len(self.demand)), list(accumulate(self.demand.rate.tolist()))
        shares, hourly = list(accumulate(self.service.shares.tolist())), self.service.hourly.calls.tolist()
        peak = max(hourly)
        while len(self.log) < calls:
            yield self.env.timeout(self.draw.expovariate(weights[-1] * peak))
            if self.draw.random() * peak < hourly[int(self.env.now // 60) % HOURS_A_WEEK]:
                (point,) = self.draw.choices(points, cum_weights=weights)
                (call_class,) = self.draw.choices(self.service.classes, cum_weights=shares)
                self.env.process(self.call(point, call_class))

    def call(self, point: int, call_class: CallClass) -> Process:
        rang = self.env.now
        arrivals = [(need, self.env.event()) for need in call_class.needs for _ in range(need.count)]
        for need, arrived in arrivals:
            self.env.process(self.answer(point, call_class.priority, need, arrived))
        times = []
        for _, arrived in arrivals:
            times.append((yield arrived) - rang)
        target = call_class.target or self.service.target
        self.log.append((rang, point, call_class.name, min(times), max(times), min(times) <= target))

    def answer(self, point: int, priority: int, need: Need, arrived: simpy.Event) -> Process:
        free = [each for each in self.vehicles if each.on_duty and not each.busy and need.fits(each.crew.type)]
        if free:
            vehicle = min(free, key=lambda each: self.drive[point][each.crew.site])
            vehicle.busy = True
        else:
            self.waiting.append((priority, self.env.now, need, self.env.event()))
            vehicle = yield self.waiting[-1][-1]
        drive = self.drive[point][vehicle.crew.site] * self.traffic[int(self.env.now // 60) % HOURS_A_WEEK]
        drive *= self.draw.lognormvariate(0, self.spread)
        yield self.env.timeout(drive)
        arrived.succeed(self.env.now)
        yield self.env.timeout((self.demand.round_trip - 1) * drive + self.draw.expovariate(1 / self.minutes[point]))
        vehicle.busy = False
        self.offer(vehicle)

    def shifts(self, vehicle: Vehicle) -> Process:
        shift = vehicle.crew.shift
        for day in count(-1):
            yield self.env.timeout(max(day * DAY + 60 * shift.start - self.env.now, 0))
            vehicle.on_duty = True
            self.offer(vehicle)
            yield self.env.timeout(max(day * DAY + 60 * (shift.start + shift.hours) - self.env.now, 0))
            vehicle.on_duty = False

    def offer(self, vehicle: Vehicle) -> None:
        fitting = [each for each in self.waiting if each[2].fits(vehicle.crew.type)]
        if fitting and vehicle.on_duty and not vehicle.busy:
            chosen = min(fitting, key=lambda each: each[:2])
            self.waiting.remove(chosen)
            vehicle.busy = True
            chosen[-1].succeed(vehicle)
