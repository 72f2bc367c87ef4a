from itertools import pairwise

import pytest

from planner.model.network import Status
from planner.model.records import Demand, Link, Site
from tests.support.drafts import completed, refusal

# Two parts, a-b-c and x-y, and the lone site z.
LINKS = [Link(*ends, 1, 1) for ends in ("ab", "bc", "xy")]
LINKS.append(Link("c", "x", 1, 1, status=Status.FORBIDDEN))
SITES = [
    Site(name, 0, lon, {"Population": people, "label": name.upper() * 2})
    for name, lon, people in zip("abcxyz", (0, 1, 3, 5, 6, 9), (1, 2, 3, 1, 1, 4), strict=True)
]
LONG_CHAIN = [Link(str(u), str(v), 1, 1) for u, v in pairwise(range(600))]


def volumes(network):
    demands, ids = network.demands, network.sites.ids
    rows = zip(demands.source, demands.target, demands.volume, strict=True)
    return {ids[source] + ids[target]: volume for source, target, volume in rows}


def test_all_pairs_stay_within_their_parts_and_say_so():
    network, said = completed(LINKS, [], SITES, generate_demands="all-pairs", volume=2)
    assert volumes(network) == dict.fromkeys(["ab", "ac", "bc", "xy"], 2)
    assert "3 separate parts" in said


@pytest.mark.parametrize(
    ("sites", "options", "expected"),
    [
        (SITES, {"volume": 3}, [2, 3, 6, 1]),
        (SITES, {"volume": 7 / 4, "distance_decay": 1}, [2, 1, 3, 1]),
        (None, {"volume": 1.5}, [2, 1, 2, 1]),
    ],
)
def test_gravity(sites, options, expected):
    network, _ = completed(LINKS, [], sites, generate_demands="gravity", **options)
    assert volumes(network) == pytest.approx(
        dict(zip(["ab", "ac", "bc", "xy"], expected, strict=True))
    )


def test_a_hub_by_id_or_label():
    network, said = completed(LINKS, [], SITES, hub="b", site_weight="population", volume=2)
    assert volumes(network) == {"ab": 1, "cb": 3}
    assert "no demands at 'x' (XX), 'y' (YY), 'z' (ZZ)" in said
    assert volumes(completed(LINKS, [], SITES, hub="YY")[0]) == {"xy": 1}
    assert "is no site" in refusal(LINKS, hub="q")
    assert "No demands can be generated" in refusal(LINKS, [], SITES, hub="z")
    assert "no column" in refusal(LINKS, [], SITES, hub="a", site_weight="size")


def test_too_many_pairs_are_refused_or_sampled_whatever_the_row_order():
    assert "179,700 demands" in refusal(LONG_CHAIN, generate_demands="all-pairs")
    options = {"generate_demands": "all-pairs", "max_demands": 50}
    network, said = completed(LONG_CHAIN, **options)
    assert "random sample of 50 of the 179,700" in said
    assert len(volumes(network)) == 50
    assert network.demands.needs_route.all()
    assert volumes(completed(LONG_CHAIN[::-1], **options)[0]) == volumes(network)
    assert volumes(completed(LONG_CHAIN, **options, demand_seed=1)[0]) != volumes(network)
    assert len(completed(LONG_CHAIN, generate_demands="gravity")[0].demands) == 5000


def test_a_files_own_demands_are_kept():
    network, said = completed(LINKS, [Demand("a", "c", 5)], generate_demands="gravity")
    assert volumes(network) == {"ac": 5}
    assert "has its own" in said


def test_unconnected_demands_are_left_out_only_on_request():
    demands = [Demand("a", "y", 4), Demand("a", "c", 5, properties={"class": "gold"})]
    assert "No chain of links" in refusal(LINKS, demands)
    network, said = completed(LINKS, demands, skip_unconnected=True)
    assert (network.demands.ids, network.demands.properties) == (["D1"], {"class": ["gold"]})
    assert "Left out 1 demand" in said
    assert "'D0' from 'a' to 'y'" in said
    assert "Unknown site" in refusal(LINKS, [Demand("a", "q", 1)], skip_unconnected=True)
