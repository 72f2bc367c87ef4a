"""Sites, links and demands one at a time, for building a network in Python."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.model.arrays import Floats
from planner.model.draft import DemandRows, Draft, LinkRows, SiteRows
from planner.model.errors import InputError
from planner.model.network import Properties, Status, Value
from planner.model.tariff import Tariff


@dataclass(frozen=True)
class Site:
    """A place that links can join."""

    id: str
    lat: float | None = None
    lon: float | None = None
    properties: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Link:
    """A candidate link, priced by `buy` and `rent` or by a `tariff`."""

    source: str
    target: str
    buy: float | None = None
    rent: float | None = None
    id: str = ""
    status: Status = Status.CANDIDATE
    tariff: Tariff | None = None
    properties: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Demand:
    """A volume to carry between two sites."""

    source: str
    target: str
    volume: float
    id: str = ""
    properties: Mapping[str, Value] = field(default_factory=dict)


def draft_from_records(
    links: Iterable[Link], demands: Iterable[Demand], sites: Iterable[Site] | None
) -> Draft:
    """Turn records into columns."""
    links, demands = list(links), list(demands)
    draft = Draft(
        LinkRows(
            *_ids_and_ends(links),
            buy=_numbers(links, "buy"),
            rent=_numbers(links, "rent"),
            status=np.array([link.status for link in links], dtype=np.int8),
            tariffs={row: link.tariff for row, link in enumerate(links) if link.tariff},
            properties=_columns(links),
        ),
        DemandRows(*_ids_and_ends(demands), _numbers(demands, "volume"), _columns(demands)),
    )
    if sites is not None:
        sites = list(sites)
        ids = [str(site.id) for site in sites]
        draft.sites = SiteRows(ids, _numbers(sites, "lat"), _numbers(sites, "lon"), _columns(sites))
    return draft


def _ids_and_ends(records: Sequence[Link | Demand]) -> tuple[list[str], list[str], list[str]]:
    return (
        [str(record.id) for record in records],
        [str(record.source) for record in records],
        [str(record.target) for record in records],
    )


def _numbers(records: Sequence[Site | Link | Demand], name: str) -> Floats:
    numbers = np.full(len(records), np.nan)
    for row, record in enumerate(records):
        if (value := getattr(record, name)) is not None:
            try:
                numbers[row] = float(value)
            except (TypeError, ValueError, OverflowError):
                raise InputError(f"The {name} of {record} is no number. Give a number.") from None
    return numbers


def _columns(records: Sequence[Site | Link | Demand]) -> Properties:
    names = dict.fromkeys(name for record in records for name in record.properties)
    return {name: [record.properties.get(name) for record in records] for name in names}
