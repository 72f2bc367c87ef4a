import math

import networkx as nx
import pytest

from planner import Demand, InputError, Link, Network, Site, Status, parse_tariff, solve
from tests.support.brute_force import as_network, random_case

LINKS = [Link("A", "B", 10, 1, "ab"), Link("B", "C", 0, 0, "bc"), Link("A", "B", 1, 5, "ab2")]
DEMANDS = [Demand("A", "C", 0.5, "d"), Demand("C", "A", 2, "back")]


def test_one_message_lists_every_offender():
    links = [
        Link("A", "B", -1, 1, "negative"),
        Link("A", "B", None, math.inf, "twice"),
        Link("A", "Berlim", 1, math.nan, "twice"),
    ]
    demands = [Demand("A", "Island", 1, "stranded"), Demand("A", "B", -2, "minus")]
    with pytest.raises(InputError) as caught:
        Network.build(links, demands, map(Site, ["A", "B", "Berlin", "Island"]))
    message = str(caught.value)
    for expected in [
        "Negative buy cost: link 'negative' has -1",
        "Missing buy cost: link 'twice'",
        "Infinite or huge rent cost: link 'twice'",
        "Missing rent cost: link 'twice'",
        "Repeated link id: link 'twice'",
        "Negative volume: demand 'minus'",
        "'Berlim' (did you mean 'Berlin'?)",
        "demand 'stranded' from 'A' to 'Island'",
    ]:
        assert expected in message


def test_a_long_list_of_offenders_is_counted():
    with pytest.raises(InputError, match="and 988 more"):
        Network.build([Link("A", "B", -1, 1)] * 1000, [])


def test_a_forbidden_link_connects_nothing():
    with pytest.raises(InputError, match="No chain of links"):
        Network.build([Link("A", "B", 1, 1, status=Status.FORBIDDEN)], [Demand("A", "B", 1)])


def test_missing_ids_never_clash_with_given_ones():
    network = Network.build([Link("A", "B", 1, 1), Link("A", "B", 1, 1, "L0")], [])
    assert network.links.ids == ["L0_", "L0"]


def test_the_fingerprint_of_stored_plans_stays_as_released():
    assert Network.build(LINKS, DEMANDS).fingerprint == "3e7960f7c405d7d96a3e71cb93f6b47a"


def test_the_fingerprint_ignores_order_and_direction_but_no_price():
    fingerprint = Network.build(LINKS, DEMANDS).fingerprint
    turned = [Link("B", "A", 10, 1, "ab"), *LINKS[1:]]
    assert Network.build(turned[::-1], DEMANDS[::-1]).fingerprint == fingerprint
    for changed in [
        Link("A", "B", 11, 1, "ab"),
        Link("A", "B", 10, 2, "ab"),
        Link("A", "C", 10, 1, "ab"),
        Link("A", "B", 10, 1, "other"),
        Link("A", "B", 10, 1, "ab", Status.EXISTING),
    ]:
        assert Network.build([changed, *LINKS[1:]], DEMANDS).fingerprint != fingerprint


@pytest.mark.parametrize("seed", range(5))
def test_networkx_round_trip(seed):
    network = as_network(*random_case(seed))
    assert Network.from_networkx(network.to_networkx()).fingerprint == network.fingerprint


def test_networkx_keeps_tariffs_statuses_places_and_properties():
    tariff = parse_tariff("rent-or-buy: rent 12 | buy 700")
    link = Link("A", "B", id="x", status=Status.REQUIRED, tariff=tariff, properties={"key": 7})
    network = Network.build([link], [Demand("A", "B", 1)], [Site("A", 1.5, 2.5), Site("B")], "n")
    again = Network.from_networkx(network.to_networkx())
    assert (again.fingerprint, again.name) == (network.fingerprint, "n")
    assert again.links.properties == {"key": [7]}
    assert again.sites.lon[0] == 2.5


def test_a_plain_graph_with_numbered_nodes_can_be_planned():
    graph = nx.cycle_graph(3)
    nx.set_edge_attributes(graph, 1, "buy")
    nx.set_edge_attributes(graph, 2, "rent")
    assert solve(Network.from_networkx(graph, [(0, 1, 1), (1, 2, 1), (2, 0, 1)])).cost == 9


def test_a_missing_weight_is_no_silent_one():
    with pytest.raises(InputError, match="Missing rent cost"):
        Network.from_networkx(nx.MultiGraph([(0, 1, {"buy": 1})]), [(0, 1, 1)])
