"""Name each chosen link's offer or tier, in the user's own words where there are any."""

from collections import defaultdict

import numpy as np

from planner.model.network import Links
from planner.model.plan import Plan

NAMING_COLUMNS = ("offer", "tier", "product", "technology")


def link_kinds(plan: Plan) -> list[str]:
    """For each of `plan.links` its tariff's offer, else its offer column, else its rank
    among parallel links; "" for a link that was the only way to join its ends."""
    if plan.input is None:
        return [link.offer or "" for link in plan.links]
    links = plan.input.links
    names = _column_names(links) or _parallel_ranks(links)
    return [link.offer or names.get(links.row_of.get(link.id, -1), "") for link in plan.links]


def _column_names(links: Links) -> dict[int, str]:
    columns = {name.strip().lower(): values for name, values in links.properties.items()}
    name = next((name for name in NAMING_COLUMNS if name in columns), None)
    if name is None:
        return {}
    texts = {row: str(value) for row, value in enumerate(columns[name]) if value is not None}
    return {row: f"{name} {text}" if text.isdigit() else text for row, text in texts.items()}


def _parallel_ranks(links: Links) -> dict[int, str]:
    """Number the links between the same two sites from the cheapest to buy upward."""
    low, high = np.minimum(links.source, links.target), np.maximum(links.source, links.target)
    pair = low.astype(np.int64) << 32 | high
    _, group, sizes = np.unique(pair, return_inverse=True, return_counts=True)
    parallel = np.flatnonzero(sizes[group] > 1)
    seen: dict[int, int] = defaultdict(int)
    names = {}
    for row in parallel[np.argsort(links.buy[parallel], kind="stable")].tolist():
        seen[group[row]] += 1
        names[row] = f"offer {seen[group[row]]} of {sizes[group[row]]}"
    return names
