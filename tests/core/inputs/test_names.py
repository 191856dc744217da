"""A station has one name in every layer and run."""

import numpy as np
import pytest

from mgk_core.common.layers import Drawn, Shape
from mgk_core.jobs.catalogue import JOBS
from support import KM_PER_DEGREE, points_at, run, table

DEMAND = {"DEMAND": points_at([0, 20, 40]), "TOTAL_CALLS": 0.01, "SIMULATED_CALLS": 10_000}


def roads(*spans):
    lines = [np.array([[10 + km / KM_PER_DEGREE, 0.0] for km in (west, east)]) for _, west, east in spans]
    return table("roads", Drawn(Shape.LINE, lines), FULLNAME=[name for name, _, _ in spans])


def planned(**values):
    values = {**DEMAND, "SITES": points_at([0, 20, 40]), "SITE_ID": "id", "VEHICLES": 3, "MAX_STATIONS": 3, **values}
    return run(JOBS["locate"], **values, SIMULATE=False).tables


def names(layer):
    return list(layer.values("site_name"))


@pytest.mark.parametrize("order", [1, -1])
def test_a_site_is_named_by_its_street_whatever_the_order_of_the_roads(order):
    spans = [("Elm Street", -1, 20), ("Ash Lane", 20, 30), (None, 30, 41)][::order]
    tables = planned(ROADS=roads(*spans))
    assert names(tables["STATIONS"]) == ["Elm Street (0)", "Ash Lane (1)", "Site 2"]
    assert names(tables["ASSIGNMENTS"]) == names(tables["LINES"]) == names(tables["STATIONS"])


@pytest.mark.parametrize(("columns", "name"), [({"NAME": [" Central "]}, "Central"), ({}, "Station 0")])
def test_todays_station_keeps_its_name_when_it_is_a_candidate_too(columns, name):
    today = points_at([20], vehicles=[1], **columns)
    alone = run(JOBS["evaluate"], **DEMAND, SITES=today, SITE_ID="id").tables["STATIONS"]
    assert names(alone) == [names(planned(EXISTING=today, EXISTING_ID="id")["STATIONS"])[1]] == [name]


def test_a_plan_that_is_evaluated_keeps_its_names():
    plan = planned(ROADS=roads(("Elm Street", -1, 41)))["STATIONS"]
    assert names(run(JOBS["evaluate"], **DEMAND, SITES=plan).tables["STATIONS"]) == names(plan)


def test_namesakes_are_told_apart():
    sites = points_at([0, 20, 40], label=["Depot", "Depot", "Quay"])
    assert names(planned(SITES=sites)["STATIONS"]) == ["Depot (0)", "Depot (1)", "Quay"]
