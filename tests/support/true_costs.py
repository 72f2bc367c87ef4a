"""The optimum of a tiny network under any cost functions, by trying every way to route it."""

import itertools
import math
import random

import networkx as nx

from planner.model.network import Network
from planner.model.records import Demand, Link


def small_case(seed):
    """(ends of links, demands) on four or five sites, with parallel links."""
    rng = random.Random(seed)
    sites = rng.randint(4, 5)
    ends = [(rng.randrange(site), site) for site in range(1, sites)]
    ends += [tuple(rng.sample(range(sites), 2)) for _ in range(3)]
    demands = [(*rng.sample(range(sites), 2), rng.choice([0.5, 4, 9, 30, 70])) for _ in range(4)]
    return ends, demands


def tariff_network(ends, demands, tariffs, statuses=None):
    links = [
        Link(u, v, tariff=tariff, status=(statuses or {}).get(row, 0))
        for row, ((u, v), tariff) in enumerate(zip(ends, tariffs, strict=True))
    ]
    return Network.build(links, [Demand(*demand) for demand in demands])


def every_flow(ends, demands):
    """The links' flows under each choice of one path for each demand."""
    graph = nx.MultiGraph((u, v, row, {}) for row, (u, v) in enumerate(ends))
    paths = [list(nx.all_simple_edge_paths(graph, s, t)) for s, t, _ in demands]
    for choice in itertools.product(*paths):
        flows = [0.0] * len(ends)
        for path, (_, _, volume) in zip(choice, demands, strict=True):
            for _, _, row in path:
                flows[row] += volume
        yield flows


def true_optimum(ends, demands, costs, required=()):
    """`costs` has a function of the flow for each link. An unused link is free unless required."""
    return min(
        sum(costs[row](flow) for row, flow in enumerate(flows) if flow or row in required)
        for flows in every_flow(ends, demands)
    )


def cheapest_cover(modules, flow):
    """The least price of whole (capacity, price) modules that hold `flow`, trying all counts."""
    if flow <= 0:
        return 0
    if not modules:
        return math.inf
    (capacity, price), *others = modules
    return min(
        count * price + cheapest_cover(others, flow - count * capacity)
        for count in range(math.ceil(flow / capacity) + 1)
    )
