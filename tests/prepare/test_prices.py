import dataclasses

import numpy as np
import pytest

from planner.cli.completion_flags import CompletionFlags
from planner.model.errors import InputError
from planner.model.network import Status
from planner.model.records import Link, Site, draft_from_records
from planner.model.tariffs import Tiers
from planner.prepare import Completion, complete
from tests.support.drafts import completed, refusal

DEGREE_KM = 111.19508
SITES = [Site("w", 0, 179.5), Site("e", 0, -179.5), Site("7", properties={"label": "Atlantis"})]
PER_KM = {"buy_per_km": 10, "rent_per_km": 1}


def test_nothing_is_invented_unasked():
    problem = refusal([Link("w", "e")], sites=SITES)
    assert "Missing buy cost and rent cost: link from 'w' to 'e'" in problem
    assert "--buy-per-km" in problem
    assert "Missing rent cost" in refusal([Link("w", "e")], sites=SITES, buy_per_km=1)
    assert "--cost-model one-cost" in refusal([Link("w", "e", rent=1)])
    assert "and rent cost" in refusal([Link("w", "e")], cost_model="one-cost")
    assert len(completed([Link("w", "e", 1, 1)])[0].demands) == 0


def test_prices_per_km_fill_only_what_is_missing_and_cross_the_date_line():
    links = [Link("w", "e"), Link("w", "e", 5), Link("w", "7", 1, 2), Link("7", "7")]
    network, said = completed(links, sites=SITES, **PER_KM, buy_per_link=3, route_factor=2)
    assert network.links.buy == pytest.approx([3 + 20 * DEGREE_KM, 5, 1, 3])
    assert network.links.rent == pytest.approx([2 * DEGREE_KM, 2 * DEGREE_KM, 2, 0])
    assert network.links.properties["length_km"][0] == pytest.approx(2 * DEGREE_KM)
    assert "Priced 2 links with a buy cost of 3 per link plus 10 per km" in said


def test_a_length_column_wins_over_coordinates():
    draft = draft_from_records([Link("w", "e"), Link("w", "e")], [], SITES)
    draft.links.length_km = np.array([7, np.nan])
    network = complete(draft, Completion(**PER_KM)).build()
    assert network.links.rent == pytest.approx([7, DEGREE_KM])


def test_sites_without_coordinates_are_named_with_the_way_past():
    links = [Link("w", "e"), Link("e", "7")]
    problem = refusal(links, sites=SITES, **PER_KM)
    assert "'7' (Atlantis)" in problem
    assert "--default-km" in problem
    network, said = completed(links, sites=SITES, **PER_KM, default_km=50)
    assert network.links.buy[1] == 500
    assert "Assumed 50 km" in said


def test_an_unknown_site_is_reported_once():
    assert "Unknown site" in refusal([Link("w", "x")], sites=SITES, **PER_KM)


@pytest.mark.parametrize(
    "sites",
    [
        [Site("a", 100, 0), Site("b", 400, 400)],
        [Site("a", properties={"x": 0, "y": 100}), Site("b", properties={"x": 400, "y": "400"})],
    ],
)
def test_plane_coordinates_need_their_scale(sites):
    assert "--km-per-unit" in refusal([Link("a", "b")], sites=sites, **PER_KM)
    assert completed([Link("a", "b")], [], sites, **PER_KM, km_per_unit=0.1)[0].links.rent == [50]


def test_tariffs_for_unpriced_links():
    links = [Link("w", "e"), Link("w", "e", 1, 1)]
    assert completed(links, tariff="tiers: 5")[0].links.tariffs == {0: Tiers([(5, 0)])}
    network, _ = completed(links, sites=SITES, tariff_per_km="tiers: 2 + 1/unit", reprice=True)
    assert network.links.tariffs[1].cost(3) == pytest.approx(5 * DEGREE_KM)
    assert "--reprice replaces" in completed(links[1:], tariff="tiers: 5")[1]


def test_a_links_own_prices_per_km_win_over_the_flags():
    own = [{"Buy per km": 2}, {}, {"tariff_per_km": "tiers: 4"}]
    links = [Link("a", "b", properties=each) for each in own]
    network, _ = completed(links, **PER_KM, default_km=10)
    assert network.links.buy[:2].tolist() == [20, 100]
    assert network.links.tariffs == {2: Tiers([(40, 0)])}
    bad = [Link("a", "b", rent=1, properties={"buy_per_km": "dear"})]
    assert "Bad 'buy_per_km'" in refusal(bad)


def test_statuses_by_id_pattern_and_property():
    links = [Link("a", "b", 1, 1, id) for id in ("old-1", "old-2", "x,y", "", "", "")]
    links.append(Link("a", "b", None, 1, properties={"Owner": "Us"}))
    options = {"existing": ["old-*", "owner=us"], "required": "x,y", "forbidden": ["L3, L4"]}
    status = completed(links, **options)[0].links.status.tolist()
    assert status == [1, 1, Status.REQUIRED, 3, 3, Status.CANDIDATE, Status.EXISTING]
    assert "did you mean 'old-1'" in refusal(links[:1], required=["old1"])
    assert "second status" in refusal(links[:1], required=["old-1"], forbidden=["*"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"buy_per_km": -1}, "--buy-per-km is -1"),
        ({"rent_per_km": np.nan}, "--rent-per-km is nan"),
        ({"tariff": "tiers: 1", "buy_per_km": 1}, "Give a tariff alone"),
        ({"tariff": "cheap"}, "is no tariff"),
        ({"reprice": True}, "needs new prices"),
        ({"generate_demands": "hub"}, "--hub SITE"),
        ({"candidates": "all"}, "nearest, delaunay"),
        ({"max_demands": 5}, "Add --generate-demands"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        Completion(**options)


def test_every_option_has_its_flag():
    assert dataclasses.asdict(CompletionFlags()).keys() == dataclasses.asdict(Completion()).keys()
    assert CompletionFlags().completion() == Completion()
