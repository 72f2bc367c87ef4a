"""The network inside a plan file: columns, with link and demand ends as rows of the sites."""

from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, NonNegativeInt

from planner.model.arrays import Floats
from planner.model.draft import DemandRows, Draft, LinkRows, SiteRows
from planner.model.errors import InputError
from planner.model.network import Network, Properties, Status

STRICT = ConfigDict(strict=True, allow_inf_nan=False)


class _Columns(BaseModel):
    model_config = STRICT
    id: list[str]
    properties: Properties = {}


class _Sites(_Columns):
    lat: list[float | None]
    lon: list[float | None]


class _Pairs(_Columns):
    source: list[NonNegativeInt]
    target: list[NonNegativeInt]


class _Links(_Pairs):
    buy: list[float | None]
    rent: list[float | None]
    status: dict[int, str] = {}
    tariff: dict[int, str] = {}


class _Demands(_Pairs):
    volume: list[float]


class SavedInput(BaseModel):
    """The `input` of a plan file, checked for types only."""

    model_config = STRICT
    name: str
    sites: _Sites
    links: _Links
    demands: _Demands


def input_columns(network: Network) -> dict[str, Any]:
    """`network` as the plan file holds it. NaN is left for the JSON writer to turn into null."""
    sites, links, demands = network.sites, network.links, network.demands
    return {
        "name": network.name,
        "sites": {
            "id": sites.ids,
            "lat": sites.lat.tolist(),
            "lon": sites.lon.tolist(),
            "properties": sites.properties,
        },
        "links": {
            "id": links.ids,
            "source": links.source.tolist(),
            "target": links.target.tolist(),
            "buy": links.buy.tolist(),
            "rent": links.rent.tolist(),
            "status": {
                row: Status(links.status[row]).name.lower()
                for row in np.flatnonzero(links.status).tolist()
            },
            "tariff": {int(row): tariff.text() for row, tariff in links.tariffs.items()},
            "properties": links.properties,
        },
        "demands": {
            "id": demands.ids,
            "source": demands.source.tolist(),
            "target": demands.target.tolist(),
            "volume": demands.volume.tolist(),
            "properties": demands.properties,
        },
    }


def input_network(saved: SavedInput) -> Network:
    """The checked network that `saved` spells."""
    sites, links, demands = saved.sites, saved.links, saved.demands
    for name, table in (("sites", sites), ("links", links), ("demands", demands)):
        for column, values in (*table, *table.properties.items()):
            if isinstance(values, list) and len(values) != len(table.id):
                raise InputError(f"input.{name}.{column} is not as long as input.{name}.id")
    if any(not 0 <= row < len(links.id) for row in (*links.status, *links.tariff)):
        raise InputError("input.links has a status or a tariff for a row that it lacks")
    status = np.zeros(len(links.id), dtype=np.int8)
    for row, word in links.status.items():
        if word.upper() not in Status.__members__:
            raise InputError(f"input.links.status holds the unknown status {word!r}")
        status[row] = Status[word.upper()]
    link_rows = LinkRows(
        links.id, *_ends(links, sites.id), _floats(links.buy), _floats(links.rent), status
    )
    link_rows.properties = links.properties
    if links.tariff:
        from planner.model.tariffs import parse_tariff

        parsed = {text: parse_tariff(text) for text in set(links.tariff.values())}
        link_rows.tariffs = {row: parsed[text] for row, text in links.tariff.items()}
    draft = Draft(
        link_rows,
        DemandRows(
            demands.id, *_ends(demands, sites.id), np.array(demands.volume), demands.properties
        ),
        SiteRows(sites.id, _floats(sites.lat), _floats(sites.lon), sites.properties),
    )
    return draft.build(saved.name, require_connected=False)


def _floats(numbers: list[float | None]) -> Floats:
    return np.array(numbers, dtype=np.float64)


def _ends(pairs: _Pairs, sites: list[str]) -> tuple[list[str], list[str]]:
    try:
        return [sites[row] for row in pairs.source], [sites[row] for row in pairs.target]
    except IndexError:
        raise InputError("a link or demand of the input ends past the last site") from None
