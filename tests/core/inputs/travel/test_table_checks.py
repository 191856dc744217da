"""Travel tables held against the map. The honest one has detours, a start-up time and noise."""

import numpy as np
import pytest
from pytest import approx
from travel_support import minutes, places

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.parsing.delimited import read_delimited
from mgk_core.jobs import travelmatrix
from mgk_core.model.times import Places
from support import SHARED, needs_shared, run, said, table


class Town:
    """Sites and points, both numbered from 1."""

    def __init__(self, n_sites=4, n_points=9, seed=0, width=8, placed=True):
        rng = np.random.default_rng(seed)
        self.site_xy, self.point_xy = rng.uniform(0, width, (n_sites, 2)), rng.uniform(0, width, (n_points, 2))
        self.km = np.linalg.norm(self.site_xy[:, None] - self.point_xy, axis=2)
        self.minutes = np.round(0.5 + self.km * rng.uniform(1.5, 2.3, self.km.shape), 3)
        self.site, self.point = (ids.ravel() + 1 for ids in np.indices(self.km.shape))
        self.placed, self.monitor = placed, Monitor()

    def read(self, values=None, **columns):
        both = [
            places(xy if self.placed else xy * np.nan, name, range(1, len(xy) + 1))
            for xy, name in ((self.site_xy, "sites"), (self.point_xy, "demand"))
        ]
        matrix = table("drives", **{name: np.ravel(cells).tolist() for name, cells in columns.items()})
        return minutes(*both, self.monitor, MATRIX=matrix, **(values or {}))

    def read_costs(self, values=None, **cost):
        return self.read(values, from_id=self.site, to_id=self.point, **cost)

    @property
    def warnings(self):
        return said(self.monitor, warnings_only=True)


@pytest.mark.parametrize("placed", [True, False])
@pytest.mark.parametrize(("n_sites", "n_points"), [(1, 1), (1, 6), (2, 2), (3, 3), (5, 5), (6, 40), (40, 6)])
def test_honest_tables_pass_without_a_word(n_sites, n_points, placed):
    for seed, width in enumerate([0.5, 2, 8, 8, 8, 60, 400]):
        town = Town(n_sites, n_points, seed, width, placed)
        assert town.read_costs(cost=town.minutes) == approx(town.minutes)
        assert town.read_costs(cost=np.ceil(town.minutes)) == approx(np.ceil(town.minutes))
        assert not town.warnings


@pytest.mark.parametrize("kmh", [4, 280], ids=["on foot", "by helicopter"])
def test_slow_and_fast_vehicles_pass(kmh):
    town = Town()
    assert town.read_costs(cost=town.km * 60 / kmh) == approx(town.km * 60 / kmh, abs=1e-5)
    assert not town.warnings


def test_a_remote_place_and_a_ferry_are_not_taken_for_no_route():
    town = Town()
    town.point_xy[0] = 600, 0
    town.minutes[:, 0] = 999
    town.minutes[:, 1] += 130
    assert town.read_costs(cost=town.minutes) == approx(town.minutes)
    assert not town.warnings


@pytest.mark.parametrize("share", [0.03, 0.7])
@pytest.mark.parametrize(
    ("number", "per_minute", "unit"),
    [(n, 1, 0) for n in (999, 9999, 1e6, 4294967.295, 1.8e307)] + [(9999, 60, 1), (2**31 - 1, 60, 1), (999999, 1e3, 3)],
)
def test_a_routers_number_for_no_route_is_unreachable(number, per_minute, unit, share):
    town = Town()
    lost = np.random.default_rng(1).random(town.km.shape) < share
    found = town.read_costs({"MATRIX_UNIT": unit}, cost=np.where(lost, number, town.minutes * per_minute))
    assert lost.any() and found == approx(np.where(lost, np.inf, town.minutes))
    assert '"no route"' in town.warnings


def test_without_a_map_only_an_absurd_cost_is_no_route():
    town = Town(1, 3, placed=False)
    assert town.read_costs(cost=[4, 999, 999]).tolist() == [[4, 999, 999]]
    assert town.read_costs(cost=[4, 5, 1e9]).tolist() == [[4, 5, np.inf]]


@pytest.mark.parametrize("size", [(1, 5), (2, 3), (4, 4), (3, 8), (8, 3), (30, 30)])
def test_a_table_made_from_demand_to_sites_is_turned_round(size):
    town = Town(*size)
    rows = {"InputID": town.point, "TargetID": town.site, "Distance": 1000 * town.km}
    assert town.read(**rows) == approx(town.km, abs=1e-5)
    assert "look swapped" in town.warnings
    with pytest.raises(InputError, match="look swapped"):
        town.read({"MATRIX_SITE": "InputID", "MATRIX_DEMAND": "TargetID"}, **rows)
    assert town.read({"MATRIX_SITE": "TargetID", "MATRIX_DEMAND": "InputID"}, **rows) == approx(town.km, abs=1e-5)


def test_one_way_streets_between_the_same_places_are_not_turned_round():
    town = Town(6, 6)
    town.point_xy = town.site_xy
    costs = np.linalg.norm(town.site_xy[:, None] - town.site_xy, axis=2) * (1.5 + np.tri(6))
    assert town.read_costs(cost=costs) == approx(costs, abs=1e-5)
    assert not town.warnings


@pytest.mark.parametrize(
    ("field", "factor", "unit", "remedy"),
    [
        ("duration", 60, None, "in seconds"),
        ("duration", 1 / 60, None, "in hours"),
        ("duration", 60_000, None, "No unit"),
        ("cost", 700, None, "metres"),
        ("travel_min", 60, None, "in seconds"),
        ("duration", 1, "seconds", "in minutes"),
        ("distance", 0.7, "metres", "in km"),
    ],
)
def test_a_wrong_unit_is_refused_and_the_right_one_named(field, factor, unit, remedy):
    town = Town()
    with pytest.raises(InputError, match=f"'{field}' gives impossible speeds.*{remedy}"):
        town.read_costs({"MATRIX_UNIT": unit}, **{field: town.minutes * factor})
    assert np.isfinite(town.read_costs({"MATRIX_UNIT": unit, "MATRIX_CHECK": False}, **{field: town.minutes})).all()


def test_qgis_distance_matrix_in_degrees_or_feet():
    town = Town(2, 2)
    ids = {"InputID": town.site, "TargetID": town.point}
    for per_km, remedy in ((1 / 111, "degrees"), (3280.84, "in feet")):
        with pytest.raises(InputError, match=remedy):
            town.read(**ids, Distance=town.km * per_km)
    assert town.read({"MATRIX_UNIT": "feet"}, **ids, Distance=town.km * 3280.84) == approx(town.km, abs=1e-4)


def test_qgis_distance_matrix_in_web_mercator_is_named():
    town = Town()
    town.read(InputID=town.site, TargetID=town.point, Distance=town.minutes * 700)
    assert not town.warnings
    town.read(InputID=town.site, TargetID=town.point, Distance=town.km * 1556)
    assert "1.56 times the straight line" in town.warnings


def test_metres_that_are_meant_as_plain_numbers_get_only_a_warning():
    town = Town()
    assert town.read_costs({"MATRIX_UNIT": "minutes"}, distance=1000 * town.km) == approx(1000 * town.km)
    assert "impossible speeds" in town.warnings


def test_the_wrong_id_field_and_zeros_for_no_route_are_named():
    town = Town(10, 30)
    town.read_costs(cost=town.minutes[:, ::-1])
    assert "does not grow with the distance" in town.warnings
    town.read_costs(cost=np.where(town.km == town.km.max(), 0, town.minutes))
    assert "less than any vehicle could manage in 1 row" in town.warnings


def test_a_site_at_a_points_place_reaches_it():
    town = Town()
    town.site_xy[:3] = town.point_xy[4:7] + [[0, 0], [0.02, 0], [0.3, 0]]
    km = np.linalg.norm(town.site_xy[:, None] - town.point_xy, axis=2)
    costs = np.where(km < 0.31, np.nan, 120 * km)
    found = town.read({"MATRIX_UNIT": "seconds"}, origin_id=town.site, destination_id=town.point, total_cost=costs)
    assert found.diagonal(4)[:3] == approx([0, 0.04, np.inf], abs=1e-4)
    assert "site 3 and point 7. They stay unreachable" in town.warnings


def test_an_empty_drive_within_one_layer_is_zero_without_a_map_too():
    nowhere = Places("towns", [1, 2], np.full((2, 2), np.nan))
    matrix = table(from_id=[1, 1, 2, 2], to_id=[1, 2, 1, 2], cost=[None, 5, 6, None])
    assert minutes(nowhere, nowhere, MATRIX=matrix).tolist() == [[0, 5], [6, 0]]


@pytest.mark.parametrize("placed", [True, False])
@pytest.mark.parametrize("values", [{}, {"MATRIX_SITE": "OriginOID", "MATRIX_DEMAND": "DestinationOID"}])
def test_arcgis_names_cut_alike(placed, values):
    town = Town(placed=placed)
    rank = town.minutes.argsort(axis=1).argsort(axis=1) + 1
    for first, second in ((rank, town.point), (town.point, rank)):
        found = town.read(values, OriginOID=town.site, Destinatio=first, Destinat_1=second, Total_Time=town.minutes)
        assert found == approx(town.minutes)
    assert not town.warnings


@pytest.mark.parametrize("placed", [True, False])
def test_arcgis_pro_has_the_layers_ids_beside_its_own(placed):
    town = Town(placed=placed)
    own = {"OriginID": 5 - town.site, "DestinationID": 10 - town.point}
    found = town.read(**own, OriginOID=town.site, DestinationOID=town.point, Total_Minutes=town.minutes)
    assert found == approx(town.minutes)
    assert ("others in 'OriginID'" in town.warnings) != placed


@needs_shared
def test_san_franciscos_distances_raise_no_alarm():
    folder, monitor = SHARED / "data" / "san-francisco", Monitor()
    demand, sites, matrix = (read_delimited(folder / f"{name}.csv") for name in ("demand", "sites", "distances"))
    fields = {"MATRIX_SITE": "name", "MATRIX_DEMAND": "DestinationName", "MATRIX_UNIT": "metres"}
    run(
        travelmatrix.JOB, monitor, DEMAND=demand, DEMAND_ID="NAME", SITES=sites, SITE_ID="NAME", MATRIX=matrix, **fields
    )
    assert not said(monitor, warnings_only=True)
