import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mgk_core.common.errors import InputError
from mgk_core.common.layers import Column, Table
from mgk_core.common.monitor import Monitor
from mgk_core.inputs.parsing.numbers import parse_numbers, read_numbers

NAN = math.nan


def layer(*values):
    return Table("homes", [Column("people", object, list(values))])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1 234,5", "7"], [1234.5, 7]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1\u00a0234", "1\u202f234,25", "1'234.5", "12,34,567"], [1234, 1234.25, 1234.5, 1234567]),
        (["0,123", "1234,567"], [0.123, 1234.567]),
        (["1.5", "2,5"], [1.5, 2.5]),
        (["１２．５"], [12.5]),
        ([" 12 ", "+3", "−4", "1.5E+03", "1,5e-1", ".5", "$1,200.00", "30 €"], [12, 3, -4, 1500, 0.15, 0.5, 1200, 30]),
        (["NULL", "na", "", " ", None, "#N/A", "-", "3"], [NAN] * 7 + [3]),
        ([1.234, "2,5", None, 3, NAN], [1.234, 2.5, NAN, 3, NAN]),
        (np.array([1, 2]), [1, 2]),
        (np.array(["1,5", "Inf"]), [1.5, math.inf]),
        ([], []),
    ],
)
def test_a_column_settles_its_own_convention(cells, expected):
    monitor = Monitor()
    np.testing.assert_array_equal(parse_numbers(cells, "Here", monitor=monitor), expected)
    assert not monitor.notices


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "56"], [1234, 56]),
        (["1.234", "56"], [1234, 56]),
        (["1,234", "1 234,5"], [1234, 1234.5]),
        (["3.125", "12.5"], [3.125, 12.5]),
    ],
)
def test_counts_are_whole_unless_the_column_shows_otherwise(cells, expected):
    assert parse_numbers(cells, "Here", counts=True).tolist() == expected


def test_a_log_forgives_odd_cells_but_not_a_column_that_could_be_read_two_ways():
    numbers = parse_numbers(["1.5", "2,5", "1,234", "many"], "Here", forgiving=True)
    np.testing.assert_array_equal(numbers, [1.5, 2.5, NAN, NAN])
    with pytest.raises(InputError, match="could mean"):
        parse_numbers(["950", "1,234"], "Here", forgiving=True)


def test_a_reading_that_nothing_proves_is_said():
    monitor = Monitor()
    assert parse_numbers(["3.048", "2"], "Here", monitor=monitor).tolist() == [3.048, 2]
    assert "'3.048' is read as 3.048" in monitor.notices[0].text


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["5", "1,234"], {}, "'1,234' for feature 2, which could mean 1234 or 1.234"),
        (["1.5", "2,5", "1.234"], {}, "'1.234' for feature 3, which could mean"),
        (["5", "many"], {"ids": ["a", "b"]}, "'many' for feature b, which is not a number"),
        (["1,2,3"], {}, "not a number"),
        (["12 5"], {}, "not a number"),
        (["1_000"], {}, "not a number"),
        ([3, -2, -1], {}, "is -2 for feature 2. It must be 0 or more. So must feature 3"),
        ([1.5, None], {"whole": True}, "is 1.5 for feature 1. It must be a whole number"),
        ([1, "NULL"], {"allow_empty": False}, "is empty for feature 2"),
        ([math.inf], {}, "finite"),
    ],
)
def test_a_fault_names_the_layer_the_field_and_the_feature(cells, options, message):
    with pytest.raises(InputError, match="Layer 'homes', field 'people'") as error:
        read_numbers(layer(*cells), "people", **options)
    assert message in str(error.value)


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(
    st.lists(st.integers(-(10**11), 10**11), min_size=1),
    st.sampled_from([",.", ".,", " ,", " .", "\u00a0,", "'."]),
)
def test_any_locale_reads_back(cents, marks):
    texts = [f"{amount / 100:,.2f}".translate(str.maketrans(",.", marks)) for amount in cents]
    assert parse_numbers(texts, "Here").tolist() == [amount / 100 for amount in cents]
