import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.model.errors import InputError
from planner.model.tariffs import Modules, PowerLaw, packing, parse_tariff
from tests.support.true_costs import cheapest_cover

OPTICS = "modules: 10G = 100 | 100G = 450 | 400G = 1000"
module_lists = st.lists(st.tuples(st.integers(3, 40), st.integers(0, 60)), min_size=1, max_size=4)


def planned(offers, flow):
    return min(offer.cost(flow) for offer in offers)


@settings(max_examples=200)
@given(module_lists, st.integers(0, 300), st.sampled_from([0, 7]))
def test_whole_modules_are_exactly_the_cheapest(modules, quarters, installed):
    tariff, flow = Modules(modules, setup=5, per_unit=2, installed=installed), quarters / 4
    assert tariff.cost(flow) == 5 + 2 * flow + cheapest_cover(modules, flow - installed)
    assert np.dot(tariff.counts(flow), [size for size, _ in modules]) + installed >= flow


@given(module_lists, st.integers(1, 400), st.sampled_from([0, 0, 25]))
def test_the_linear_form_is_between_the_true_cost_and_twice_it(modules, largest, installed):
    tariff = Modules(modules, setup=3, installed=installed)
    offers = tariff.offers(0.5, largest)
    for flow in [*np.linspace(0.01, largest, 23), *np.arange(0.01, min(largest, 45))]:
        assert tariff.cost(flow) <= planned(offers, flow) * (1 + 1e-9)
        assert installed or planned(offers, flow) <= 2 * tariff.cost(flow) * (1 + 1e-9)


def test_the_linear_form_is_exact_where_one_module_or_the_installed_capacity_holds_all():
    assert [o[:2] for o in parse_tariff(OPTICS).offers(1, 9)] == [(100, 0)]
    assert [o[:2] for o in parse_tariff(f"{OPTICS} | installed 50").offers(1, 50)] == [(0, 0)]


@pytest.mark.parametrize(
    ("text", "flow", "cost", "description"),
    [
        (OPTICS, 111, 650, "1 × 100G + 2 × 10G"),
        (OPTICS, 4e14 + 1, 1e15 + 100, "1000000000000 × 400G + 1 × 10G"),
        (f"{OPTICS} | installed 40", 45, 100, "1 × 10G + 40 installed"),
        ("modules: 0.1 = 1", 0.1 + 0.2, 3, "3 × 0.1"),
        ("modules: 155 = 155 | 622 = 622 | 2488 = 2488", 1e12, 1e12, None),
        ("modules: 10 = 1 | 40 = 4", 90, 9, "2 × 40 + 1 × 10"),
        ("modules: 5 = 1 | setup 2", 0, 2, "no modules"),
    ],
)
def test_equipment(text, flow, cost, description):
    equipment = parse_tariff(text).equipment(flow)
    assert equipment.cost == cost
    assert description in (None, equipment.description)


def test_too_many_mixes_are_refused(monkeypatch):
    monkeypatch.setattr(packing, "MOST_MIXES", 100)
    with pytest.raises(InputError, match="leave out the smallest module"):
        Modules([(1, 1), (1e6, 9e5)]).offers(1, 1e7)


@given(
    st.floats(0.001, 1), st.floats(1e-4, 0.9), st.floats(1e-6, 1e6), st.sampled_from([1, 3, 1e6])
)
def test_a_power_law_keeps_its_tolerance_from_below(exponent, tolerance, smallest, spread):
    offers = PowerLaw(7, exponent, tolerance=tolerance).offers(smallest, smallest * spread)
    flows = np.geomspace(smallest, smallest * spread, 500)
    ratio = 7 * flows**exponent / np.min([offer.cost(flows) for offer in offers], axis=0)
    assert 1 - 1e-9 <= ratio.min() <= ratio.max() <= 1 + tolerance + 1e-9


def test_a_curve_names_its_stretches_and_goes_on_past_its_last_point():
    curve = parse_tariff("curve: 0 -> 20 | 10 -> 120 | 20 -> 170 | 50 -> 320")
    assert curve.offers(1, 99) == [(20, 10, "flow 0 to 10"), (70, 5, "flow above 10")]
    assert [curve.cost(flow) for flow in (0, 5, 10, 100)] == [20, 70, 120, 570]


@pytest.mark.parametrize(
    ("text", "scaled"),
    [
        ("tiers: A = 10 + 0.1/unit", "tiers: A = 20 + 0.3/unit"),
        ("curve: 0 -> 5 | 10 -> 15", "curve: 0 -> 10 | 10 -> 40"),
        ("power: flow^0.5 | fixed 4", "power: 3 * flow^0.5 | fixed 8 | tolerance 0.01"),
        ("rent-or-buy: rent 1 | buy 7", "rent-or-buy: rent 3 | buy 14"),
        ("modules: 10G = 5 | setup 1 | per-unit 1", "modules: 10G = 10 | setup 2 | per-unit 3"),
    ],
)
def test_one_off_and_running_prices_scale_apart(text, scaled):
    tariff = parse_tariff(text)
    assert tariff.scaled(2, 3).text() == scaled
    assert tariff.scaled(2.5).cost(33) == pytest.approx(2.5 * tariff.cost(33))
