"""sub-KMST: a cheap, shallow tree through the root that holds an eighth of `k` terminals.

The paper takes this routine from a companion report. This is a reconstruction with the same
asymptotic bounds and explicit constants; docs/approx.md has its five steps and their proof.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from planner.solver.approx.search import Search
from planner.solver.approx.trees import Tree, shortest_rent_tree

SLACK = 1e-9  # rounding must not hide a distance of exactly 2 or 4
NEAR_ROOT, NEAR_CENTRE = 2 + SLACK, 4 + 3 * SLACK

Terminals = Mapping[int, int]
"""The weight of each terminal site. Python's integers keep it exact at any size."""


class Group(NamedTuple):
    """Terminals that `links` join to `centre`. A group of level i holds a weight of 2ⁱ."""

    centre: int
    links: frozenset[int] = frozenset()


def levels(k: float) -> int:
    """L."""
    return max(1, (math.ceil(k) - 1).bit_length())


def harmonic(weight: float) -> float:
    """H, which is at least 1 + 1/2 + … + 1/weight."""
    return 1 + math.log(weight)


def buy_factor(k: float, weight: float) -> float:
    """By how much the tree's buy cost may exceed B."""
    return 4 * levels(k) ** 2 * harmonic(weight) + 2


def radius_factor(k: float) -> float:
    """By how much the tree's rent radius may exceed D."""
    return 4 * levels(k) + 2


def sub_kmst(
    search: Search, root: int, terminals: Terminals, k: int, budget: float, diameter: float
) -> Tree | None:
    """Find a tree of weight ≥ k/8 within `buy_factor` × B and `radius_factor` × D.

    None proves that no tree through the root has weight ≥ k, buy cost ≤ B (`budget`) and rent
    diameter ≤ D (`diameter`). There is at most one round for each terminal site.
    """
    # 1. Only terminals near the root can be on the promised tree.
    search.run(root, budget, diameter, NEAR_ROOT)
    live = {site: terminals[site] for site in search.reached().tolist() if terminals.get(site)}
    if not live:
        return None
    # 2. The budget θᵢ of each level whose groups are too light to be the answer.
    scale = 8 * levels(k) * harmonic(sum(live.values()))
    thetas = [2**level / k * scale * budget for level in range(levels(k)) if 8 * 2**level < k]
    while 2 * sum(live.values()) >= k:
        # 3. Join groups level by level.
        heavy, leftovers = _round(search, live, thetas, diameter)
        if heavy:
            # 4. One holds k/8: join its centre to the root.
            search.run(root, budget, diameter, NEAR_ROOT)
            links = heavy.links.union(search.path_to(heavy.centre))
            return shortest_rent_tree(search.graph, root, links)
        # 5. Centres that found no partner are mostly off the promised tree: delete them.
        low = (level for level, theta in enumerate(thetas) if theta < budget)
        centres = leftovers[max(low, key=lambda level: len(leftovers[level]) << level)]
        least = min(live[centre] for centre in centres)
        for centre in centres:
            live[centre] -= least
    return None


def _round(
    search: Search, live: Terminals, thetas: list[float], diameter: float
) -> tuple[Group | None, list[list[int]]]:
    """Return a group that holds k/8, or else the centres left over on each level."""
    top = len(thetas)
    heaviest = max(live, key=live.__getitem__)
    if live[heaviest] >> top:
        return Group(heaviest), []
    groups: list[Group] = []
    leftovers = []
    for level, theta in enumerate(thetas):
        groups += [Group(site) for site, weight in live.items() if weight >> level & 1]
        groups, alone = _join_pairs(search, groups, theta, diameter)
        leftovers.append(alone)
    return (groups[0] if groups else None), leftovers


def _join_pairs(
    search: Search, groups: list[Group], theta: float, diameter: float
) -> tuple[list[Group], list[int]]:
    """Pair groups whose centres are within 4, closest first. Return the pairs and lone centres."""
    at: dict[int, list[Group]] = defaultdict(list)
    joined = []
    for group in groups:
        at[group.centre].append(group)
        if len(at[group.centre]) == 2:
            one, other = at.pop(group.centre)
            joined.append(Group(one.centre, one.links | other.links))
    search.aim_at(at)
    # Each centre waits with the distance of its nearest partner, which can only grow.
    waiting = [(0.0, centre) for centre in sorted(at)]
    while waiting:
        known, centre = heapq.heappop(waiting)
        if centre not in at:
            continue
        partner = search.run(centre, theta, diameter, NEAR_CENTRE, goals=1)
        if partner is None:
            continue
        if search.distance[partner] > known:
            heapq.heappush(waiting, (float(search.distance[partner]), centre))
            continue
        links = at.pop(centre)[0].links.union(at.pop(partner)[0].links, search.path_to(partner))
        joined.append(Group(centre, links))
        search.aim_at((centre, partner), wanted=False)
    search.aim_at(at, wanted=False)
    return joined, list(at)
