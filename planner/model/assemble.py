"""Price a set of routes in the network's own terms."""

import math
from collections.abc import Sequence

import numpy as np

from planner.model.arrays import Ints
from planner.model.network import Network, Status
from planner.model.offers import link_equipment, link_offers
from planner.model.plan import ChosenLink, Plan, Route


def assemble_plan(network: Network, paths: Sequence[Ints], method: str, seed: int) -> Plan:
    """Make a plan, without a bound, from each demand's link rows in order from its source."""
    links, demands = network.links, network.demands
    hops = np.concatenate([np.empty(0, dtype=np.int32), *paths])
    hop_volume = np.repeat(demands.volume, [len(path) for path in paths])
    flow = np.bincount(hops, weights=hop_volume, minlength=len(links))
    chosen, unit_rent = [], np.zeros(len(links))
    for row in np.flatnonzero((flow > 0) | (links.status == Status.REQUIRED)).tolist():
        link, unit_rent[row] = _price(network, row, float(flow[row]))
        chosen.append(link)

    link_ids = np.array(links.ids, dtype=object)
    site_ids = np.array(network.sites.ids, dtype=object)
    other_end = links.source ^ links.target
    routes = []
    for row, path in enumerate(paths):
        source, target, volume = demands.source[row], demands.target[row], demands.volume[row]
        sites = np.bitwise_xor.accumulate(np.concatenate([[source], other_end[path]]))
        routes.append(
            Route(
                demands.ids[row],
                site_ids[source],
                site_ids[target],
                float(volume),
                link_ids[path].tolist(),
                site_ids[sites].tolist(),
                float(volume * unit_rent[path].sum()),
            )
        )
    buy_cost = math.fsum(link.buy_cost for link in chosen)
    rent_cost = math.fsum(link.rent_cost for link in chosen)
    return Plan(
        network=network.name,
        fingerprint=network.fingerprint,
        method=method,
        seed=seed,
        cost=buy_cost + rent_cost,
        buy_cost=buy_cost,
        rent_cost=rent_cost,
        lower_bound=0.0,
        links=chosen,
        routes=routes,
        input=network,
    )


def _price(network: Network, row: int, flow: float) -> tuple[ChosenLink, float]:
    links, sites = network.links, network.sites.ids
    offer = min(link_offers(network, row), key=lambda offer: offer.buy + offer.rent * flow)
    equipment = link_equipment(network, row, flow)
    link = ChosenLink(
        links.ids[row],
        sites[links.source[row]],
        sites[links.target[row]],
        flow,
        offer.buy,
        offer.rent * flow,
        offer.label or None,
        equipment.description if equipment else None,
        equipment.cost if equipment else None,
    )
    return link, offer.rent
