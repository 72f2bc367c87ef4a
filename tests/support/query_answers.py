"""Random plans, and what each library query must say of them, worked out with NetworkX."""

import random
from collections import defaultdict

import networkx as nx
import numpy as np

from planner.model.assemble import assemble_plan
from planner.model.network import Network, Status
from planner.model.records import Demand, Link
from planner.model.tariffs import parse_tariff

SITES = ["007", "7", "=A1", "O'Hare", "Zürich", "</b>", *"abcdef"]
TARIFFS = ["tiers: Lease = 8/unit | Own = 30 + 2/unit", "modules: 10G = 25 | 40G = 60"]


def random_network(seed, tariffs=False):
    """Two rings that share a site, a tail, parallel and idle links, and demands with no route."""
    rng = random.Random(seed)
    sites = rng.sample(SITES, len(SITES))
    pairs = [
        *nx.utils.pairwise(sites[:5], cyclic=True),
        *nx.utils.pairwise(sites[4:8], cyclic=True),
        *nx.utils.pairwise(sites[7:]),
        sites[8:10],
        *(rng.sample(sites[:5], 2) for _ in range(3)),
    ]
    links = [
        Link(*rng.sample(pair, 2), rng.randint(0, 50), rng.randint(0, 5), id=f"{row:03}")
        for row, pair in enumerate(pairs)
    ]
    for row, text in enumerate(TARIFFS * 2 * tariffs):
        old = links[3 * row]
        links[3 * row] = Link(old.source, old.target, id=old.id, tariff=parse_tariff(text))
    links += [
        Link(sites[0], "spur", 40, 1, id="idle", status=Status.REQUIRED),
        Link(sites[0], sites[-1], 0, 0, id="banned", status=Status.FORBIDDEN),
        Link(sites[1], "nowhere", 9, 1, id="unused"),
    ]
    demands = [Demand(*rng.sample(sites, 2), rng.randint(1, 40) / 4, f"{n:03}") for n in range(14)]
    demands += [Demand(*sites[:2], 0, "empty"), Demand(sites[4], sites[4], 3, "local")]
    return Network.build(links, demands, name="random")


def candidate_graph(network):
    graph, links, sites = nx.MultiGraph(), network.links, network.sites.ids
    for row in np.flatnonzero(links.status != Status.FORBIDDEN):
        graph.add_edge(
            sites[links.source[row]], sites[links.target[row]], row, rent=links.rent[row]
        )
    return graph


def random_plan(network, seed):
    """Each demand on any simple path, so that the design has cycles, which good ones seldom do."""
    rng, graph, sites = random.Random(seed), candidate_graph(network), network.sites.ids
    paths, demands = [], network.demands
    for source, target, needed in zip(
        demands.source, demands.target, demands.needs_route, strict=True
    ):
        choices = sorted(nx.all_simple_edge_paths(graph, sites[source], sites[target]), key=len)
        path = rng.choice(choices[:3]) if needed else []
        paths.append(np.array([row for *_, row in path], dtype=np.int32))
    return assemble_plan(network, paths, "auto", seed)


def of_link(link, **more):
    return {"link": link.id, "source": link.source, "target": link.target, **more}


def of_demand(route, **more):
    ends = {"source": route.source, "target": route.target}
    return {"demand": route.demand, **ends, "volume": route.volume, **more}


def cost(link):
    return link.buy_cost + link.rent_cost


def routed(plan):
    return [route for route in plan.routes if route.links]


def cut_off(plan, link=None, site=None):
    graph = nx.MultiGraph()
    graph.add_nodes_from(plan.input.sites.ids)
    graph.add_edges_from(
        (c.source, c.target)
        for c in plan.links
        if c.id != link and site not in (c.source, c.target)
    )
    return [r for r in routed(plan) if not nx.has_path(graph, r.source, r.target)]


def links_by_flow(plan):
    fields = ("flow", "buy_cost", "rent_cost", "offer", "equipment", "true_cost")
    return [
        of_link(c, cost=cost(c), **{name: getattr(c, name) for name in fields})
        for c in sorted(plan.links, key=lambda c: (-c.flow, c.id))
    ]


def busiest_links(plan):
    total = sum(route.volume for route in routed(plan))
    return [
        of_link(c, flow=c.flow, demands=len(demands_over_link(plan, c.id)), share=c.flow / total)
        for c in sorted(plan.links, key=lambda c: (-c.flow, c.id))[:10]
    ]


def cost_breakdown(plan):
    groups = defaultdict(list, {("total", None): plan.links})
    for link in plan.links:
        groups["links", link.offer].append(link)
    return [
        {
            "part": part,
            "offer": offer,
            "links": len(links),
            "buy_cost": sum(c.buy_cost for c in links),
            "rent_cost": sum(c.rent_cost for c in links),
            "cost": sum(map(cost, links)),
            "share": sum(map(cost, links)) / plan.cost,
            "true_cost": sum(cost(c) if c.true_cost is None else c.true_cost for c in links)
            if any(c.true_cost is not None for c in links)
            else None,
        }
        for (part, offer), links in groups.items()
    ]


def demand_route(plan, demand):
    route = next(route for route in plan.routes if route.demand == demand)
    by_id = {link.id: link for link in plan.links}
    return [
        {
            "hop": hop,
            "link": link.id,
            "source": route.sites[hop],
            "target": route.sites[hop + 1],
            "volume": route.volume,
            "rent": link.rent_cost * route.volume / link.flow,
            "link_flow": link.flow,
        }
        for hop, link in enumerate(map(by_id.get, route.links))
    ]


def demand_path(plan, demand):
    r = next(route for route in plan.routes if route.demand == demand)
    return [{"demand": demand, "volume": r.volume, "sites": r.sites, "links": r.links}]


def demands_over_link(plan, link):
    flow = next((c.flow for c in plan.links if c.id == link), None)
    return [of_demand(r, share=r.volume / flow) for r in plan.routes if link in r.links]


def site_transit(plan):
    routes = routed(plan)
    return [
        {
            "site": site,
            "transit_volume": sum(r.volume for r in routes if site in r.sites[1:-1]),
            "transit_demands": sum(site in r.sites[1:-1] for r in routes),
            "own_volume": sum(r.volume for r in routes if site in (r.source, r.target)),
        }
        for site in {site for route in routes for site in route.sites}
    ]


def demand_cost_shares(plan):
    rows, everything = [], sum(route.volume for route in plan.routes)
    for r in plan.routes:
        buy = sum(c.buy_cost * r.volume / c.flow for c in plan.links if c.id in r.links)
        buy += sum(c.buy_cost * r.volume / everything for c in plan.links if not c.flow)
        paid = {"buy_cost": buy, "rent_cost": r.cost, "cost": buy + r.cost}
        rows.append(of_demand(r, **paid, share=(buy + r.cost) / plan.cost))
    return rows


def detours(plan):
    rows, graph = [], candidate_graph(plan.input)
    for r in routed(plan):
        fewest = nx.shortest_path_length(graph, r.source, r.target)
        row = of_demand(r, hops=len(r.links), shortest_hops=fewest, rent=r.cost)
        row["extra_hops"] = len(r.links) - fewest
        if not plan.input.links.tariffs:
            least = r.volume * nx.shortest_path_length(graph, r.source, r.target, "rent")
            row |= {"shortest_rent": least, "stretch": r.cost / least if least else None}
        rows.append(row)
    return rows


def link_failure(plan, link):
    return [of_demand(route) for route in cut_off(plan, link=link)]


def site_failure(plan, site):
    return [
        of_demand(r, reason="ends there" if site in (r.source, r.target) else "no way round")
        for r in cut_off(plan, site=site)
    ]


def single_points_of_failure(plan):
    lost = {("link", c.id): cut_off(plan, link=c.id) for c in plan.links}
    for site in plan.input.sites.ids:
        lost["site", site] = [r for r in cut_off(plan, site=site) if site in r.sites[1:-1]]
    return [
        {"kind": kind, "id": id, "demands": len(routes), "volume": sum(r.volume for r in routes)}
        for (kind, id), routes in lost.items()
        if routes
    ]


def unchosen_candidates(plan):
    links, sites = plan.input.links, plan.input.sites.ids
    return [
        {
            "link": link,
            "source": sites[links.source[row]],
            "target": sites[links.target[row]],
            "buy": None if row in links.tariffs else links.buy[row],
            "rent": None if row in links.tariffs else links.rent[row],
            "status": Status(links.status[row]).name.lower(),
        }
        for row, link in enumerate(links.ids)
        if link not in {chosen.id for chosen in plan.links}
    ]


def draw_plan(plan):
    return [of_link(link) for link in plan.links]


def plan_differences(plan, other):
    before, after = ({link.id: link for link in each.links} for each in (plan, other))
    rows = []
    for link in (after | before).values():
        old, new = before.get(link.id), after.get(link.id)
        flows = [each.flow if each else 0 for each in (old, new)]
        change = (cost(new) if new else 0) - (cost(old) if old else 0)
        kind = "added" if not old else "dropped" if not new else "cost" if change else None
        if kind := "flow" if old and new and old.flow != new.flow else kind:
            moved = {"flow_before": flows[0], "flow_after": flows[1], "cost_change": change}
            rows.append(of_link(link, change=kind, **moved))
    return rows
