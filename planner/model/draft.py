"""A network as a reader found it: ends are still names, and nothing is checked yet."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from planner.model.arrays import Bytes, Floats
from planner.model.network import Network, Properties
from planner.model.tariff import Tariff

Place = Callable[[int], str]
"""Says where a row came from, such as `links.csv row 7`, for messages."""


def _no_numbers() -> Floats:
    return np.empty(0)


@dataclass
class SiteRows:
    """Declared sites. `lat` and `lon` are NaN where unknown."""

    ids: list[str] = field(default_factory=list)
    lat: Floats = field(default_factory=_no_numbers)
    lon: Floats = field(default_factory=_no_numbers)
    properties: Properties = field(default_factory=dict)
    place: Place | None = None


@dataclass
class LinkRows:
    """Links. A missing cost or `length_km` is NaN; an empty id gets a number."""

    ids: list[str] = field(default_factory=list)
    source: list[str] = field(default_factory=list)
    target: list[str] = field(default_factory=list)
    buy: Floats = field(default_factory=_no_numbers)
    rent: Floats = field(default_factory=_no_numbers)
    status: Bytes | None = None
    length_km: Floats | None = None
    tariffs: dict[int, Tariff] = field(default_factory=dict)
    properties: Properties = field(default_factory=dict)
    place: Place | None = None


@dataclass
class DemandRows:
    """Demands. A missing volume is NaN; an empty id gets a number."""

    ids: list[str] = field(default_factory=list)
    source: list[str] = field(default_factory=list)
    target: list[str] = field(default_factory=list)
    volume: Floats = field(default_factory=_no_numbers)
    properties: Properties = field(default_factory=dict)
    place: Place | None = None


@dataclass
class Draft:
    """What a reader found. With `sites` None, the links' ends are the sites.

    `notes` say what was guessed, `warnings` what is not modelled, and `problems` what the reader
    could not make sense of; `build` reports those together with its own.
    """

    links: LinkRows = field(default_factory=LinkRows)
    demands: DemandRows = field(default_factory=DemandRows)
    sites: SiteRows | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def build(self, name: str = "network", *, require_connected: bool = True) -> Network:
        """Return the checked network, or raise one `InputError` that lists every problem."""
        from planner.model.validate import build_network

        return build_network(self, name, require_connected)
