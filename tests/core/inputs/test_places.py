import struct

import numpy as np
import pytest

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.places import locate_rows
from support import said, table

LON, LAT = -122.5, 37.75
WKB = struct.pack("<BI2d", 1, 1, LON, LAT).hex()


def locate(monitor=None, crs=None, needed=True, forgiving=False, **columns):
    layer = table(**columns)
    layer.to_lonlat = crs
    return locate_rows(layer, monitor or Monitor(), needed, forgiving)


def grid(xy):
    return xy / 100_000 + [-5, 50]


@pytest.mark.parametrize(
    "cell",
    [
        "(37.75, -122.5)",
        "37.75,-122.5",
        "37.75 −122.5",
        "-122.5; 37.75",
        "37,75; -122,5",
        "[-122.5, 37.75]",
        "geo:37.75,-122.5",
        "1 Main St\nTown, CA 94103\n(37.75°, -122.5°)",
        "POINT (-122.5 37.75)",
        "SRID=4326;point z(-122.5 37.75 12)",
        "MULTIPOINT ((-122.5 37.75))",
        '{"type": "Point", "coordinates": [-122.5, 37.75]}',
        "{'latitude': '37.75', 'longitude': '-122.5', 'needs_recoding': False}",
        "37.75 N, 122.5 W",
        "N37.75 W122.5",
        "37°45'00\"N 122°30'00\"W",
        "122° 30′ W, 37° 45′ N",
        WKB,
        struct.pack("<BII2d", 1, 0x20000001, 4326, LON, LAT).hex().upper(),
        struct.pack(">BI2d", 0, 1, LON, LAT).hex(),
        (LAT, LON),
    ],
)
def test_a_point_in_one_field_however_it_is_spelled(cell):
    monitor = Monitor()
    found = locate(monitor, units=["1, 2", "3, 4", "5, 6"], where=[cell, "unknown", cell])
    np.testing.assert_array_equal(found, [[LON, LAT], [np.nan, np.nan], [LON, LAT]])
    assert not said(monitor, warnings_only=True)


def test_an_order_that_the_numbers_do_not_prove_is_said_or_named():
    monitor = Monitor()
    assert locate(monitor, place=["(51.5, -0.1)"]).tolist() == [[-0.1, 51.5]]
    assert "latitude first, which its numbers do not prove" in said(monitor, warnings_only=True)
    monitor = Monitor()
    assert locate(monitor, lon_lat=["(51.5, -0.1)"]).tolist() == [[51.5, -0.1]]
    assert not said(monitor, warnings_only=True)


@pytest.mark.parametrize("cells", [["12,5", "3,25"], ["1/2", "3/4"], ["Ward (3, 4)", "Ward (5, 6)"], ["E1 7", "N2 8"]])
def test_other_pairs_of_numbers_are_no_places(cells):
    assert np.isnan(locate(needed=False, note=cells)).all()


@pytest.mark.parametrize(
    "columns",
    [
        {"easting": [500_000], "northing": [150_000]},
        {"Easting_m": ["500,000"], "Northing_m": ["150,000"]},
        {"X": [500_000.0], "Y": [150_000.0]},
        {"wkt": ["POINT (500000 150000)"]},
        {"position": ["500000, 150000"]},
        {"lon": [None], "lat": [None], "x": [500_000], "y": [150_000]},
        {"Incident Longitude": [0.0], "Incident Latitude": [51.5]},
    ],
)
def test_a_grid_is_read_in_the_crs_that_is_given_and_degrees_stay_degrees(columns):
    assert locate(crs=grid, **columns).tolist() == [[0, 51.5]]


def test_a_grid_without_a_crs_asks_for_one():
    with pytest.raises(InputError, match="'easting' and 'northing' are not degrees. Give .* as CRS"):
        locate(easting=[50], northing=[15])


def test_coordinates_that_are_all_unreadable_do_not_ask_for_a_crs():
    with pytest.raises(InputError, match="hold no coordinates. Fill them with plain numbers"):
        locate(forgiving=True, lon=["1.5-"], lat=["50.5"])


def test_a_grids_origin_is_a_failed_geocode_in_a_log():
    assert locate(crs=grid, forgiving=True, x=[0, 500_000], y=[0, 150_000]).tolist() == [[0, 0], [0, 51.5]]


@pytest.mark.parametrize("bad", ["#DIV/0!", "about 3", "1.2.3", "1_0", "1e999"])
def test_a_bad_coordinate_costs_a_log_its_row_and_stops_any_other_layer(bad):
    columns = {"lon": ["1,5", bad], "lat": ["50.5", "50.5"]}
    np.testing.assert_array_equal(locate(forgiving=True, **columns), [[1.5, 50.5], [np.nan, np.nan]])
    if bad != "1e999":
        with pytest.raises(InputError, match="for row 2, which is not a number"):
            locate(**columns)
