"""Plan a network."""

import time
from collections.abc import Callable
from dataclasses import replace

import networkx as nx
import numpy as np

from planner.model.assemble import assemble_plan
from planner.model.check import check_plan
from planner.model.network import Network
from planner.model.plan import Milestone, Plan
from planner.model.validate import require_connected
from planner.solver.options import Progress, SolveOptions


def solve(
    network: Network,
    options: SolveOptions | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Route each demand on its own cheapest path. The bound is the rent alone."""
    options, started = options or SolveOptions(), time.monotonic()
    require_connected(network)
    offers, links, demands = network.offers, network.links, network.demands
    graph = nx.MultiGraph()
    for link, buy, rent in zip(*(column.tolist() for column in offers[:3]), strict=True):
        graph.add_edge(int(links.source[link]), int(links.target[link]), offer=(buy, rent, link))
    paths, bound = [], offers.committed_cost
    for row in range(len(demands)):
        hops = []
        if demands.needs_route[row]:
            ends, volume = (demands.source[row], demands.target[row]), demands.volume[row]

            def cheapest(edges, share=1, volume=volume):  # type: ignore[no-untyped-def]
                each = (edge["offer"] for edge in edges.values())
                return min((share * buy + volume * rent, link) for buy, rent, link in each)

            sites = nx.bidirectional_dijkstra(graph, *ends, lambda u, v, e: cheapest(e)[0])[1]
            hops = [cheapest(graph[u][v])[1] for u, v in nx.utils.pairwise(sites)]
            bound += nx.bidirectional_dijkstra(graph, *ends, lambda u, v, e: cheapest(e, 0)[0])[0]
        paths.append(np.array(hops, dtype=np.int32))
    plan = assemble_plan(network, paths, options.method, options.seed)
    seconds, bound = time.monotonic() - started, min(float(bound), plan.cost)
    history = [Milestone(seconds, plan.cost, bound)]
    plan = replace(
        plan, lower_bound=bound, separate_cost=plan.cost, seconds=seconds, history=history
    )
    check_plan(network, plan)
    if on_progress:
        on_progress(Progress("checking", seconds, plan.cost, bound))
    return plan
