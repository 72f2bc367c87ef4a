"""Convert networks to and from NetworkX graphs."""

import math
from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np

from planner.model.errors import InputError
from planner.model.network import Network, Properties, Status, Value
from planner.model.records import Demand, Link, Site
from planner.model.tariffs import parse_tariff

LINK_FIELDS = ("id", "buy", "rent", "status", "tariff")
SITE_FIELDS = ("lat", "lon")


def to_networkx(network: Network) -> Any:
    """Edges are keyed by link id. `graph["demands"]` is a list of `Demand`."""
    sites, links, demands = network.sites, network.links, network.demands
    graph = nx.MultiGraph(name=network.name)
    for row, site in enumerate(sites.ids):
        place = _known({"lat": float(sites.lat[row]), "lon": float(sites.lon[row])})
        graph.add_nodes_from([(site, _row(sites.properties, row) | place)])
    for row, link in enumerate(links.ids):
        fields = _known({"buy": float(links.buy[row]), "rent": float(links.rent[row])})
        fields["id"] = link
        if row in links.tariffs:
            fields["tariff"] = links.tariffs[row].text()
        if links.status[row] != Status.CANDIDATE:
            fields["status"] = Status(links.status[row]).name.lower()
        ends = sites.ids[links.source[row]], sites.ids[links.target[row]]
        graph.add_edges_from([(*ends, link, _row(links.properties, row) | fields)])
    graph.graph["demands"] = [
        Demand(
            sites.ids[demands.source[row]],
            sites.ids[demands.target[row]],
            float(demands.volume[row]),
            demand,
            _row(demands.properties, row),
        )
        for row, demand in enumerate(demands.ids)
    ]
    return graph


def from_networkx(graph: Any, demands: Iterable[Demand] | None, name: str | None) -> Network:
    """Nodes become sites by their text. A link's id is its `id`, or else its key if that is text.

    Demands may be `(source, target, volume)` tuples, and default to `graph["demands"]`.
    """
    if demands is None:
        demands = graph.graph.get("demands")
    if demands is None:
        raise InputError(
            "The graph has no demands. Pass demands=[(source, target, volume), …], "
            'or put such a list in graph.graph["demands"].'
        )
    if graph.is_multigraph():
        edges = graph.edges(keys=True, data=True)
    else:
        edges = ((u, v, None, data) for u, v, data in graph.edges(data=True))
    return Network.build(
        [_link(*edge) for edge in edges],
        [demand if isinstance(demand, Demand) else Demand(*demand) for demand in demands],
        [
            Site(str(node), data.get("lat"), data.get("lon"), _others(data, SITE_FIELDS))
            for node, data in graph.nodes(data=True)
        ],
        name or graph.name or "network",
    )


def _link(source: object, target: object, key: object, data: dict[str, Any]) -> Link:
    status, tariff = data.get("status", Status.CANDIDATE), data.get("tariff")
    if not isinstance(status, Status):
        if str(status).upper() not in Status.__members__:
            raise InputError(
                f"The edge from {source!r} to {target!r} has the status {status!r}. "
                "Give candidate, existing, required or forbidden."
            )
        status = Status[str(status).upper()]
    return Link(
        str(source),
        str(target),
        data.get("buy"),
        data.get("rent"),
        str(data.get("id", key if isinstance(key, str) else "")),
        status,
        parse_tariff(tariff) if isinstance(tariff, str) else tariff,
        _others(data, LINK_FIELDS),
    )


def _known(numbers: dict[str, float]) -> dict[str, Value]:
    return {name: number for name, number in numbers.items() if not math.isnan(number)}


def _row(properties: Properties, row: int) -> dict[str, Value]:
    return {name: column[row] for name, column in properties.items() if column[row] is not None}


def _others(data: dict[str, Any], fields: tuple[str, ...]) -> dict[str, Value]:
    """The remaining attributes. What a database cannot hold becomes text."""
    plain = {str(k): v.item() if isinstance(v, np.generic) else v for k, v in data.items()}
    return {
        name: value if isinstance(value, Value) else str(value)
        for name, value in plain.items()
        if name not in fields
    }
