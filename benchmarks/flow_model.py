"""The textbook flow model on HiGHS: the benchmark's peer, and the property tests' second opinion.

Each link has a 0/1 variable. Each demand has a unit flow, which may cross only chosen links.
`links` are (u, v, buy, rent) and `demands` are (s, t, volume), over sites 0, 1, …
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import highspy
import networkx as nx
import numpy as np
from scipy import sparse

Links = Sequence[tuple[int, int, float, float]]
Demands = Sequence[tuple[int, int, float]]

BYTES_PER_DEMAND_AND_LINK = 4_000  # twice what presolve alone was measured to take


class FlowResult(NamedTuple):
    """`cost` is priced afresh from `chosen`, and is infinite if HiGHS found no design.

    `bound` is HiGHS's own, so it is only as good as HiGHS's tolerances.
    """

    chosen: list[int] | None
    cost: float
    bound: float
    optimal: bool


def solve_flow_model(
    sites: int,
    links: Links,
    demands: Demands,
    time_limit: float = math.inf,
    threads: int = 0,
    seed: int = 0,
) -> FlowResult:
    """Solve to optimality or `time_limit`, which includes building the model. 0 threads is any."""
    started = time.monotonic()
    demands = [(s, t, volume) for s, t, volume in demands if s != t and volume > 0]
    if not demands:
        return FlowResult([], 0.0, 0.0, True)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.passModel(_model(sites, links, demands))
    left = max(0.0, time_limit - (time.monotonic() - started))
    options = {"time_limit": left, "threads": threads, "random_seed": seed}
    for name, value in (options | {"mip_rel_gap": 1e-9, "mip_abs_gap": 0.0}).items():
        highs.setOptionValue(name, value)
    highs.run()
    info = highs.getInfo()
    bound = max(0.0, info.mip_dual_bound)
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return FlowResult(None, math.inf, bound, False)
    chosen = np.flatnonzero(np.array(highs.getSolution().col_value[: len(links)]) > 0.5).tolist()
    optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return FlowResult(chosen, price(links, demands, chosen), bound, optimal)


def bytes_needed(links: int, demands: int) -> int:
    """Roughly what HiGHS holds once it works on the root relaxation."""
    return BYTES_PER_DEMAND_AND_LINK * links * demands


def price(links: Links, demands: Demands, chosen: Iterable[int]) -> float:
    """Each demand takes its shortest rent path, and unused links are free. Infinite if cut off."""
    graph = nx.Graph()
    for row in sorted(chosen, key=lambda row: (links[row][3], links[row][2]), reverse=True):
        graph.add_edge(*links[row][:2], weight=links[row][3], row=row)  # the lowest rent stays
    by_source = defaultdict(list)
    for source, target, volume in demands:
        if source != target and volume > 0:
            by_source[source].append((target, volume))
    rent, used = 0.0, set()
    for source, targets in by_source.items():
        graph.add_node(source)
        distance, paths = nx.single_source_dijkstra(graph, source)
        for target, volume in targets:
            if target not in distance:
                return math.inf
            rent += volume * distance[target]
            used |= {graph[u][v]["row"] for u, v in nx.utils.pairwise(paths[target])}
    return rent + math.fsum(links[row][2] for row in used)


def _model(sites: int, links: Links, demands: Demands) -> Any:
    """Columns: the links, then each demand's arcs. Rows: flow balances, then flow ≤ link."""
    tail, head, buy, rent = (np.array(column) for column in zip(*links, strict=True))
    source, target, volume = (np.array(column) for column in zip(*demands, strict=True))
    each_link, each_demand = np.arange(len(links)), np.arange(len(demands))
    signs = np.repeat([1.0, -1.0], len(links))
    places = (np.concatenate([tail, head]), np.tile(each_link, 2))
    leaves = sparse.csc_array((signs, places), shape=(sites, len(links)))
    one_link, per_demand = sparse.eye_array(len(links)), sparse.eye_array(len(demands))
    balance = sparse.kron(per_demand, sparse.hstack([leaves, -leaves]), format="csc")
    crossing = sparse.kron(per_demand, sparse.hstack([one_link, one_link]), format="csc")
    opened = sparse.kron(np.ones((len(demands), 1)), one_link, format="csc")
    matrix = sparse.block_array([[None, balance], [-opened, crossing]], format="csc")
    supply = np.zeros((len(demands), sites))
    supply[each_demand, source], supply[each_demand, target] = 1, -1

    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_ = np.concatenate([buy, np.outer(volume, np.tile(rent, 2)).ravel()])
    model.col_lower_, model.col_upper_ = np.zeros(matrix.shape[1]), np.ones(matrix.shape[1])
    model.row_lower_ = np.concatenate([supply.ravel(), np.full(opened.shape[0], -math.inf)])
    model.row_upper_ = np.concatenate([supply.ravel(), np.zeros(opened.shape[0])])
    model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
    model.a_matrix_.value_ = matrix.data
    whole, real = highspy.HighsVarType.kInteger, highspy.HighsVarType.kContinuous
    model.integrality_ = [whole] * len(links) + [real] * balance.shape[1]
    return model
