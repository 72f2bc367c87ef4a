"""The optimum of a tiny network, by trying every set of links."""

import itertools
import math
import random

import numpy as np


def optimum(sites, links, demands):
    """`links` are (u, v, buy, rent) and `demands` are (s, t, volume), over sites 0, 1, …"""
    subsets = np.array(list(itertools.product([False, True], repeat=len(links))), dtype=bool)
    distance = np.full((len(subsets), sites, sites), math.inf)
    distance[:, range(sites), range(sites)] = 0
    cost = np.zeros(len(subsets))
    for (u, v, buy, rent), chosen in zip(links, subsets.T, strict=True):
        cost[chosen] += buy
        distance[chosen, u, v] = distance[chosen, v, u] = np.minimum(distance[chosen, u, v], rent)
    for via in range(sites):
        distance = np.minimum(distance, distance[:, :, [via]] + distance[:, [via], :])
    for source, target, volume in demands:
        if volume > 0:
            cost += volume * distance[:, source, target]
    return float(cost.min())


def random_case(seed, most_sites=7, most_links=11, wide=False):
    """A connected (sites, links, demands) with transit sites, parallel links and zero costs.

    `wide` spreads the costs from 1e-6 to 1e12.
    """
    rng = random.Random(seed)
    sites = rng.randint(2, most_sites)
    ends = [(rng.randrange(site), site) for site in range(1, sites)]
    extra = rng.randint(0, most_links - len(ends))
    ends += [tuple(rng.sample(range(sites), 2)) for _ in range(extra)]

    def price(scale):
        if rng.random() < 0.15:
            return 0.0
        return 10 ** rng.uniform(-6, 12) if wide else round(rng.uniform(0.5, 3) * scale, 1)

    rent_scale = rng.choice([0, 0.3, 1, 4])
    links = [(u, v, price(10), price(rent_scale)) for u, v in ends]
    demands = [
        (*rng.sample(range(sites), 2), rng.choice([0.25, 1, 1, 2, 7.5]))
        for _ in range(rng.randint(1, 2 * sites))
    ]
    return sites, links, demands


def as_network(sites, links, demands):
    from planner.model.network import Network
    from planner.model.records import Demand, Link, Site

    return Network.build(
        [Link(f"s{u}", f"s{v}", buy, rent) for u, v, buy, rent in links],
        [Demand(f"s{s}", f"s{t}", volume) for s, t, volume in demands],
        [Site(f"s{site}") for site in range(sites)],
    )
