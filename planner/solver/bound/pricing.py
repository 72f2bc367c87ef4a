"""Each commodity's cheapest path through the whole graph: the proof, and its bush's new arcs."""

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Floats, Ints, Longs, Singles
from planner.solver.bound.commodities import Commodities
from planner.solver.bound.game import LEAST_REGRET, Bushes
from planner.solver.heap import pop, push
from planner.solver.jit import inner_kernel, lean_kernel
from planner.solver.paths import Search, make_search
from planner.solver.problem import Graph
from planner.solver.reference import reference

ABSENT, NEW = -2, -1


class Draft(NamedTuple):
    """New bushes under construction; `was` is each entry's old number, or `NEW`."""

    arc: Ints
    tail: Ints
    head: Ints
    was: Ints


class Priced(NamedTuple):
    """The outcome for each commodity."""

    cost: Floats
    entries: Ints
    usable: Ints
    top: Ints


class Bench(NamedTuple):
    """Scratch space for one bush at a time."""

    search: Search
    arc_id: Ints  # the graph's arcs in the bushes' numbering
    arc_tail: Ints
    share: Floats  # by arc, like the next four
    entry: Ints
    next_in: Ints
    next_out: Ints
    binding: Ints
    members: Ints
    last_in: Ints  # by site, like the rest
    last_out: Ints
    waiting: Ints
    number: Ints
    traced: Longs
    P: Floats


def make_bench(graph: Graph) -> Bench:
    """Scratch space for one thread."""
    sites, arcs = len(graph.first) - 1, len(graph.arc_head)
    backwards = graph.tail[graph.arc_link] == graph.arc_head
    return Bench(
        make_search(graph),
        (2 * graph.arc_link + backwards).astype(np.int32),
        np.column_stack([graph.tail, graph.head]).ravel(),
        np.zeros(arcs),
        np.full(arcs, ABSENT, dtype=np.int32),
        *(np.zeros(arcs, dtype=np.int32) for _ in range(4)),
        *(np.zeros(sites, dtype=np.int32) for _ in range(4)),
        np.zeros(sites, dtype=np.int64),
        np.array([1e-3, 1e-4, 0.05, 0.003, 2]),
    )


@lean_kernel
def price(
    graph: Graph,
    commodities: Commodities,
    bushes: Bushes,
    shares: Floats,
    bench: Bench,
    priced: Priced,
    draft: Draft,
    low: int,
    high: int,
) -> tuple[int, int]:
    """Price commodities from `low` until `high`, or until `draft` is nearly full.

    Returns the next commodity and the entries written. A link of infinite rent is closed.
    """
    inputs = reference(graph), reference(commodities), reference(bushes), shares
    return _price_each(*inputs, reference(bench), reference(priced), reference(draft), low, high)


@inner_kernel
def _price_each(
    graph: Graph,
    commodities: Commodities,
    bushes: Bushes,
    shares: Floats,
    bench: Bench,
    priced: Priced,
    draft: Draft,
    low: int,
    high: int,
) -> tuple[int, int]:
    written = np.int64(0)
    for k in range(low, high):
        if written + len(bench.share) > len(draft.arc):
            return k, written
        begin, end = bushes.first[k], bushes.first[k + 1]
        for entry in range(begin, end):
            bench.share[bushes.arc[entry]] = shares[2 * entry] + shares[2 * entry + 1]
            bench.entry[bushes.arc[entry]] = entry
        goal = _cheapest_path(graph, commodities, k, bench)
        priced.cost[k] = bench.search.distance[goal] if goal >= 0 else np.inf
        members = np.int64(0)
        if goal >= 0:
            members = _choose_members(graph, commodities, bushes, k, bench, goal)
            for honour_flows in (True, False):
                for index in range(members):
                    arc = bench.members[index]
                    entry = bench.entry[arc]
                    bench.binding[arc] = (
                        honour_flows
                        and 0 <= entry < bushes.usable[k]
                        and max(bushes.flow[entry], bushes.mean_flow[entry]) > bench.P[3]
                    )
                priced.usable[k] = _order(graph, commodities, k, bench, members, draft, written)
                priced.top[k] = bench.number[commodities.start[k]]
                if priced.top[k] > 0:
                    break
        priced.entries[k] = members
        written += members
        for entry in range(begin, end):
            bench.share[bushes.arc[entry]] = 0.0
            bench.entry[bushes.arc[entry]] = ABSENT
        for index in range(members):
            bench.entry[bench.members[index]] = ABSENT
    return high, written


@inner_kernel
def _cheapest_path(graph: Graph, commodities: Commodities, k: int, bench: Bench) -> int:
    """A* under rent plus shares. Returns the goal reached, or -1."""
    search = bench.search
    distance, via, seen, settled = search.distance, search.via, search.seen, search.settled
    keys, items, stamps = search.keys, search.items, search.stamp
    stamps[0] += 1
    stamp, start, volume = stamps[0], commodities.start[k], commodities.volume[k]
    ahead = commodities.rent_to_goal[commodities.row[k]]
    distance[start], seen[start] = 0.0, stamp
    size = push(keys, items, np.int64(0), 0.0, start)
    while size:
        site = items[0]
        size = pop(keys, items, size)
        if settled[site] == stamp:
            continue
        settled[site] = stamp
        if commodities.low[k] <= commodities.rank[site] < commodities.high[k]:
            return np.int64(site)
        here = distance[site]
        for index in range(np.uint32(graph.first[site]), np.uint32(graph.first[site + 1])):
            arc, neighbour = np.uint32(bench.arc_id[index]), np.uint32(graph.arc_head[index])
            rent = graph.rent[arc >> np.uint32(1)]
            reached = here + volume * rent + bench.share[arc]
            if rent < np.inf and (
                seen[neighbour] != stamp
                or (reached < distance[neighbour] and settled[neighbour] != stamp)
            ):
                distance[neighbour], via[neighbour], seen[neighbour] = reached, arc, stamp
                size = push(
                    keys, items, size, reached + volume * ahead[neighbour], np.int32(neighbour)
                )
    return -1


@inner_kernel
def _choose_members(
    graph: Graph, commodities: Commodities, bushes: Bushes, k: int, bench: Bench, goal: int
) -> int:
    """List the arcs that matter: in use, taxed, or on a cheapest path to a site in use."""
    search = bench.search
    stamp, count = search.stamp[0], 0
    begin, end = bushes.first[k], bushes.first[k + 1]
    least_share = bench.P[1] * search.distance[goal]
    for entry in range(begin, end):
        arc = bushes.arc[entry]
        in_use = (
            max(bushes.flow[entry], bushes.mean_flow[entry]) > bench.P[0]
            or bushes.chance[entry] > bench.P[4]
        )
        bench.binding[arc] = graph.rent[arc >> 1] < np.inf and (
            in_use or bench.share[arc] > least_share
        )
        if bench.binding[arc]:
            bench.members[count] = arc
            count += 1
    bench.traced[commodities.start[k]] = stamp
    for entry in range(begin - 1, end):
        site = goal
        if entry >= begin:
            site = bench.arc_tail[bushes.arc[entry] ^ 1]
            if bushes.mean_flow[entry] < bench.P[2] or search.settled[site] != stamp:
                continue
        while bench.traced[site] != stamp:
            bench.traced[site] = stamp
            arc = search.via[site]
            if bench.entry[arc] == ABSENT or not bench.binding[arc]:
                bench.entry[arc] = max(bench.entry[arc], NEW)
                bench.members[count] = arc
                count += 1
            site = bench.arc_tail[arc]
    return count


@inner_kernel
def _order(
    graph: Graph,
    commodities: Commodities,
    k: int,
    bench: Bench,
    members: int,
    draft: Draft,
    begin: int,
) -> int:
    """Write the members as a bush, and return how many are usable.

    Sites are numbered by their distance to the goal, except that a site waits for the heads of its
    binding arcs: a flow that is cut off abruptly sets the game back.
    """
    search = bench.search
    distance, seen = search.distance, search.seen
    keys, items, stamps = search.keys, search.items, search.stamp
    stamps[0] += 1
    size, number, volume = np.int64(0), bench.number, commodities.volume[k]
    for index in range(members):
        arc = bench.members[index]
        tail, head = bench.arc_tail[arc], bench.arc_tail[arc ^ 1]
        for site in (tail, head):
            if seen[site] != stamps[0]:
                seen[site], distance[site], number[site] = stamps[0], np.inf, -1
                bench.last_in[site] = bench.last_out[site] = -1
                bench.waiting[site] = 0
                if commodities.low[k] <= commodities.rank[site] < commodities.high[k]:
                    distance[site], number[site] = 0.0, 0
                    size = push(keys, items, size, 0.0, site)
        bench.next_in[arc], bench.last_in[head] = bench.last_in[head], arc
        bench.next_out[arc], bench.last_out[tail] = bench.last_out[tail], arc
        bench.waiting[tail] += bench.binding[arc]

    written, numbered = begin, 0
    while size:
        site = items[0]
        size = pop(keys, items, size)
        if number[site] > 0:
            continue
        if number[site] < 0:
            numbered += 1
            arc = bench.last_out[site]
            while arc >= 0:
                head = number[bench.arc_tail[arc ^ 1]]
                if head >= 0:
                    draft.arc[written], draft.was[written] = arc, bench.entry[arc]
                    draft.tail[written], draft.head[written] = numbered, head
                    written += 1
                arc = bench.next_out[arc]
            number[site] = numbered
        arc = bench.last_in[site]
        while arc >= 0:
            tail = bench.arc_tail[arc]
            if number[tail] < 0:
                reached = distance[site] + volume * graph.rent[arc >> 1] + bench.share[arc]
                bench.waiting[tail] -= bench.binding[arc]
                if reached < distance[tail] or bench.binding[arc]:
                    distance[tail] = min(distance[tail], reached)
                    if bench.waiting[tail] == 0:
                        size = push(keys, items, size, distance[tail], tail)
            arc = bench.next_in[arc]

    usable = written - begin
    for index in range(members):
        arc = bench.members[index]
        if not 0 <= number[bench.arc_tail[arc ^ 1]] < number[bench.arc_tail[arc]]:
            draft.arc[written], draft.was[written] = arc, bench.entry[arc]
            written += 1
    return usable


@lean_kernel
def carry_entries(
    old: Bushes,
    new: Bushes,
    was: Ints,
    moved: Ints,
    volume: Floats,
    buy: Singles,
    rent: Floats,
    low: int,
    high: int,
) -> None:
    """Fill the new bushes with what the old had learnt, and note in `moved` where each went."""
    for k in range(low, high):
        run = new.first[k]
        total = 0.0
        for entry in range(new.first[k], new.first[k + 1]):
            before = was[entry]
            if before >= 0:
                moved[before] = entry
            if before >= 0 and buy[new.arc[entry] >> 1] > 0:
                new.share[2 * entry] = old.share[2 * before]
                new.share[2 * entry + 1] = old.share[2 * before + 1]
            if entry >= new.usable[k]:
                continue
            new.rent[entry] = min(volume[k] * rent[new.arc[entry] >> 1], 1e12)
            new.regret[entry] = LEAST_REGRET
            if 0 <= before < old.usable[k]:
                new.regret[entry] = old.regret[before]
                new.flow[entry], new.mean_flow[entry] = old.flow[before], old.mean_flow[before]
            total += new.regret[entry]
            if entry + 1 == new.usable[k] or new.tail[entry + 1] != new.tail[entry]:
                for sibling in range(run, entry + 1):
                    new.chance[sibling] = new.regret[sibling] / total
                run, total = entry + 1, 0.0
