"""Who pays for links in the bound: the demands, and the need to join their ends at all."""

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Floats, Ints, Mask, Singles
from planner.solver.paths import distance_table
from planner.solver.problem import Pairs, Problem, components
from planner.solver.workers import Workers

# Limits that keep one round of the bound to seconds and its tables to some hundred megabytes.
MOST_DEMAND_SITES = 40_000_000
MOST_TABLE_CELLS = 20_000_000


class Commodities(NamedTuple):
    """Commodity `k` travels from `start[k]` to any site of `rank` in `low[k]` to `high[k] - 1`.

    The first `joiners` have no volume. Sites that demands tie together must all be connected, so
    each such site needs a path to one of lower rank, inside the tree of the lowest. The others
    are demands, with one goal each.
    """

    joiners: int
    start: Ints
    low: Ints
    high: Ints
    volume: Floats
    root: Ints  # at 2k and 2k + 1, the sites whose trees pay at its start and its goal, or -1
    weight: Singles  # how fast its shares grow
    rank: Ints
    row: Ints
    rent_to_goal: Floats  # by `row` and site


def sharing_pairs(problem: Problem) -> Mask:
    """The pairs that take part in sharing buy costs; the rest count with their rent alone."""
    graph, pairs = problem
    sites = len(graph.first) - 1
    sharing = np.zeros(len(pairs.volume), dtype=np.bool_)
    if graph.rent.any():
        largest = np.argsort(-pairs.volume, kind="stable")[: int(MOST_DEMAND_SITES) // sites]
        hubs = _towards_hubs(pairs, sites).target[largest]
        is_new = np.zeros(len(hubs), dtype=np.int64)
        is_new[np.unique(hubs, return_index=True)[1]] = 1
        sharing[largest[np.cumsum(is_new) * sites <= MOST_TABLE_CELLS]] = True
    return sharing


def make_commodities(problem: Problem, sharing: Mask, workers: Workers) -> Commodities:
    """The joiners of all pairs, then the `sharing` pairs."""
    graph, pairs = problem
    sites = len(graph.first) - 1
    ends = np.concatenate(pairs[:2])
    traffic = np.bincount(ends, np.tile(pairs.volume, 2), sites)
    part = components(sites, pairs.source, pairs.target)
    # Ties are shuffled so that a site of lower rank is usually near.
    ranked = np.lexsort((np.random.default_rng(0).random(sites), -traffic, part))
    ranked = ranked[traffic[ranked] > 0]
    rank = np.full(sites, -1, dtype=np.int32)
    rank[ranked] = np.arange(len(ranked))
    lowest = np.searchsorted(part[ranked], part[ranked])
    joining = np.flatnonzero(lowest < np.arange(len(ranked)))

    directed = _towards_hubs(pairs, sites)
    shared = np.flatnonzero(sharing)
    shared = shared[np.argsort(directed.target[shared], kind="stable")]
    source, target, volume = (column[shared] for column in directed)
    goals, row = np.unique(target, return_inverse=True)
    table = np.vstack([np.zeros(sites), distance_table(graph, graph.rent, goals, workers)])
    # A site with one demand has nobody to split its part with.
    pays = np.bincount(np.concatenate([source, target]), minlength=sites)[source] > 1

    def column(of_joiners: object, of_demands: object) -> Ints:
        joiners = np.broadcast_to(np.asarray(of_joiners), len(joining))
        return np.concatenate([joiners, np.asarray(of_demands)]).astype(np.int32)

    roots = [column(-1, np.where(pays, source, -1)), column(ranked[lowest[joining]], target)]
    weight = (volume / pairs.volume.mean()) ** 0.5
    return Commodities(
        joiners=len(joining),
        start=column(ranked[joining], source),
        low=column(lowest[joining], rank[target]),
        high=column(joining, rank[target] + 1),
        volume=np.concatenate([np.zeros(len(joining)), volume]),
        root=np.column_stack(roots).ravel(),
        weight=np.concatenate([np.full(len(joining), 20), weight.clip(0.03, 30)]).astype("f4"),
        rank=rank,
        row=column(0, row + 1),
        rent_to_goal=table,
    )


def _towards_hubs(pairs: Pairs, sites: int) -> Pairs:
    """Turn each pair so that its target is the end with more pairs."""
    degree = np.bincount(np.concatenate(pairs[:2]), minlength=sites)
    turn = degree[pairs.source] > degree[pairs.target]
    source = np.where(turn, pairs.target, pairs.source)
    return Pairs(source, np.where(turn, pairs.source, pairs.target), pairs.volume)
