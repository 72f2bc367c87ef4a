"""Simulated annealing over moves of whole bundles."""

import math

import numpy as np

from planner.model.arrays import Floats
from planner.solver.heap import pop, push
from planner.solver.improve.bundle import BRIDGE_HOPS, Bundle, cross_bridge, find_bridge, gather
from planner.solver.improve.corridors import Corridors
from planner.solver.improve.state import State, chance, keep, reroute, undo
from planner.solver.jit import inner_kernel, lean_kernel
from planner.solver.problem import Pairs
from planner.solver.reference import reference


@lean_kernel
def anneal(
    corridors: Corridors,
    pairs: Pairs,
    state: State,
    bundle: Bundle,
    until: int,
    heat: float,
    P: Floats,
) -> None:
    """Make moves at temperature `heat` until `bundle.work` reaches `until`."""
    _make_moves(
        reference(corridors), reference(pairs), reference(state), reference(bundle), until, heat, P
    )


@inner_kernel
def _make_moves(
    corridors: Corridors,
    pairs: Pairs,
    state: State,
    bundle: Bundle,
    until: int,
    heat: float,
    P: Floats,
) -> None:
    while bundle.work[0] < until:
        pivot = np.int64(chance(state) * len(state.count))
        bundle.work[0] += 1
        if not state.count[pivot]:
            continue
        allowance = -heat * math.log(1 - chance(state)) - 1e-13 * state.total[0]
        limit, kind = state.total[0] + allowance, chance(state)
        noise = P[4] * chance(state) if heat > 0 else 0.0
        if kind < P[0]:
            _disperse(corridors, pairs, state, bundle, pivot, limit)
        elif kind < P[1]:
            _open_shortcut(corridors, pairs, state, bundle, pivot, limit, P)
        elif kind < P[2]:
            _attract(corridors, pairs, state, bundle, np.int64(state.arc_tail[2 * pivot]))
        else:
            count = gather(state, bundle, pivot, pivot, pivot)
            if kind < P[3]:
                count = _gather_some(state, bundle, pivot, count)
                allowance = min(allowance, 0.0)
            change = find_bridge(
                corridors, pairs, state, bundle, count, pivot, allowance, 1.0, noise
            )
            if change < allowance:
                cross_bridge(corridors, pairs, state, bundle, count)
        if state.total[0] <= limit:
            keep(state)
        else:
            bundle.work[0] += 3 * state.changed[0] * state.hops[state.changed[1]]
            undo(corridors, pairs, state)


@inner_kernel
def _gather_some(state: State, bundle: Bundle, pivot: int, count: int) -> int:
    """Narrow the pivot's users to those that share a stretch of one user's route around it."""
    pair = bundle.members[int(chance(state) * count)]
    route, at = state.route[pair], 0
    while route[at] >> 1 != pivot:
        at += 1
    before = route[int(chance(state) * (at + 1))] >> 1
    after = route[at + int(chance(state) * (state.hops[pair] - at))] >> 1
    return gather(state, bundle, pivot, np.int64(before), np.int64(after))


@inner_kernel
def _disperse(
    corridors: Corridors, pairs: Pairs, state: State, bundle: Bundle, pivot: int, limit: float
) -> None:
    """Empty `pivot` a few users at a time, giving up once the cost cannot get below `limit`."""
    for _ in range(64):
        count = gather(state, bundle, pivot, pivot, pivot)
        if not count:
            return
        pair, freed = bundle.members[0], 0.0
        for hop in range(state.hops[pair]):
            corridor = state.route[pair, hop] >> 1
            if state.count[corridor] == count:
                freed += corridors.buy[state.offer[corridor]]
        some = _gather_some(state, bundle, pivot, count)
        allowance = limit - state.total[0] + (freed if some < count else 0.0)
        change = find_bridge(corridors, pairs, state, bundle, some, pivot, allowance, 1.0, 0.0)
        if change >= allowance:
            return
        cross_bridge(corridors, pairs, state, bundle, some)
        if (
            state.total[0] < limit
            and some < count
            and corridors.first[pivot + 1] - corridors.first[pivot] > 1
            and change < 0
        ):
            return


@inner_kernel
def _open_shortcut(
    corridors: Corridors,
    pairs: Pairs,
    state: State,
    bundle: Bundle,
    pivot: int,
    limit: float,
    P: Floats,
) -> None:
    """Build a way that pays only if others join it, let them, and close what they leave."""
    count = gather(state, bundle, pivot, pivot, pivot)
    if chance(state) < P[5]:
        count = _gather_some(state, bundle, pivot, count)
    discount, allowance = P[6] ** chance(state), limit - state.total[0]
    change = find_bridge(corridors, pairs, state, bundle, count, pivot, allowance, discount, 0.3)
    if change == np.inf:
        return
    hub = -1
    for hop in range(bundle.found[BRIDGE_HOPS]):
        corridor = bundle.bridge[hop] >> 1
        if (
            not state.count[corridor]
            or corridors.first[corridor + 1] - corridors.first[corridor] > 1
        ):
            hub = state.arc_tail[bundle.bridge[hop]]
    if hub < 0 and change > 0:
        return
    cross_bridge(corridors, pairs, state, bundle, count)
    if hub >= 0:
        _attract(corridors, pairs, state, bundle, np.int64(hub))
    if state.total[0] > limit:
        _disperse(corridors, pairs, state, bundle, pivot, limit)


@inner_kernel
def _attract(corridors: Corridors, pairs: Pairs, state: State, bundle: Bundle, hub: int) -> None:
    """Send every pair by way of `hub` for which that is shorter over the corridors in use."""
    graph = corridors.graph
    search = bundle.search
    distance, via, seen = search.distance, search.via, search.seen
    keys, items, stamps = search.keys, search.items, search.stamp
    stamps[0] += 1
    stamp = stamps[0]
    distance[hub], via[hub], seen[hub] = 0.0, -1, stamp
    size = push(keys, items, np.int64(0), 0.0, np.int32(hub))
    while size:
        here, site = keys[0], items[0]
        size = pop(keys, items, size)
        if here > distance[site]:
            continue
        bundle.work[0] += 8
        for arc in range(graph.first[site], graph.first[site + 1]):
            neighbour, corridor = graph.arc_head[arc], graph.arc_link[arc]
            if state.count[corridor]:
                reached = here + corridors.rent[state.offer[corridor]]
                if seen[neighbour] != stamp or reached < distance[neighbour]:
                    distance[neighbour], seen[neighbour] = reached, stamp
                    via[neighbour] = 2 * corridor + (graph.tail[corridor] == site)
                    size = push(keys, items, size, reached, neighbour)

    bundle.work[0] += len(pairs.volume) // 2
    for pair in range(len(pairs.volume)):
        source, target = pairs.source[pair], pairs.target[pair]
        through = (distance[source] + distance[target]) * (1 + 1e-9)
        if through >= state.length[pair] or seen[source] != stamp or seen[target] != stamp:
            continue
        state.length[pair] = 0.0
        for hop in range(state.hops[pair]):
            state.length[pair] += corridors.rent[state.offer[state.route[pair, hop] >> 1]]
        if through >= state.length[pair]:
            continue
        hops = np.int64(0)
        for site in (source, target):
            turn = hops
            while via[site] >= 0:
                state.path[hops] = via[site]
                site = state.arc_tail[via[site] ^ 1]
                hops += 1
        for hop in range((hops - turn + 1) // 2):
            one, other = turn + hop, hops - 1 - hop
            state.path[one], state.path[other] = state.path[other] ^ 1, state.path[one] ^ 1
        bundle.work[0] += 4 * hops
        reroute(corridors, pairs, state, pair, hops)
