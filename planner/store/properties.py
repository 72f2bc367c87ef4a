"""Sites, links and demands as the properties that a loaded network stores."""

from typing import Any

import numpy as np
from neo4j.spatial import CartesianPoint, WGS84Point

from planner.model.network import Demands, Links, Network, Properties, Sites, Status, Value

Record = dict[str, Any]

ESCAPE = "planner_column_"
OWN_NAMES = {
    "site": {"id", "network", "location"},
    "link": {"id", "buy", "rent", "status", "tariff"},
    "demand": {"id", "volume"},
}


def stored_name(kind: str, column: str) -> str:
    """The property that holds a further column of a site, link or demand."""
    clashes = not column or column in OWN_NAMES[kind] or column.startswith("planner_")
    return ESCAPE + column if clashes else column


def is_geographic(sites: Sites) -> bool:
    """Whether the coordinates can be degrees."""
    return not ((np.abs(sites.lat) > 90).any() or (np.abs(sites.lon) > 180).any())


def site_records(sites: Sites) -> list[Record]:
    """Each site's properties, but for its network."""
    records = [{"id": site} for site in sites.ids]
    point: Any = WGS84Point if is_geographic(sites) else CartesianPoint
    rows = np.flatnonzero(np.isfinite(sites.lat + sites.lon))
    places = zip(sites.lon[rows].tolist(), sites.lat[rows].tolist(), strict=True)
    for row, place in zip(rows.tolist(), places, strict=True):
        records[row]["location"] = point(place)
    for row, more in _further("site", sites.properties).items():
        records[row] |= more
    return records


def pair_columns(network: Network, table: Links | Demands) -> dict[str, list[Any]]:
    """The parameters of links_create or demands_create. A column that is all null is empty."""
    sites = np.array(network.sites.ids, dtype=object)
    columns = {
        "ids": table.ids,
        "sources": sites[table.source].tolist(),
        "targets": sites[table.target].tolist(),
    }
    if isinstance(table, Demands):
        columns["volume"] = table.volume.tolist()
        more = _further("demand", table.properties)
    else:
        columns |= {"buy": table.buy.tolist(), "rent": table.rent.tolist()}
        more = _further("link", table.properties)
        for row in np.flatnonzero(table.status).tolist():
            more.setdefault(row, {})["status"] = Status(table.status[row]).name.lower()
        for row, tariff in table.tariffs.items():
            more.setdefault(row, {})["tariff"] = tariff.text()
            columns["buy"][row] = columns["rent"][row] = None
    return columns | {"more": list(map(more.get, range(len(table)))) if more else []}


def _further(kind: str, properties: Properties) -> dict[int, Record]:
    more: dict[int, Record] = {}
    for column, values in properties.items():
        name = stored_name(kind, column)
        for row, value in enumerate(values):
            if value is not None and value == value:  # NaN is no value either
                more.setdefault(row, {})[name] = _storable(value)
    return more


def _storable(value: Value) -> Value:
    if isinstance(value, np.generic):
        value = value.item()
    fits = isinstance(value, str | float) or (isinstance(value, int) and abs(value) < 2**63)
    return value if fits else str(value)
