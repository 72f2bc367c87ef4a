"""Whether a plan's input is still what the database holds."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.model.errors import InputError
from planner.model.network import Demands, Links, Network
from planner.model.plan import Plan
from planner.store.changes import compare_networks
from planner.store.connection import Connection
from planner.store.errors import NotFoundError
from planner.store.reading import read_source
from planner.store.source import Source


class Freshness(NamedTuple):
    """`changes` is empty for a fresh plan. `network` is its input now, if that can be read."""

    changes: list[str]
    network: Network | None


def freshness(connection: Connection, plan: Plan) -> Freshness:
    """Read the plan's source again, and compare."""
    source = Source.of(plan)
    try:
        if source.demands:
            source = replace(source, demands=source.demands.current())
        now = read_source(connection, source, strict=False)
    except NotFoundError:
        return Freshness([f"the network {plan.network!r} is no longer stored"], None)
    except InputError as error:
        return Freshness([f"it can no longer be planned: {p}" for p in error.problems], None)
    known = plan.input if plan.input and plan.input.fingerprint == plan.fingerprint else None
    if (known and _identical(known, now)) or now.fingerprint == plan.fingerprint:
        return Freshness([], now)
    changes = compare_networks(known, now, decisive_only=True).lines() if known else []
    return Freshness(changes or ["its links or demands differ from those that were read"], now)


def _identical(first: Network, second: Network) -> bool:
    """True for two reads of an unchanged database, far sooner than a fingerprint would tell."""

    def same(a: Links | Demands, b: Links | Demands, *columns: str) -> bool:
        return a.ids == b.ids and all(
            np.array_equal(getattr(a, name), getattr(b, name), equal_nan=True)
            for name in ("source", "target", *columns)
        )

    tariffs = [{row: t.text() for row, t in n.links.tariffs.items()} for n in (first, second)]
    return (
        first.sites.ids == second.sites.ids
        and same(first.links, second.links, "buy", "rent", "status")
        and same(first.demands, second.demands, "volume")
        and tariffs[0] == tariffs[1]
    )
