"""A checked network, held in columns so that 300,000 links stay cheap."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from planner.model.arrays import Bytes, Floats, Ints
from planner.model.tariff import Tariff

if TYPE_CHECKING:
    from planner.model.offers import Offers
    from planner.model.records import Demand, Link, Site

Value = str | int | float | bool | None
Properties = dict[str, list[Value]]
"""Further columns by name, one value a row; None where a row has none."""


class Status(IntEnum):
    """Whether a link is ours to choose."""

    CANDIDATE = 0
    EXISTING = 1  # its buy cost is sunk
    REQUIRED = 2  # paid for even if nothing uses it
    FORBIDDEN = 3


@dataclass(frozen=True, eq=False)
class Sites:
    """Places that links join. `lat` and `lon` are NaN where unknown."""

    ids: list[str]
    lat: Floats
    lon: Floats
    properties: Properties = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class Links:
    """Undirected links; `source` and `target` are rows of the sites.

    A row in `tariffs` is priced by its tariff, and its `buy` and `rent` are NaN.
    """

    ids: list[str]
    source: Ints
    target: Ints
    buy: Floats
    rent: Floats
    status: Bytes
    tariffs: dict[int, Tariff] = field(default_factory=dict)
    properties: Properties = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def row_of(self) -> dict[str, int]:
        """The row of each link id."""
        return {link: row for row, link in enumerate(self.ids)}


@dataclass(frozen=True, eq=False)
class Demands:
    """Volumes to carry; `source` and `target` are rows of the sites."""

    ids: list[str]
    source: Ints
    target: Ints
    volume: Floats
    properties: Properties = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def needs_route(self) -> np.ndarray[Any, np.dtype[np.bool_]]:
        """False for demands with no volume or with both ends on one site."""
        return np.asarray((self.volume > 0) & (self.source != self.target))


@dataclass(frozen=True, eq=False)
class Network:
    """Sites, candidate links and demands. Make one with `build`, `from_networkx` or a reader."""

    sites: Sites
    links: Links
    demands: Demands
    name: str = "network"

    @staticmethod
    def build(
        links: Iterable[Link],
        demands: Iterable[Demand],
        sites: Iterable[Site] | None = None,
        name: str = "network",
    ) -> Network:
        """Check the records and return their network. Without `sites`, the links name them."""
        from planner.model.records import draft_from_records

        return draft_from_records(links, demands, sites).build(name)

    @staticmethod
    def from_networkx(
        graph: Any, demands: Iterable[Demand] | None = None, name: str | None = None
    ) -> Network:
        """Read a NetworkX graph or multigraph whose edges have `buy` and `rent`."""
        from planner.model.interchange import from_networkx

        return from_networkx(graph, demands, name)

    def to_networkx(self) -> Any:
        """A `networkx.MultiGraph` keyed by link id, with the demands in `graph["demands"]`."""
        from planner.model.interchange import to_networkx

        return to_networkx(self)

    @cached_property
    def flow_range(self) -> tuple[float, float]:
        """The least and the most that a link in use can carry."""
        volumes = self.demands.volume[self.demands.needs_route]
        return (float(volumes.min()), float(volumes.sum())) if len(volumes) else (1.0, 1.0)

    @cached_property
    def offers(self) -> Offers:
        """The links as plain buy-and-rent offers, which is all that the solver sees."""
        from planner.model.offers import expand_offers

        return expand_offers(self)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that decides a plan's cost, whatever the order of the rows."""
        from planner.model.fingerprint import fingerprint

        return fingerprint(self)
