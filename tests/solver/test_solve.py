import random
import signal
from dataclasses import replace

import networkx as nx
import pytest

from planner import Demand, InputError, Link, Network, Site, SolveOptions, Status, solve
from tests.support.brute_force import as_network
from tests.support.grids import grid_case

CASE = grid_case(1, side=9, demands=60)
NETWORK = as_network(*CASE)
BRIEF = SolveOptions(iterations=4, gap=0)


def design(plan):
    return sorted((link.id, link.flow) for link in plan.links)


def test_ordinary_oddities():
    links = [Link("A", "B", 0, 0), Link("B", "C", 4, 0.5), Link("C", "C", 1, 1)]
    demands = [Demand("A", "C", 0.25), Demand("C", "A", 1), Demand("A", "C", 0.25)]
    demands += [Demand("B", "B", 3), Demand("A", "Alone", 0)]
    plan = solve(Network.build(links, demands, map(Site, ["A", "B", "C", "Alone"])))
    assert (plan.cost, plan.gap) == (4.75, 0)
    assert [route.sites for route in plan.routes[:2]] == [list("ABC"), list("CBA")]
    assert [route.links for route in plan.routes[3:]] == [[], []]


@pytest.mark.parametrize("method", ["auto", "approx", "exact"])
def test_nothing_to_carry_costs_only_what_must_be_built(method):
    links = [Link("A", "B", 5, 1), Link("A", "B", 7, 1, status=Status.REQUIRED)]
    plan = solve(Network.build(links, []), SolveOptions(method))
    assert (plan.cost, plan.lower_bound, plan.notes) == (7, 7, [])


def test_separate_parts_are_planned_together():
    sites, links, demands = grid_case(2, side=3, demands=5)
    links2, demands2 = (
        [(u + sites, v + sites, *rest) for u, v, *rest in t] for t in (links, demands)
    )
    exact = SolveOptions("exact", iterations=200)
    one = solve(as_network(sites, links, demands), exact)
    both = solve(as_network(2 * sites, links + links2, demands + demands2), exact)
    assert both.cost == pytest.approx(2 * one.cost, rel=1e-6)


@pytest.mark.parametrize("side", [9, 26])
def test_seed_and_iterations_fix_the_plan_on_any_number_of_threads(side):
    network = as_network(*grid_case(3, side, demands=side * side // 2))
    first, second = (solve(network, replace(BRIEF, seed=5, threads=n)) for n in (1, 3))
    assert (design(first), first.lower_bound) == (design(second), second.lower_bound)
    assert first.stopped == "iterations"
    assert first.cost < first.approx_cost


def test_the_order_of_rows_changes_nothing():
    graph = NETWORK.to_networkx()
    links = [Link(u, v, d["buy"], d["rent"], d["id"]) for v, u, d in graph.edges(data=True)]
    random.Random(0).shuffle(links)
    shuffled = Network.build(links, graph.graph["demands"][::-1])
    assert design(solve(shuffled, BRIEF)) == design(solve(NETWORK, BRIEF))


def test_routes_are_the_shortest_over_the_chosen_links():
    plan = solve(NETWORK, BRIEF)
    graph = nx.Graph((k.source, k.target, {"weight": k.rent_cost / k.flow}) for k in plan.links)
    for route in plan.routes:
        shortest = nx.dijkstra_path_length(graph, route.source, route.target)
        assert route.cost == pytest.approx(route.volume * shortest)


def test_separate_cost_buys_every_demands_own_cheapest_path():
    _, links, demands = CASE
    graph, bought = nx.Graph((u, v, {"buy": b, "rent": r}) for u, v, b, r in links), nx.Graph()
    for s, t, volume in demands:
        path = nx.dijkstra_path(graph, s, t, lambda u, v, d, x=volume: d["buy"] + x * d["rent"])
        bought.add_edges_from((u, v, graph[u][v]) for u, v in nx.utils.pairwise(path))
    rent = sum(volume * nx.dijkstra_path_length(bought, s, t, "rent") for s, t, volume in demands)
    assert solve(NETWORK, BRIEF).separate_cost == pytest.approx(bought.size("buy") + rent)


def test_it_stops_at_the_gap():
    plan = solve(NETWORK, SolveOptions(gap=0.2, iterations=1000))
    assert plan.stopped == "gap"
    assert 0.001 < plan.gap <= 0.2


def test_no_time_for_approx_still_gives_a_plan_and_says_so():
    plan = solve(NETWORK, SolveOptions(time_limit=1e-9))
    assert (plan.stopped, plan.approx_cost, len(plan.routes)) == ("time", None, 60)
    assert "APPROX did not finish" in plan.notes[0]


@pytest.mark.parametrize("phase", ["APPROX", "improving"])
def test_ctrl_c_returns_the_best_plan_so_far(phase):
    shown = []

    def interrupt_once(progress):
        if progress.phase == phase and not shown:
            shown.append(progress.cost)
            signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        plan = solve(NETWORK, SolveOptions(gap=0, iterations=10**6), interrupt_once)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert plan.stopped == "interrupted"
    assert plan.cost <= shown[0] * (1 + 1e-12)


def test_history_only_improves():
    history = solve(NETWORK, BRIEF).history
    for before, after in nx.utils.pairwise(history):
        assert after.cost <= before.cost * (1 + 1e-12)
        assert after.lower_bound >= before.lower_bound


def test_a_start_is_never_made_worse():
    good = solve(NETWORK, SolveOptions(iterations=7))
    again = solve(NETWORK, SolveOptions(iterations=0, start=good))
    assert again.cost <= good.cost * (1 + 1e-12) < again.approx_cost


def test_a_start_survives_a_changed_network():
    good = solve(NETWORK, SolveOptions(iterations=7))
    graph = NETWORK.to_networkx()
    lost = min(good.links, key=lambda link: link.flow)
    graph.remove_edge(lost.source, lost.target, lost.id)
    graph.add_edge("s0", "new", "to-new", buy=1, rent=1)
    changed = Network.from_networkx(graph, [*graph.graph["demands"], Demand("new", "s80", 1, "x")])
    plan = solve(changed, SolveOptions(iterations=1, start=good))
    assert lost.id not in dict(design(plan))
    assert plan.cost < plan.approx_cost


def test_bad_options_are_listed_together():
    with pytest.raises(InputError, match=r"(?s)--time-limit is nan.*--gap is 5.*--threads is 0"):
        SolveOptions(time_limit=float("nan"), gap=5, threads=0)
