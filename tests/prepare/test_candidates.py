import itertools
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.model.network import Status
from planner.model.records import Link, Site
from tests.support.drafts import completed, refusal

METHODS = ["nearest", "delaunay"]


def proposed(points, method, **options):
    """A graph of the candidates over the points' numbers, weighted by length."""
    sites = [Site(str(row), *point) for row, point in enumerate(points)]
    options |= {"candidates": method, "buy_per_km": 1, "rent_per_link": 0}
    links = completed([], [], sites, **options)[0].links
    graph = nx.empty_graph(len(points))
    graph.add_weighted_edges_from(zip(links.source, links.target, links.buy, strict=True))
    assert graph.number_of_edges() == len(links)
    return graph


def haversine(first, second):
    (a, b), (c, d) = np.radians(first), np.radians(second)
    half = np.sin((c - a) / 2) ** 2 + np.cos(a) * np.cos(c) * np.sin((d - b) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(half))


@settings(max_examples=80)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([-90, 0, 1e-9, 1, 2, 50, 90]),
            st.sampled_from([-180, -179, 0, 1e-9, 1, 90, 179, 180]),
        ),
        min_size=2,
        max_size=12,
    ),
    st.sampled_from(METHODS),
    st.sampled_from([None, 1]),
)
def test_awkward_points_are_always_connected(points, method, km_per_unit):
    assert nx.is_connected(proposed(points, method, neighbours=1, km_per_unit=km_per_unit))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("spread", [0.01, 15, 180])
def test_the_shortest_tree_is_among_the_candidates_across_the_date_line(method, spread):
    rng = random.Random(spread)
    points = [
        (rng.uniform(-spread, spread) / 2, (rng.uniform(-spread, spread) % 360) - 180)
        for _ in range(40)
    ]
    everything = nx.Graph()
    for i, j in itertools.combinations(range(40), 2):
        everything.add_edge(i, j, weight=haversine(points[i], points[j]))
    graph = proposed(points, method, neighbours=2)
    shortest = nx.minimum_spanning_tree(everything).size("weight")
    assert nx.minimum_spanning_tree(graph).size("weight") == pytest.approx(shortest, rel=1e-5)
    assert graph.number_of_edges() <= 3 * 40 - 6
    assert min(degree for _, degree in graph.degree) >= 2


def test_points_on_a_line_become_a_chain():
    graph = proposed([(0, lon) for lon in (179, -178, 177, -179.5)], "delaunay")
    assert {frozenset(edge) for edge in graph.edges} == set(
        map(frozenset, [(2, 0), (0, 3), (3, 1)])
    )


def test_candidates_complete_a_partly_built_network():
    sites = [Site("a", 0, 0), Site("b", 0, 1), Site("c", 1, 0), Site("lost")]
    built = [Link("b", "a", 9, 1, "built", properties={"owner": "us"})]
    options = {"candidates": "delaunay", "buy_per_km": 1, "rent_per_km": 1, "existing": "*"}
    network, said = completed(built, [], sites, **options)
    assert network.links.ids == ["built", "a~c", "b~c"]
    assert network.links.status.tolist() == [Status.EXISTING, 0, 0]
    assert network.links.properties["owner"] == ["us", None, None]
    assert "No candidates were proposed at 'lost'" in said
    assert "none at 'lost'" in refusal([], [], sites[2:], **options | {"existing": ()})
