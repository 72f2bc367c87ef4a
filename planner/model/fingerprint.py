"""The hash by which a plan knows whether its input has changed. Stored plans depend on it."""

import hashlib
import json

import numpy as np

from planner.model.arrays import Floats, Longs
from planner.model.network import Network


def id_order(ids: list[str]) -> Longs:
    """The rows, sorted by id."""
    return np.array(sorted(range(len(ids)), key=ids.__getitem__), dtype=np.int64)


def fingerprint(network: Network) -> str:
    """Hash ids, ends, prices, statuses and volumes; not row order, direction or properties."""
    digest = hashlib.sha256()
    site_order = id_order(network.sites.ids)
    site_rank = np.argsort(site_order)
    sorted_sites = np.array(network.sites.ids, dtype=object)[site_order]
    links, demands = network.links, network.demands

    def add_numbers(numbers: Floats) -> None:
        # Adding zero turns -0.0 into 0.0; NaN has many bit patterns.
        digest.update((np.nan_to_num(numbers, nan=-1.0) + 0.0).astype("<f8").tobytes())

    for table, columns in (
        (links, (links.buy, links.rent, links.status.astype(np.float64))),
        (demands, (demands.volume,)),
    ):
        order = id_order(table.ids)
        ends = np.sort([site_rank[table.source[order]], site_rank[table.target[order]]], axis=0)
        ids = [table.ids[row] for row in order.tolist()]
        digest.update(json.dumps([ids, sorted_sites[ends].tolist()]).encode())
        for column in columns:
            add_numbers(column[order])
    tariffs = sorted((links.ids[row], tariff.text()) for row, tariff in links.tariffs.items())
    digest.update(json.dumps(tariffs).encode())
    return digest.hexdigest()[:32]
