import csv
import io
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.model.errors import InputError
from planner.model.tariffs import Curve, Modules, PowerLaw, RentOrBuy, Tiers, parse_tariff

prices = st.floats(0, 1e12)
sizes = st.floats(1e-6, 1e12)
names = st.text(max_size=8) | st.sampled_from(
    ["10G", "1T", "10", "setup", "a (b)", "10% off", "%41", " x ", "a=b|c;d", "rent 3"]
)


@st.composite
def curves(draw):
    flow, cost = 0, draw(st.sampled_from([0, 2.5]))
    points = [(flow, cost)]
    for slope in sorted(draw(st.lists(st.integers(0, 99), min_size=1, max_size=4)), reverse=True):
        step = draw(st.integers(1, 500)) / 10
        flow, cost = flow + step, cost + step * slope / 7
        points.append((flow, cost))
    return Curve(points)


tariffs = st.one_of(
    st.builds(Tiers, st.lists(st.tuples(prices, prices, names), min_size=1, max_size=3)),
    st.builds(RentOrBuy, prices, prices),
    st.builds(PowerLaw, prices, st.floats(0.01, 1), prices, st.floats(1e-4, 0.5)),
    st.builds(
        Modules,
        st.lists(
            st.tuples(sizes | st.sampled_from([1, 10]), prices, names), min_size=1, max_size=3
        ),
        *[prices] * 3,
    ),
    curves(),
)


@settings(max_examples=200)
@given(tariffs, st.floats(0, 1e4))
def test_text_survives_a_csv_cell_and_reads_back_exactly(tariff, factor):
    for each in (tariff, tariff.scaled(factor), tariff.when_existing()):
        assert parse_tariff(each.text()) == each == pickle.loads(pickle.dumps(each))
        for delimiter in ",;\t":
            assert list(csv.reader(io.StringIO(each.text()), delimiter=delimiter)) == [[str(each)]]


@settings(max_examples=200)
@given(
    st.sampled_from(["tiers", "curve", "power", "rent-or-buy", "modules", ""]),
    st.lists(
        st.sampled_from(
            [*"01-+|=()G%, ٣", ".5", "1e999", "->", "/unit", "flow^", "setup", "rent", "buy", "nan"]
        ),
        max_size=12,
    ),
)
def test_any_text_gives_a_tariff_or_a_clear_error(kind, pieces):
    try:
        tariff = parse_tariff(f"{kind}: {''.join(pieces)}")
    except InputError as error:
        assert "tariff" in str(error)
    else:
        assert min(offer.cost(3) for offer in tariff.offers(1, 10)) >= 0


@pytest.mark.parametrize(
    ("text", "tariff"),
    [
        ("TIERS: 8/unit; Own = €500 + 0,25 per unit;", Tiers([(0, 8), (500, 0.25, "Own")])),
        ("tiers: 1e+3 + 2x | 7", Tiers([(1000, 2), (7, 0)])),
        ("curve: 50 = 300 | 10 = 100", Curve([(0, 0), (10, 100), (50, 300)])),
        ("power: 3 x^0.5 | tolerance 0.5%", PowerLaw(3, 0.5, tolerance=0.005)),
        ("Rent or buy: buy=100 | rent 3/unit", RentOrBuy(buy=100, rent=3)),
        (
            "modules: 10G = 1 | 1T (1000) = 9 | installed 4",
            Modules([(10, 1, "10G"), (1000, 9, "1T")], installed=4),
        ),
    ],
)
def test_untidy_text_is_read(text, tariff):
    assert parse_tariff(text) == tariff


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("100", "is no tariff"),
        ("tiers:", "There are 0 tiers"),
        ("tiers: 5 + 6", "two fixed prices"),
        ("tiers: 1 | 1,500 + 2/unit", "fixed price of tier 2 is '1,500'"),
        ("tiers: -1 + 2/unit", "fixed price of tier 1 is -1"),
        ("curve: 10 -> 100 | 20 -> 150 | 30 -> 250", "not concave at the point 20 -> 150"),
        ("curve: 10 -> 100 | 20 -> 90", "falls from the point 10 -> 100 to the point 20 -> 90"),
        ("curve: 10 -> 100 | 10 -> 120", "Give each flow once"),
        ("power: 2 * flow^1.5", "exponent is 1.5"),
        ("power: 2 * flow^0.5 | tolerance 0", "tolerance is 0"),
        ("rent-or-buy: rent 3", "both prices"),
        ("modules: 400G = 1 | 1T = 2", "mix the units G and T"),
        ("modules: 0 = 5", "no capacity"),
        ("modules: 1 = 5 | setup 1 | setup 2", "given twice"),
        pytest.param("tiers: " + "1|" * 201, "201 tiers", id="many"),
        pytest.param("tiers: " + "1" * 40_000, "too long", id="long"),
    ],
)
def test_bad_text_names_its_fault(text, message):
    with pytest.raises(InputError, match=message):
        parse_tariff(text)
