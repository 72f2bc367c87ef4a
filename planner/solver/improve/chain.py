"""One run of annealing, from warm to cold."""

from collections.abc import Callable

import numpy as np

from planner.solver.improve.anneal import anneal
from planner.solver.improve.bundle import make_bundle
from planner.solver.improve.corridors import Corridors
from planner.solver.improve.state import load_routes, make_state, routes_of
from planner.solver.paths import Routes
from planner.solver.problem import Pairs

# Work between two looks at the clock: some tens of milliseconds.
STAGE_WORK = 4_000_000


def run_chain(
    corridors: Corridors,
    pairs: Pairs,
    routes: Routes,
    work: int,
    warmth: float,
    seed: int,
    should_stop: Callable[[], bool],
) -> tuple[Routes, float]:
    """Anneal `routes`, and return the new ones with their cost, which may be higher.

    The first temperature is `warmth` times the mean buy cost of the corridors in use.
    """
    state = make_state(corridors, pairs, int(np.diff(routes.first).max()), seed)
    bundle = make_bundle(corridors, pairs)
    load_routes(corridors, pairs, state, routes)
    heat = warmth * float(corridors.buy[state.offer[state.count > 0]].mean())
    stages = max(10, work // STAGE_WORK)
    P = np.r_[np.cumsum([0.1, 0.1, 0.02, 0.15]), 0.3, 0.7, 0.1]
    for stage in range(1, stages + 1):
        if should_stop():
            break
        cooled = max(0.0, 1 - stage / (0.92 * stages)) ** 1
        anneal(corridors, pairs, state, bundle, work * stage // stages, heat * cooled, P)
    return routes_of(state), float(state.cost.sum())
