"""KMST (Theorem 4.1): a cheap, shallow tree through the root that holds all `k` terminals."""

import math

from planner.solver.approx.search import Search
from planner.solver.approx.sub_kmst import Terminals, sub_kmst
from planner.solver.approx.trees import Tree, shortest_rent_tree


def repeats(k: float) -> float:
    """How many calls of sub-KMST suffice, as each finds an eighth of what is missing."""
    return 1 + math.log(k) / math.log(8 / 7)


def kmst(
    search: Search, root: int, terminals: Terminals, k: int, budget: float, diameter: float
) -> Tree | None:
    """Find a tree of weight ≥ k whose radius is within sub-KMST's bound.

    Its buy cost is at most `repeats` × `buy_factor` × B, where B is at most `budget` and at most
    twice the cost of the best such tree of diameter ≤ D. None proves that tree dearer than
    `budget`, which may be infinite.
    """
    buy = search.graph.buy
    budget = min(budget, float(buy.sum()))
    fallback = _repeat_sub_kmst(search, root, terminals, k, budget, diameter)
    if fallback is None:
        return None
    cheapest_link = float(buy.min(where=buy > 0, initial=math.inf))
    trial = 0.0
    while trial < budget:
        if tree := _repeat_sub_kmst(search, root, terminals, k, trial, diameter):
            return tree
        trial = max(2 * trial, cheapest_link)
    return fallback


def _repeat_sub_kmst(
    search: Search, root: int, terminals: Terminals, k: int, budget: float, diameter: float
) -> Tree | None:
    """If a tree holds k terminals, it also holds as many as are missing among those not found."""
    unreached, links = dict(terminals), []
    missing = k - unreached.pop(root, 0)
    while missing > 0:
        tree = sub_kmst(search, root, unreached, missing, budget, diameter)
        if tree is None:
            return None
        links += tree.links.tolist()
        missing -= sum(unreached.pop(site, 0) for site in tree.sites.tolist())
    return shortest_rent_tree(search.graph, root, links)
