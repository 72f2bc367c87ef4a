"""Prices across a link's row: `buy_1, rent_1, buy_2, …`, `Module 1 capacity`, or `100G`."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from planner.formats.tables.columns import Columns
from planner.formats.tables.offers import Entry, entry
from planner.formats.tables.vocabulary import PROPERTY_PREFIX, ROLES, header_key
from planner.model.errors import listing

_ROLE_OF = {
    name: role
    for role, names in ROLES["prices"].items()
    for name in names
    if role not in ("link", "source", "target")
}
# Two digits at most: `capex_2030` is a year's figure and no tier.
_NUMBERED = re.compile(
    r"(?:(?:tier|offer|option|module|point|band)[ _-]*)?(?<![\d#])(\d{1,2})(?!\d)", re.IGNORECASE
)
_SIZE = re.compile(
    r"(?<![\d.])(\d+(?:\.\d+)?) ?([MGT])(?:bE|E|bps|bit/s|b)?(?![a-z])", re.IGNORECASE
)
_GIGABITS = {"M": 0.001, "G": 1.0, "T": 1000.0}
_COMPLETE = ({"buy", "rent"}, {"capacity", "cost"}, {"flow", "cost"}, {"up_to", "rent"})


class Group(NamedTuple):
    """The columns of one tier, point or module, by role."""

    headers: dict[str, str]
    size: re.Match[str] | None = None  # where the header itself gives a module's capacity


def price_groups(headers: Iterable[str]) -> list[Group]:
    """The groups of price columns among a table's headers."""
    numbered: dict[int, dict[str, str]] = defaultdict(dict)
    modules = []
    for header in headers:
        if header.startswith(PROPERTY_PREFIX):
            continue
        if size := _SIZE.search(header):
            rest = re.sub(r"(?i)module|port|wave(length)?", "", _SIZE.sub(" ", header, count=1))
            key = header_key(rest)
            role = _ROLE_OF.get("cost" + key if key in ("", "perkm") else key, "")
            if role.startswith(("cost", "buy")):
                modules.append(Group({role.replace("buy", "cost"): header}, size))
        elif number := _NUMBERED.search(header):
            key = header_key(_NUMBERED.sub(" ", header, count=1))
            key = key or ("capacity" if "module" in header.lower() else "")
            if key in _ROLE_OF:
                numbered[int(number[1])].setdefault(_ROLE_OF[key], header)
    roles = {role.removesuffix("_per_km") for group in numbered.values() for role in group}
    if not any(roles >= needed for needed in (*_COMPLETE, {"above", "rent"})):
        numbered.clear()
    return modules + [Group(numbered[number]) for number in sorted(numbered)]


def entries_in_columns(columns: Columns) -> dict[int, list[Entry]]:
    """Each link's entries, by row."""
    table, entries = columns.table, defaultdict(list)
    groups = price_groups(h for h in table.columns if h not in columns.headers.values())
    headers = [header for group in groups for header in group.headers.values()]
    columns.taken.update(headers)
    columns.reader.headers += [h for g in groups for r, h in g.headers.items() if r != "name"]
    units = {group.size[2].upper() for group in groups if group.size}
    for group in groups:
        names = table.texts(group.headers.get("name"))
        numbers = {
            role: columns.amounts(header).tolist()
            for role, header in group.headers.items()
            if role != "name"
        }
        for row, name in enumerate(names):
            figures = [(role, column[row]) for role, column in numbers.items()]
            if group.size and not math.isnan(figures[0][1]):
                scale = _GIGABITS[group.size[2].upper()] if len(units) > 1 else 1
                name = group.size[0]
                figures.append(("capacity", float(group.size[1]) * scale))
            entries[row].append(entry(table.place(row), name, figures))
    if headers:
        unit = ", with capacities in G" if len(units) > 1 else ""
        shown = listing([repr(header) for header in headers])
        columns.reading.note(f"{table.name}: read {shown} as each link's price list{unit}.")
    return entries
