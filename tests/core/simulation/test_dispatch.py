"""The dispatch loop against a plain event-list simulation of the same rules."""

import heapq
from dataclasses import replace

import numpy as np
import pytest

from mgk_core.common.monitor import Monitor
from mgk_core.model.distribution import Distribution
from mgk_core.model.problem import Demand
from mgk_core.model.roster import Crew, Roster, Shift
from mgk_core.model.service import CallClass, Hourly, Need, Service
from mgk_core.simulation.calls import draw_calls
from mgk_core.simulation.deployment import Deployment
from mgk_core.simulation.dispatch import dispatch
from mgk_core.simulation.points import point_outcomes
from mgk_core.simulation.targets import Reach

ALS = frozenset({"als"})
CLASSES = (
    CallClass("arrest", 1, 1, 8, (Need(ALS), Need(count=2, service_min=10))),
    CallClass("urgent", 3, 2, 8),
    CallClass("transfer", 1, 2, 20, (Need(ALS),)),
    CallClass("routine", 3, 3, 15),
)
SHIFTS = (Shift(), Shift(7, 12), Shift(19, 12), Shift(10.5, 9, frozenset(range(5))), Shift(22, 30, frozenset({6})))


def patchy_town(seed, shifts=False, classes=False):
    """Busy, and with a travel table that lacks many pairs."""
    rng = np.random.default_rng(seed)
    drive = np.where(rng.random((5, 30)) < 0.45, np.inf, rng.uniform(1, 12, (5, 30)))
    drive[:, 0] = np.inf
    demand = Demand(np.ones(30), rng.uniform(0, 0.012, 30), rng.uniform(10, 40, 30), 0.7, 2.0)
    crews = [
        Crew(at % 5, int(rng.integers(1, 3)), ("als", "bls")[at % 2], SHIFTS[rng.integers(5) * shifts])
        for at in range(11 if shifts else 7)
    ]
    service = Service(drive_factor=Distribution.lognormal(0.3), hourly=Hourly(*rng.uniform(0.6, 1.4, (2, 24))))
    return Deployment(demand, replace(service, classes=CLASSES) if classes else service, Roster(5, tuple(crews)), drive)


def calls_of(town, seed, minutes):
    return draw_calls(town.demand, town.service, 0, minutes, np.random.default_rng(seed))


def by_event_list(town, calls):
    """Each need's crew and when it is sent, from an explicit queue, a list of events, and a look at every vehicle."""
    crews, service = town.roster.crews, town.service
    vehicles = [at for at, crew in enumerate(crews) for _ in range(crew.vehicles)]
    events = [(time, row) for row, time in enumerate(calls.time)] + [(30.0 * tick, -1) for tick in range(48 * 60)]
    free_at, waiting, answers = [0.0] * len(vehicles), [], {}

    def on_duty(shift, now):
        starts = (
            1440 * day + 60 * shift.start
            for day in range(int(now // 1440) - 2, int(now // 1440) + 1)
            if day % 7 in shift.days
        )
        return any(0 <= now - start < 60 * shift.hours for start in starts)

    def drive(vehicle, row):
        crew = crews[vehicles[vehicle]]
        return town.drive[crew.site, calls.point[row]] if service.needs[calls.need[row]][1].fits(crew.type) else np.inf

    heapq.heapify(events)
    while events:
        now, row = heapq.heappop(events)
        if row >= 0 and any(drive(vehicle, row) < np.inf for vehicle in range(len(vehicles))):
            waiting.append(row)
        if not waiting:
            continue
        free = [v for v, crew in enumerate(vehicles) if free_at[v] <= now and on_duty(crews[crew].shift, now)]
        for row in sorted(waiting, key=lambda row: (service.classes[calls.call_class[row]].priority, row)):
            minutes, vehicle = min(((drive(vehicle, row), vehicle) for vehicle in free), default=(np.inf, 0))
            if minutes < np.inf:
                minutes *= service.hourly.drive[int(now // 60) % 168] * calls.luck[row]
                free_at[vehicle], answers[row] = now + calls.service[row] + 2 * minutes, (vehicles[vehicle], now)
                heapq.heappush(events, (free_at[vehicle], -1))
                waiting.remove(row)
                free.remove(vehicle)
    return np.array([answers.get(row, (-1, time)) for row, time in enumerate(calls.time)]).T


@pytest.mark.parametrize("classes", [False, True])
@pytest.mark.parametrize("shifts", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_every_need_gets_what_an_event_list_gives_it(seed, shifts, classes):
    town = patchy_town(seed, shifts, classes)
    calls = calls_of(town, seed, 8 * 1440)
    found = dispatch(town, calls, Monitor())
    crew, sent = by_event_list(town, calls)
    assert (crew < 0).any() and (sent > calls.time).sum() > 20
    assert (found.crew == crew).all()
    assert found.sent == pytest.approx(sent)


@pytest.mark.parametrize("classes", [(CallClass(),), (CLASSES[1], replace(CLASSES[2], priority=1), CLASSES[3])])
@pytest.mark.parametrize("seed", range(3))
def test_a_snapshot_tells_a_call_its_own_fate(seed, classes):
    town = replace(patchy_town(seed), service=Service(classes=classes))
    calls = calls_of(town, seed, 2000)
    found = dispatch(town, calls, Monitor())
    snapshots = found.snapshots(calls.time)
    reaches = [Reach(town.demand, town.service, each) for each in range(len(classes))]
    for call in [*range(5, len(calls), 23), *np.flatnonzero(found.wait)[:15]]:
        point, each = calls.point[call], calls.call_class[call]
        stations = town.stations_of(town.class_fits[each])
        on_time, minutes = point_outcomes(town, stations, snapshots[each][:, [call]], reaches[each], Monitor())
        assert np.nan_to_num(minutes, nan=np.inf)[point] == pytest.approx(found.response[call])
        assert on_time[point] == found.in_time[call]
        assert np.isnan(minutes[0]) and on_time[0] == 0
