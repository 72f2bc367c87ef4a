"""Turn tariffs and statuses into plain buy-and-rent offers."""

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Floats, Ints
from planner.model.network import Network, Status
from planner.model.tariff import Offer


class Offers(NamedTuple):
    """Every way to use a link. A design costs `committed_cost` plus its offers' costs."""

    link: Ints
    buy: Floats
    rent: Floats
    committed_cost: float


def link_offers(network: Network, row: int) -> list[Offer]:
    """What the link in `row` can be had for, with an existing link's sunk cost taken off."""
    links = network.links
    if row in links.tariffs:
        offers = links.tariffs[row].offers(*network.flow_range)
    else:
        offers = [Offer(float(links.buy[row]), float(links.rent[row]), "")]
    if links.status[row] == Status.EXISTING:
        sunk = min(offer.buy for offer in offers)
        offers = [offer._replace(buy=offer.buy - sunk) for offer in offers]
    return offers


def expand_offers(network: Network) -> Offers:
    """List the offers of all links that are not forbidden."""
    links = network.links
    plain = links.status == Status.CANDIDATE
    plain[list(links.tariffs)] = False
    special: list[tuple[int, float, float]] = []
    committed_cost = 0.0
    for row in np.flatnonzero(~plain & (links.status != Status.FORBIDDEN)).tolist():
        offers = link_offers(network, row)
        paid = min(offer.buy for offer in offers) if links.status[row] == Status.REQUIRED else 0.0
        committed_cost += paid
        special.extend((row, offer.buy - paid, offer.rent) for offer in offers)
    rows, buy, rent = np.array(special, dtype=np.float64).reshape(-1, 3).T
    return Offers(
        link=np.concatenate([np.flatnonzero(plain), rows]).astype(np.int32),
        buy=np.concatenate([links.buy[plain], buy]),
        rent=np.concatenate([links.rent[plain], rent]),
        committed_cost=committed_cost,
    )
