import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.report.figures import amount, brief, percent_above, percent_change, percent_saved

costs = st.floats(1e-30, 1e30)


def fraction(percentage):
    return Fraction(percentage.rstrip("%").replace(",", "")) / 100


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0, "0"),
        (-0.0, "0"),
        (5015.0, "5,015"),
        (12.5, "12.50"),
        (0.1 + 0.2, "0.30"),
        (1234567890.126, "1,234,567,890.13"),
        (1.23456789e-6, "0.00000123456789"),
    ],
)
def test_amounts(value, text):
    assert amount(value) == text


@given(costs)
def test_an_amount_can_be_compared_with_a_recomputed_one(cost):
    assert math.isclose(float(amount(cost).replace(",", "")), cost, rel_tol=1e-8)


@pytest.mark.parametrize(
    ("cost", "bound", "text"),
    [
        (200, 100, "100%"),  # the gap is 50%
        (1.1, 1.0, "10%"),
        (100.301, 100, "0.31%"),
        (1 + 1e-12, 1, "0.0001%"),
        (5, 5, "0%"),
        (0, 0, "0%"),
        (5, 0, None),
    ],
)
def test_percent_above_is_relative_to_the_bound(cost, bound, text):
    assert percent_above(cost, bound) == text


@given(costs, st.floats(1, 1e6))
def test_percentages_never_flatter_and_stay_close(low, factor):
    high = low * factor
    exact_low, exact_high = Fraction(repr(low)), Fraction(repr(high))
    above, saved = exact_high / exact_low - 1, 1 - exact_low / exact_high
    assert above <= fraction(percent_above(high, low)) <= above + Fraction(1, 1000)
    assert saved >= fraction(percent_saved(low, high)) >= saved - Fraction(1, 1000)


def test_headline_figures():
    assert [brief(x) for x in (950.0, 12_345_678, 999_999_999)] == [
        "950",
        "12.35 million",
        "1 billion",
    ]
    changes = [percent_change(*pair) for pair in ((200, 250), (200, 199), (3, 3), (0, 7))]
    assert changes == ["+25%", "-0.5%", "0%", "+7"]
