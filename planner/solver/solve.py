"""Plan a network."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from planner.model.assemble import assemble_plan
from planner.model.check import TOLERANCE, check_plan
from planner.model.network import Network
from planner.model.plan import Milestone, Plan
from planner.model.validate import require_connected
from planner.solver.clock import Clock
from planner.solver.compiling import ensure_compiled
from planner.solver.options import Progress, SolveOptions
from planner.solver.search import Search
from planner.solver.translate import Translation
from planner.solver.workers import Workers, available_cores

MOST_MILESTONES = 200


def solve(
    network: Network,
    options: SolveOptions | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Choose the cheapest links that carry every demand, and prove how near the best they are.

    The plan costs no more than APPROX's, which is within O(log⁴ N) of the optimum for a total
    volume of N times the smallest, and `plan.lower_bound` is at most the optimum. It is checked
    independently of the solver. Ctrl-C returns the best plan so far. The first call on a machine
    compiles the solver, outside the time limit.
    """
    options, on_progress = options or SolveOptions(), on_progress or (lambda _: None)
    require_connected(network)
    began = time.monotonic()
    compiled_now = ensure_compiled(on_progress)
    # Loading compiled code counts towards the limit, but must not eat up a short one.
    loading = 0.0 if compiled_now else min(time.monotonic() - began, options.seconds_allowed / 5)
    clock = Clock(options.seconds_allowed - loading)
    workers = Workers(options.threads or available_cores())
    with clock.catching_interrupt(), closing(workers):
        translation = Translation(network)
        committed = network.offers.committed_cost
        search = Search(
            translation.problem, translation.link, committed, options, clock, workers, on_progress
        )
        design = search.run(translation.design_of(options.start) if options.start else None)
        paths = translation.paths(design.routes)
        plan = assemble_plan(network, paths, options.method, options.seed)
        # Only rounding may put the bound above the cost: the check must see anything more.
        rounding = plan.cost < search.bound <= plan.cost * (1 + TOLERANCE)
        plan = replace(plan, lower_bound=plan.cost if rounding else search.bound)
        check_plan(network, plan)
    last = Milestone(clock.seconds, plan.cost, plan.lower_bound)
    return replace(
        plan,
        approx_cost=_snapped(search.approx_cost, plan.cost),
        separate_cost=_snapped(search.separate_cost, plan.cost),
        seconds=last.seconds,
        stopped=search.stopped,
        notes=_notes(search),
        origin=getattr(network, "origin", {}),
        history=[*search.history[:: len(search.history) // MOST_MILESTONES + 1], last],
    )


def _snapped(other: float | None, cost: float) -> float | None:
    """Two sums over one design differ in their last digits."""
    return cost if other is not None and abs(other - cost) <= 1e-12 * cost else other


def _notes(search: Search) -> list[str]:
    if search.approx_cost is not None:
        return []
    cause = "It was interrupted" if search.clock.interrupted else "The time limit was too short"
    return [
        f"APPROX did not finish. {cause}. The plan is valid, but may be far from the best: "
        "allow more time with --time-limit."
    ]
