"""The child process: run the job in a folder's job.json and leave result.json beside it.

Each contender imports its own libraries, so that none is charged for another's memory.
"""

import importlib
import json
import math
import re
import sys
import time
from dataclasses import asdict
from pathlib import Path
from typing import Any

import psutil

from benchmarks.solver.job import OURS, Job, Result
from planner.formats.read import read_network
from planner.model.network import Network

Tuples = tuple[int, list[tuple[int, int, float, float]], list[tuple[int, int, float]]]


def as_tuples(network: Network) -> Tuples:
    """The (sites, links, demands) that peers get: one link for each offer."""
    offers, links, demands = network.offers, network.links, network.demands
    ends = links.source[offers.link].tolist(), links.target[offers.link].tolist()
    needed = demands.needs_route
    pairs = (column[needed].tolist() for column in (demands.source, demands.target, demands.volume))
    return (
        len(network.sites),
        list(zip(*ends, offers.buy.tolist(), offers.rent.tolist(), strict=True)),
        list(zip(*pairs, strict=True)),
    )


def run_ours(network: Network, job: Job) -> Result:
    """`solve` has put the plan through the independent check."""
    from planner.solver.options import SolveOptions
    from planner.solver.solve import solve

    method: Any = job.contender
    options = SolveOptions(
        method=method,
        time_limit=job.time_limit,
        gap=job.gap,
        iterations=job.iterations,
        seed=job.seed,
        threads=job.threads,
    )
    plan = solve(network, options)
    first = next((step.seconds for step in plan.history if step.cost < math.inf), None)
    return Result(
        note=plan.stopped,
        cost=plan.cost,
        bound=plan.lower_bound,
        first_plan_seconds=first,
        approx_cost=plan.approx_cost,
    )


def run_highs(network: Network, job: Job) -> Result:
    from benchmarks.flow_model import bytes_needed, solve_flow_model

    needed = bytes_needed(len(network.offers.link), int(network.demands.needs_route.sum()))
    if needed > (free := psutil.virtual_memory().available):
        reason = f"the model needs about {needed / 1e9:,.0f} GB, and {free / 1e9:.0f} GB are free"
        return Result("declined", reason)
    found = solve_flow_model(*as_tuples(network), job.time_limit, job.threads, job.seed % 2**31)
    bound = found.bound + network.offers.committed_cost
    if found.chosen is None:
        return Result("no design", "none within the time", bound=bound)
    return Result(note="optimal" if found.optimal else "time", bound=bound, chosen=found.chosen)


def run_networkx(network: Network, job: Job) -> Result:
    """Mehlhorn's 2-approximation, once for each group of terminals."""
    import networkx as nx

    graph, groups = _steiner_input(network)
    chosen = set()
    for group in groups:
        part = graph.subgraph(nx.node_connected_component(graph, group[0])).copy()
        tree = nx.approximation.steiner_tree(part, group, method="mehlhorn")
        chosen |= {graph.edges[ends]["row"] for ends in tree.edges}
    return Result(chosen=sorted(chosen))


def run_steinerpy(network: Network, job: Job) -> Result:
    """Its default exact method, or its heuristic, which also proves a gap."""
    steinerpy = importlib.import_module("steinerpy")
    started = time.monotonic()
    graph, groups = _steiner_input(network)
    exact = job.contender == "steinerpy"
    # In 1.0.20, the heuristic can lose a terminal after preprocessing.
    problem = steinerpy.SteinerProblem(graph.copy(), groups, preprocess=exact)
    left = max(0.1, job.time_limit - (time.monotonic() - started))
    found = problem.get_solution(time_limit=left, threads=job.threads, exact=exact)
    proved = found.gap is not None and 0 <= found.gap <= 1 and math.isfinite(found.objective)
    bound = found.objective * (1 - found.gap) if proved else None
    return Result(bound=bound, chosen=[graph.edges[ends]["row"] for ends in found.edges])


def _steiner_input(network: Network) -> tuple[Any, list[list[int]]]:
    import networkx as nx

    _, links, demands = as_tuples(network)
    graph = nx.Graph()
    for row, (u, v, buy, _) in enumerate(links):
        if not graph.has_edge(u, v) or buy < graph[u][v]["weight"]:
            graph.add_edge(u, v, weight=buy, row=row)
    wanted = nx.Graph((source, target) for source, target, _ in demands)
    return graph, [sorted(group) for group in nx.connected_components(wanted)]


# What to run, and what to import before the clock starts.
RUNNERS = dict.fromkeys(OURS, (run_ours, "planner.solver.solve")) | {
    "highs": (run_highs, "benchmarks.flow_model"),
    "networkx": (run_networkx, "networkx"),
    "steinerpy": (run_steinerpy, "steinerpy"),
    "steinerpy-heuristic": (run_steinerpy, "steinerpy"),
}


def _own_peak_megabytes() -> float:
    """Linux's high-water mark, which misses no spike. getrusage would count the parent's too."""
    status = Path("/proc/self/status")
    match = re.search(r"VmHWM:\s*(\d+) kB", status.read_text()) if status.exists() else None
    return int(match[1]) * 1024 / 1e6 if match else 0.0


def main(folder: Path) -> None:
    job = Job(**json.loads((folder / "job.json").read_text()))
    runner, library = RUNNERS[job.contender]
    importlib.import_module(library)
    network = read_network(job.path)
    (folder / "started").touch()
    started = time.monotonic()
    result = runner(network, job)
    result.seconds, result.peak_megabytes = time.monotonic() - started, _own_peak_megabytes()
    (folder / "result.json").write_text(json.dumps(asdict(result)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
