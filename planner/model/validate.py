"""The rules that a network must keep. Each broken rule lists its offenders and the mend."""

import difflib
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import repeat

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from planner.model.arrays import Floats, Ints, Mask
from planner.model.draft import DemandRows, Draft, LinkRows, SiteRows
from planner.model.errors import OFFENDERS_SHOWN, InputError, listing
from planner.model.network import Demands, Links, Network, Sites, Status

# Far above any price or volume, and low enough that no sum of products overflows.
LARGEST_NUMBER = 1e30
SUGGESTION_POOL = 20_000

Rows = SiteRows | LinkRows | DemandRows


def build_network(draft: Draft, name: str, require_connected: bool) -> Network:
    """Check `draft` against every rule at once and return its network."""
    site_rows = draft.sites or _sites_named_by(draft.links)
    sites = Sites(site_rows.ids, site_rows.lat, site_rows.lon, site_rows.properties)
    site_row = {site: row for row, site in enumerate(sites.ids)}
    links = _links(draft.links, site_row)
    demands = Demands(
        _numbered(draft.demands.ids, "D"),
        _rows_of(draft.demands.source, site_row),
        _rows_of(draft.demands.target, site_row),
        np.asarray(draft.demands.volume, dtype=np.float64),
        draft.demands.properties,
    )
    network = Network(sites, links, demands, name)
    name_link = _namer("link", links.ids, draft.links)
    name_demand = _namer("demand", demands.ids, draft.demands)
    untariffed = np.ones(len(links), dtype=np.bool_)
    untariffed[list(links.tariffs)] = False
    problems = [
        *draft.problems,
        *_repeated_ids("site", sites.ids, site_rows),
        *_repeated_ids("link", links.ids, draft.links),
        *_repeated_ids("demand", demands.ids, draft.demands),
        *_bad_numbers("buy cost", np.where(untariffed, links.buy, 0), name_link),
        *_bad_numbers("rent cost", np.where(untariffed, links.rent, 0), name_link),
        *_bad_numbers("volume", demands.volume, name_demand),
        *_unknown_sites(draft.links, links, sites.ids, name_link),
        *_unknown_sites(draft.demands, demands, sites.ids, name_demand),
    ]
    if require_connected:
        problems.extend(_cut_off(network, name_demand))
    if problems:
        raise InputError(problems)
    return network


def require_connected(network: Network) -> None:
    """Raise `InputError` if no chain of usable links joins the ends of some demand."""
    problems = list(_cut_off(network, lambda row: f"demand {network.demands.ids[row]!r}"))
    if problems:
        raise InputError(problems)


def cut_off_demands(network: Network) -> Mask:
    """True for each demand that needs a route and can have none."""
    links, demands, size = network.links, network.demands, len(network.sites)
    known = (demands.source >= 0) & (demands.target >= 0)
    if not known.any():
        return np.zeros(len(demands), dtype=np.bool_)
    usable = (links.status != Status.FORBIDDEN) & (links.source >= 0) & (links.target >= 0)
    ends = (links.source[usable], links.target[usable])
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(size, size))
    part = connected_components(graph, directed=False)[1]
    return np.asarray(known & demands.needs_route & (part[demands.source] != part[demands.target]))


def _sites_named_by(links: LinkRows) -> SiteRows:
    ids = [site for site in dict.fromkeys([*links.source, *links.target]) if site]
    return SiteRows(ids, np.full(len(ids), np.nan), np.full(len(ids), np.nan))


def _links(rows: LinkRows, site_row: dict[str, int]) -> Links:
    buy, rent = np.array(rows.buy, dtype=np.float64), np.array(rows.rent, dtype=np.float64)
    buy[list(rows.tariffs)] = rent[list(rows.tariffs)] = np.nan
    status = np.zeros(len(buy), dtype=np.int8) if rows.status is None else rows.status
    source, target = _rows_of(rows.source, site_row), _rows_of(rows.target, site_row)
    ids = _numbered(rows.ids, "L")
    return Links(ids, source, target, buy, rent, status, rows.tariffs, rows.properties)


def _rows_of(names: list[str], site_row: dict[str, int]) -> Ints:
    return np.fromiter(map(site_row.get, names, repeat(-1)), dtype=np.int32, count=len(names))


def _numbered(ids: list[str], prefix: str) -> list[str]:
    if all(ids):
        return ids
    taken = set(ids)

    def free_id(row: int) -> str:
        candidate = f"{prefix}{row}"
        while candidate in taken:
            candidate += "_"
        return candidate

    return [given or free_id(row) for row, given in enumerate(ids)]


def _namer(kind: str, ids: list[str], rows: Rows) -> Callable[[int], str]:
    return lambda row: f"{kind} {ids[row]!r}" + (f" ({rows.place(row)})" if rows.place else "")


def _offenders(broken: Mask, describe: Callable[[int], str]) -> str:
    rows = np.flatnonzero(broken)
    return listing([describe(row) for row in rows[:OFFENDERS_SHOWN].tolist()], len(rows))


def _repeated_ids(kind: str, ids: list[str], rows: Rows) -> Iterator[str]:
    if len(set(ids)) < len(ids):
        count = Counter(ids)
        repeated = np.array([count[name] > 1 for name in ids])
        offenders = _offenders(repeated, _namer(kind, ids, rows))
        yield f"Repeated {kind} id: {offenders}. Give each {kind} an id of its own."


def _bad_numbers(what: str, numbers: Floats, name: Callable[[int], str]) -> Iterator[str]:
    def with_value(row: int) -> str:
        return f"{name(row)} has {numbers[row]:g}"

    if (missing := np.isnan(numbers)).any():
        yield f"Missing {what}: {_offenders(missing, name)}. Give a number; 0 is allowed."
    if (negative := numbers < 0).any():
        yield f"Negative {what}: {_offenders(negative, with_value)}. Give 0 or more."
    if (huge := numbers > LARGEST_NUMBER).any():
        offenders = _offenders(huge, with_value)
        yield f"Infinite or huge {what}: {offenders}. Give a number up to {LARGEST_NUMBER:g}."


def _unknown_sites(
    rows: LinkRows | DemandRows,
    table: Links | Demands,
    sites: list[str],
    name: Callable[[int], str],
) -> Iterator[str]:
    unknown = (table.source < 0) | (table.target < 0)
    if not unknown.any():
        return
    by_folded_name = {site.casefold(): site for site in sites}

    def with_hint(site: str) -> str:
        if not site:
            return "no site"
        folded = site.casefold()
        pool = [known for known in by_folded_name if abs(len(known) - len(site)) <= 4]
        pool = [folded] if folded in by_folded_name else pool[:SUGGESTION_POOL]
        close = difflib.get_close_matches(folded, pool, n=1, cutoff=0.7)
        return repr(site) + (f" (did you mean {by_folded_name[close[0]]!r}?)" if close else "")

    def describe(row: int) -> str:
        ends = ((rows.source[row], table.source[row]), (rows.target[row], table.target[row]))
        return f"{name(row)} names " + " and ".join(with_hint(s) for s, at in ends if at < 0)

    yield f"Unknown site: {_offenders(unknown, describe)}. Correct the name or add the site."


def _cut_off(network: Network, name: Callable[[int], str]) -> Iterator[str]:
    sites, demands = network.sites.ids, network.demands

    def describe(row: int) -> str:
        return f"{name(row)} from {sites[demands.source[row]]!r} to {sites[demands.target[row]]!r}"

    if (cut_off := cut_off_demands(network)).any():
        yield (
            f"No chain of links joins the ends of {_offenders(cut_off, describe)}. "
            "Add a link between the separate parts, or remove the demand."
        )
