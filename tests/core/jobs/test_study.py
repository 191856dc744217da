"""The first step of every job: parameters become typed options."""

from dataclasses import fields

import pytest

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.demand import DemandOptions
from mgk_core.inputs.limits import LimitOptions
from mgk_core.inputs.sites import SiteOptions
from mgk_core.jobs.catalogue import JOBS
from support import points_at, run, said

PARAMETERS = {parameter.name.lower() for job in JOBS.values() for parameter in job.parameters}


@pytest.mark.parametrize("kind", [DemandOptions, SiteOptions, LimitOptions])
def test_every_option_is_spelled_as_a_parameter(kind):
    assert {field.name for field in fields(kind)} - PARAMETERS <= {"needs_places", "offered"}


# Today's two stations are far from most people, and a third building stands empty.
TOWN = {
    "DEMAND": points_at([0, 20, 40, 60, 80], people=[1, 1, 50, 40, 30]),
    "POPULATION": "people",
    "TOTAL_CALLS": 0.01,
    "EXISTING": points_at([0, 20, 200], crews=[1, 1, 0]),
    "EXISTING_VEHICLES": "crews",
    "SIMULATE": False,
}


def located(monitor=None, **values):
    return run(JOBS["locate"], monitor, **{**TOWN, **values})


@pytest.mark.parametrize(
    ("values", "changes"),
    [
        ({"ADD_STATIONS": 2}, ["kept", "kept", "new", "new"]),
        ({"ADD_STATIONS": 2, "VEHICLES": 3}, ["kept", "kept", "new"]),
        ({"MAX_NEW": 2, "MAX_CLOSED": 0}, ["kept", "kept"]),
        ({"MAX_CLOSED": 1e300}, ["closed", "closed", "new", "new"]),
    ],
)
def test_adding_stations_keeps_todays_and_yields_to_limits_that_are_set(values, changes):
    assert list(located(**values).tables["STATIONS"].values("change")) == changes


def test_new_stations_without_room_point_to_the_plain_request():
    monitor = Monitor()
    located(monitor, MAX_NEW=2, MAX_CLOSED=0)
    assert "set ADD_STATIONS to 2" in said(monitor, warnings_only=True)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"ADD_STATIONS": 1, "EXISTING": None, "EXISTING_VEHICLES": None}, "without today's stations"),
        ({"TOTAL_CALLS": 1e300}, "1e.300 calls an hour"),
        ({"DEMAND_FACTOR": 1e300}, "calls an hour, and the limit"),
        ({"DEMAND": points_at([0], people=[1e300])}, "'people' is 1e.300 for feature 1"),
        ({"EXISTING": points_at([0], crews=[1e12])}, "'crews' is 1e.12 for feature 1"),
        ({"DEFAULT_SERVICE_TIME": 1e300}, "DEFAULT_SERVICE_TIME"),
    ],
)
def test_what_cannot_be_meant_is_refused_by_name(values, message):
    with pytest.raises(InputError, match=message):
        located(**values)


def test_a_column_named_as_the_geometry_is_kept_under_another_name():
    demand = points_at([0], people=[1], GEOM=["0101"])
    assignments = located(DEMAND=demand).tables["ASSIGNMENTS"]
    assert "GEOM" not in assignments.fields and assignments.values("GEOM_in") == ["0101"]


def with_targets(targets, monitor=None):
    values = {"SITES": points_at([0], vehicles=[1]), "TOTAL_CALLS": 1e-4, "SPEED": 60, "SIMULATED_CALLS": 10_000}
    demand = points_at([12, 10, 3], rural=targets)
    return run(JOBS["evaluate"], monitor, **values, DEMAND=demand, TARGET_FIELD="rural").tables["ASSIGNMENTS"]


def test_a_points_own_target_replaces_the_usual_one_where_it_has_one():
    assert with_targets(["15", None, "3,5"]).values("on_time") == pytest.approx([100, 0, 0], abs=0.1)


def test_targets_of_zero_are_refused_and_those_in_seconds_remarked_on():
    with pytest.raises(InputError, match="'rural' is 0 for feature 2"):
        with_targets([15, 0, 8])
    monitor = Monitor()
    with_targets([900, 480, 480], monitor)
    assert "Check that they are in minutes" in said(monitor, warnings_only=True)


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({}, ["Population", "svc_min", "vehicles"]),
        ({"POPULATION": "population", "DEFAULT_SERVICE_TIME": 30, "EXISTING_VEHICLES": "vehicles"}, []),
    ],
)
def test_an_obvious_field_that_is_not_used_is_named(values, named):
    demand, monitor = points_at([0], Population=[5], calls_hour=[0.1], svc_min=[20.0]), Monitor()
    layers = {"DEMAND": demand, "EXISTING": points_at([0], vehicles=[2])}
    run(JOBS["locate"], monitor, **layers, TOTAL_CALLS=0.1, SIMULATE=False, **values)
    warnings = said(monitor, warnings_only=True)
    fields = ("Population", "calls_hour", "svc_min", "vehicles")
    assert [field for field in fields if f"'{field}'" in warnings] == named
