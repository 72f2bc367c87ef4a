"""sub-KMST and KMST, called directly: their size, cost and radius bounds."""

import math
import random

import networkx as nx
import pytest

from planner.solver.approx import sub_kmst as sub_kmst_module
from planner.solver.approx.kmst import kmst
from planner.solver.approx.search import Search, Stopped
from planner.solver.approx.sub_kmst import sub_kmst
from tests.support.approx_cases import graph_of, measure_tree, rent_graph
from tests.support.brute_force import random_case


def planted(seed):
    """A random graph with weighted terminals, and the k, B and D of one tree through site 0."""
    rng = random.Random(seed)
    sites, links, _ = random_case(seed, most_sites=40, most_links=80, wide=seed % 3 == 0)
    heaviest = rng.choice([1, 1, 1, 50, 50, 10**6, 10**20])
    terminals = {site: rng.randint(1, heaviest) for site in range(1, sites)}
    # The first links of a random case join sites 1, 2, … to earlier ones.
    rows = range(rng.randint(1, sites - 1))
    k, budget, _ = measure_tree(links, 0, terminals, rows)
    lengths = nx.all_pairs_dijkstra_path_length(rent_graph(links, rows))
    diameter = max(max(row.values()) for _, row in lengths)
    return sites, links, terminals, k, budget, diameter


def factors(k, terminals):
    levels, harmonic = max(1, math.ceil(math.log2(k))), 1 + math.log(sum(terminals.values()))
    return 1.000001 * (4 * levels**2 * harmonic + 2), 1.000001 * (4 * levels + 2)


def assert_keeps_promise(sites, links, terminals, k, budget, diameter):
    tree = sub_kmst(Search(graph_of(sites, links)), 0, terminals, k, budget, diameter)
    weight, buy, radius = measure_tree(links, 0, terminals, tree.links.tolist())
    buy_factor, radius_factor = factors(k, terminals)
    assert 8 * weight >= k
    assert buy <= buy_factor * budget
    assert radius <= radius_factor * diameter
    assert tree.radius == pytest.approx(radius)
    return tree


@pytest.fixture
def rounds(monkeypatch):
    """The live weight at the start of each round."""
    seen, real = [], sub_kmst_module._round

    def spy(search, live, *rest):
        seen.append(sum(live.values()))
        return real(search, live, *rest)

    monkeypatch.setattr(sub_kmst_module, "_round", spy)
    return seen


def test_sub_kmst_meets_its_bounds_under_a_true_promise():
    for seed in range(100):
        assert_keeps_promise(*planted(seed))


def test_kmst_reaches_all_k_terminals_within_its_bounds():
    for seed in range(30):
        sites, links, terminals, k, budget, diameter = planted(seed)
        tree = kmst(Search(graph_of(sites, links)), 0, terminals, k, math.inf, diameter)
        weight, buy, radius = measure_tree(links, 0, terminals, tree.links.tolist())
        buy_factor, radius_factor = factors(k, terminals)
        assert weight >= k
        assert buy <= 2 * (1 + math.log(k, 8 / 7)) * buy_factor * budget
        assert radius <= radius_factor * diameter


def test_kmst_finds_its_own_budget_and_respects_a_given_one():
    links = [(0, 1, 1e9, 0), (0, 2, 1, 1), (0, 3, 1, 1)]
    search, terminals = Search(graph_of(4, links)), {1: 5, 2: 1, 3: 1}
    assert sorted(kmst(search, 0, terminals, 2, math.inf, 2).links) == [1, 2]
    assert kmst(search, 0, terminals, 7, 100, 2) is None


def test_neither_the_cheapest_nor_the_shortest_offer_will_do():
    spokes = range(1, 41)
    offers = [(0, 1e9), (1e9, 0), (1, 1)]
    links = [(0, site, buy, rent) for site in spokes for buy, rent in offers]
    tree = assert_keeps_promise(41, links, dict.fromkeys(spokes, 1), 40, 40, 2)
    assert all(links[row][2:] == (1, 1) for row in tree.links)


@pytest.mark.parametrize(("budget", "diameter", "link"), [(0, 5, 0), (5, 0, 1)])
def test_a_zero_bound_forbids_links_with_that_cost(budget, diameter, link):
    search = Search(graph_of(2, [(0, 1, 0, 5), (0, 1, 5, 0)]))
    assert sub_kmst(search, 0, {1: 1}, 1, budget, diameter).links.tolist() == [link]
    assert sub_kmst(search, 0, {1: 1}, 1, 0, 0) is None


def test_terminals_on_the_root_need_no_link():
    tree = sub_kmst(Search(graph_of(2, [(0, 1, 1, 1)])), 0, {0: 16}, 16, 0, 0)
    assert (len(tree.links), tree.radius) == (0, 0)


def test_too_few_terminals_near_the_root_fail_before_any_round(rounds):
    search = Search(graph_of(3, [(0, 1, 1, 0), (0, 2, 100, 0)]))
    assert sub_kmst(search, 0, {1: 4, 2: 100}, 9, 1, 1) is None
    assert rounds == []


def test_lone_centres_are_deleted_until_the_promise_is_shown_false(rounds):
    """Each spoke is within the budget, but no two are worth joining."""
    spokes = range(1, 3001)
    links = [(0, site, 1.9, 0) for site in spokes]
    terminals = {site: 1024 if site % 4 else 1536 for site in spokes}
    k = sum(terminals.values())
    assert sub_kmst(Search(graph_of(3001, links)), 0, terminals, k, 1, 1) is None
    assert rounds == [k]  # level 10 holds most: 1024 off every spoke leaves under k/2


def test_a_second_round_succeeds_once_the_decoys_are_deleted(rounds):
    """In the first round, `far` draws each spoke's group out of every other group's reach."""
    spokes, lone = 512, 1600
    links, terminals = [], {}
    for far in range(1, spokes + 1):
        middle, near = far + spokes, far + 2 * spokes
        links += [(0, near, 1 / spokes, 0.5), (near, middle, 0, 0.4), (middle, far, 0, 1.5)]
        links.append((0, far, 2, 0))
        terminals |= {near: 1, middle: 1, far: 2}
    for site in range(3 * spokes + 1, 3 * spokes + lone + 1):  # they keep the live weight ≥ k/2
        links.append((0, site, 2, 0))
        terminals[site] = 4
    assert_keeps_promise(len(terminals) + 1, links, terminals, 16 * spokes, 1, 1)
    assert rounds == [4 * (spokes + lone), 2 * (spokes + lone)]  # 2 off every centre


def test_the_proved_routine_obeys_the_stop_rule():
    search = Search(graph_of(2, [(0, 1, 1, 1)]), should_stop=lambda: True)
    with pytest.raises(Stopped):
        sub_kmst(search, 0, {1: 1}, 1, 1, 1)
