"""Move-up: the simulation that follows a table, and the search for one."""

import numpy as np
import pytest

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.jobs import evaluate, moveup
from mgk_core.jobs.request import Request
from mgk_core.jobs.steps.report import render
from mgk_core.simulation.move_up.ways import OnRoad, drive_from
from support import points_at, run, said, table

QUICK = {"CALL_RATE": "calls", "SITE_ID": "id", "SPEED": 60, "TURNOUT_TIME": 0, "SIMULATED_CALLS": 10_000}


def town(km, calls, stations_km, vehicles):
    return {
        **QUICK,
        "DEMAND": points_at(km, "homes", calls=calls),
        "SITES": points_at(stations_km, "bases", vehicles=vehicles),
    }


def followed(rows, monitor=None, **values):
    return run(evaluate.JOB, monitor, MOVE_UP=table("moves", **rows), **values).numbers


def test_a_place_on_the_road_is_where_it_would_be_on_a_plane():
    xy = np.array([[0.0, 0.0], [8.0, 0.0], [3.0, 6.0], [5.0, -2.0]])
    rows = np.linalg.norm(xy[:, None] - xy, axis=2)
    turned = OnRoad(OnRoad(0, 1, 0.375, 8.0), 2, 0.5, 6.0)  # at (3, 0) it turned north, and is now at (3, 3)
    assert drive_from(turned, rows, slice(None)) == pytest.approx(np.linalg.norm(xy - [3, 3], axis=1))


def test_a_vehicle_stands_where_the_table_says_and_not_at_its_own_station():
    numbers = followed({"free": [1], "site_id": [1]}, **town([20], [1e-4], [0, 18], [1, 0]))
    assert (numbers["ON_TIME_PERCENT"], numbers["MEAN_RESPONSE"]) == pytest.approx((100, 2), abs=0.05)
    assert numbers["MOVES_PER_SHIFT"] == 0  # it heads there from each call, and never from another station


def test_no_vehicle_arrives_without_driving_there():
    """Calls are at the first station, and the second vehicle takes 30 minutes to replace one that has gone."""
    rate = 0.02
    values = {
        **town([0], [rate], [0, 30], [1, 1]),
        "SERVICE_CV": 0,
        "DEFAULT_SERVICE_TIME": 120,
        "SIMULATED_CALLS": 60_000,
    }
    rows = {"free": [1, 2, 2], "site_id": [0, 0, 1]}
    numbers = followed(rows, **values)
    # A call is late if it comes in the 22 minutes before the other is within 8, or finds both busy.
    assert 100 - numbers["ON_TIME_PERCENT"] == pytest.approx(100 * (rate * 22 / 60 + (2 * rate) ** 2 / 2), abs=0.15)
    assert numbers["MOVES_PER_SHIFT"] == pytest.approx(12 * rate / 2, rel=0.08)
    staying = followed({**rows, "move": ["no", "yes", "yes"]}, **values)
    assert 100 - staying["ON_TIME_PERCENT"] == pytest.approx(100 * 2 * rate, abs=0.5)
    assert staying["MOVES_PER_SHIFT"] == 0


def test_without_driving_it_is_the_fixed_simulation_with_its_shifts_and_priorities():
    service = {
        "ROSTER": table(site_id=[0, 0, 0], type=["als", "bls", "als"], start=[0, 7, 19], hours=[24, 12, 6]),
        "CLASSES": table(
            **{"class": ["a", "a", "b"], "share": [1, 1, 3], "priority": [1, 1, 2], "type": ["als", None, None]}
        ),
        **town([0], [0.8], [0], [0]),
    }
    monitor = Monitor()
    roaming, fixed = followed({"free": [1], "site_id": [0]}, monitor, **service), run(evaluate.JOB, **service).numbers
    assert fixed["MEAN_WAIT"] > 5
    assert [roaming[name] for name in ("ON_TIME_PERCENT", "MEAN_WAIT")] == pytest.approx(
        [fixed["ON_TIME_PERCENT"], fixed["MEAN_WAIT"]]
    )
    assert "'moves' has no rows for 2 free" in said(monitor, warnings_only=True)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ({"free": [1, 2], "site_id": [0, 5]}, "'moves', row 2: there is no site '5'"),
        (
            {"free": [1, 2], "site_id": [0, 1]},
            "row 2: the rows for 2 free place 1 vehicle. Make their 'vehicles' add up to 2",
        ),
        ({"free": [2, 2], "site_id": [0, 0]}, "row 2: site '0' is given twice"),
    ],
)
def test_a_bad_table_is_named(rows, message):
    with pytest.raises(InputError, match=message):
        followed(rows, **town([0], [0.1], [0, 30], [1, 1]))


@pytest.mark.parametrize("most", [6, 0.5])
def test_the_table_gains_within_its_moves_and_gives_the_same_figure_to_evaluate(most):
    values = town([0, 12, 24], [0.5, 0.15, 0.1], [0, 12, 24], [1, 1, 1])
    request, monitor = Request(moveup.JOB.parameters, {**values, "MAX_MOVES": most}), Monitor()
    outcome = moveup.JOB.run(request, monitor)
    found, made = outcome.numbers, outcome.tables["OUTPUT"]
    assert found["MOVES_PER_SHIFT"] <= most
    assert found["ON_TIME_GAIN"] > (5 if most > 1 else 1)
    assert (made.values("free")[0], made.values("site_id")[0]) == (1, 0)
    again = run(evaluate.JOB, MOVE_UP=made, **values)
    assert again.numbers["ON_TIME_PERCENT"] == pytest.approx(found["ON_TIME_PERCENT"])
    chances = again.tables["ASSIGNMENTS"].values("on_time")
    assert np.average(chances, weights=[0.5, 0.15, 0.1]) == pytest.approx(found["ON_TIME_PERCENT"], abs=1)
    assert "Where the free vehicles stand" in render(moveup.JOB, request, outcome, monitor.notices)
