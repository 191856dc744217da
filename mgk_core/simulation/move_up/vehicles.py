"""The free vehicles, and how they are made to comply with the table."""

from __future__ import annotations

from math import inf

import numpy as np

from .ways import MoveUp, OnRoad, Place, drive_from

NOWHERE = -1


class Vehicle:
    __slots__ = ("arrives", "came", "crew", "home", "is_busy", "left", "minutes", "post", "start")

    def __init__(self, crew: int, home: int) -> None:
        self.crew, self.home, self.is_busy = crew, home, False
        self.came = 0.0  # the median drive to its last call
        self.appear(home, home)

    def appear(self, place: int, post: int = NOWHERE) -> None:
        self.start: Place = place
        self.post, self.left, self.arrives, self.minutes = post, -inf, -inf if place == post else inf, 0.0

    def place(self, now: float) -> Place:
        if now >= self.arrives:
            return self.post
        if self.post == NOWHERE or now <= self.left:
            return self.start
        return OnRoad(self.start, self.post, (now - self.left) / (self.arrives - self.left), self.minutes)


class FreeVehicles:
    def __init__(self, move_up: MoveUp) -> None:
        self.vehicles: list[Vehicle] = []
        self.moves: list[float] = []  # when an idle vehicle left a station
        self.rows = [np.ascontiguousarray(row).data for row in move_up.ways.minutes]
        post_of = {site: post for post, site in enumerate(move_up.ways.sites.tolist())}
        self._wanted = {n: {post_of[each.site]: each.vehicles for each in row} for n, row in move_up.table.items()}
        self._urgent = {n: {post_of[each.site] for each in row if each.move} for n, row in move_up.table.items()}

    def comply(self, now: float, pace: float) -> None:
        """Those that stand or are bound where the table wants one keep to it, and the rest fill what is empty.

        `pace` is a drive's factor on its median.
        """
        empty, spare = dict(self._wanted.get(len(self.vehicles), ())), []
        for vehicle in sorted(self.vehicles, key=lambda vehicle: vehicle.arrives):
            if empty.get(vehicle.post):
                empty[vehicle.post] -= 1
            else:
                spare.append(vehicle)
        urgent = self._urgent.get(len(self.vehicles), set())
        offers = [
            (
                post not in urgent,
                now >= vehicle.arrives,
                drive_from(vehicle.place(now), self.rows, post),
                position,
                post,
            )
            for post, lacking in empty.items()
            if lacking
            for position, vehicle in enumerate(spare)
            if post in urgent or now < vehicle.arrives
        ]
        sent = set()
        for _, _, minutes, position, post in sorted(offers):
            if empty[post] and position not in sent and minutes < inf:
                empty[post] -= 1
                sent.add(position)
                self._fill(post, spare[position], minutes, now, pace)
        for vehicle in spare:
            if vehicle.post == NOWHERE:
                self._head_for(vehicle.home, vehicle, now, pace)

    def _fill(self, post: int, vehicle: Vehicle, minutes: float, now: float, pace: float) -> None:
        """Another that is on the road goes in its place, if that shortens the longer ways."""
        place, best, partner = vehicle.place(now), 0.0, None
        for other in self.vehicles:
            if now < other.arrives < inf and other is not vehicle:
                there = other.place(now)
                swapped = drive_from(there, self.rows, post) ** 2 + drive_from(place, self.rows, other.post) ** 2
                saving = minutes**2 + drive_from(there, self.rows, other.post) ** 2 - swapped
                if saving > best:
                    best, partner = saving, other
        if partner is not None:
            self._head_for(partner.post, vehicle, now, pace)
        self._head_for(post, partner or vehicle, now, pace)

    def _head_for(self, post: int, vehicle: Vehicle, now: float, pace: float) -> None:
        if now >= vehicle.arrives:
            if post == vehicle.post:
                return
            self.moves.append(now)
        vehicle.start = vehicle.place(now)
        vehicle.minutes = drive_from(vehicle.start, self.rows, post)
        if vehicle.minutes == inf:  # a one-way street with no way out, so it returns as it came
            vehicle.minutes = vehicle.came
        vehicle.post, vehicle.left, vehicle.arrives = post, now, now + pace * vehicle.minutes
