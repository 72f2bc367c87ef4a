"""The stages of one solve: a first plan, APPROX, then improving and proving."""

import math
from collections.abc import Callable
from typing import Literal

from planner.model.arrays import Ints, Mask
from planner.model.plan import Milestone
from planner.solver.approx import approx
from planner.solver.bound.commodities import sharing_size
from planner.solver.bound.prover import Prover
from planner.solver.clock import Clock, ShouldStop
from planner.solver.designs import Design, completed, priced, route_over, tree_routes
from planner.solver.improve.improver import Improver
from planner.solver.options import Phase, Progress, SolveOptions
from planner.solver.problem import Problem
from planner.solver.reduce import Reduction, reduce_problem
from planner.solver.rounds import Rounds
from planner.solver.separate import route_separately
from planner.solver.workers import Workers

# What writing out and checking a plan takes, with a margin.
SECONDS_PER_HOP = 5e-7
SECONDS_PER_ROUTE = 6e-5
# If APPROX needs more of the time than this, the rest is better spent on the first plan.
APPROX_PART, APPROX_ALONE_PART = 0.7, 0.9


class Search:
    """Solves `problem`, whose links are offers for the user's `link`s.

    Every cost and bound that it shows includes `committed`.
    """

    best: Design

    def __init__(
        self,
        problem: Problem,
        link: Ints,
        committed: float,
        options: SolveOptions,
        clock: Clock,
        workers: Workers,
        on_progress: Callable[[Progress], None],
    ) -> None:
        self.problem, self.link, self.committed, self.options = problem, link, committed, options
        self.clock, self.workers, self.on_progress = clock, workers, on_progress
        self.cost, self.bound = math.inf, committed
        self.approx_cost: float | None = None
        self.separate_cost: float | None = None
        self.stopped = "done"
        self.history: list[Milestone] = []

    def run(self, start: Mask | None) -> Design:
        """The best design found, on shortest routes unless the time was too short for that."""
        self._report("first plan")
        self.best = self._first_design(start)
        self._report("APPROX", self.best.cost)
        if len(self.problem.pairs.volume):
            chosen = None if self.clock.is_up() else self._choose_links(start)
            self._report("checking")
            if chosen is None:
                self.stopped = self.clock.reason
            else:
                self._offer(self._routed(chosen))
        else:
            self.approx_cost = self.separate_cost = self.committed
        self._report("checking", self.best.cost)
        return self.best

    def _first_design(self, start: Mask | None) -> Design:
        graph, pairs = self.problem
        if start is None:
            # A trunk of the tree carries about this much.
            trunk = pairs.volume.sum() / math.sqrt(len(pairs.volume) + 1)
            length = graph.buy + trunk * graph.rent
            design = priced(self.problem, tree_routes(graph, pairs, length))
        else:
            design = self._routed(completed(self.problem, start))
        hops, routes = len(design.routes.links), len(pairs.volume)
        self.clock.reserve = hops * SECONDS_PER_HOP + routes * SECONDS_PER_ROUTE
        return design

    def _routed(self, chosen: Mask) -> Design:
        routes = route_over(self.problem, chosen, self.workers)
        assert routes is not None
        return priced(self.problem, routes)

    def _choose_links(self, start: Mask | None) -> Mask | None:
        reduction = reduce_problem(self.problem)
        problem, constant = reduction.problem, reduction.constant
        alone = self.options.method == "approx"
        if not len(problem.pairs.volume):
            self._price_separately(self.clock.is_up)
            self.approx_cost = self.committed + constant
            self._report("APPROX", constant, constant)
            return reduction.always

        stop = self.clock.part(APPROX_ALONE_PART if alone else APPROX_PART)
        jobs = [lambda: self._approx(problem, stop), lambda: self._price_separately(stop)]
        by_approx = self.workers.run(jobs)[0]
        if by_approx is None and self.clock.is_up():
            return None
        improver = self._improver(reduction, by_approx, start)
        self._report("proving" if alone else "improving", improver.best.cost + constant, constant)
        if not self.clock.is_up():
            self._improve(improver, constant)
        elif not alone or by_approx is None:
            self.stopped = self.clock.reason
        return reduction.expand(improver.chosen)

    def _approx(self, problem: Problem, should_stop: ShouldStop) -> Mask | None:
        alone = self.options.method == "approx"
        effort: Literal["full", "one run"] = "full" if alone else "one run"
        return approx(
            problem,
            form=self.options.approx_form,
            seed=self.options.seed,
            effort=effort,
            pool=self.workers.pool,
            should_stop=should_stop,
        )

    def _price_separately(self, should_stop: ShouldStop) -> None:
        if separate := route_separately(self.problem, self.link, self.workers, should_stop):
            self._offer(separate[0])
            self.separate_cost = self.committed + separate[1]

    def _offer(self, design: Design) -> None:
        if design.cost <= self.best.cost:
            self.best = design

    def _improver(
        self, reduction: Reduction, by_approx: Mask | None, start: Mask | None
    ) -> Improver:
        problem, began = reduction.problem, self.clock.seconds
        earlier = completed(problem, reduction.shrink(self.best.flow > 0))
        routes = route_over(problem, earlier if by_approx is None else by_approx, self.workers)
        assert routes is not None
        # The last design has to be routed too.
        self.clock.reserve += 1.3 * (self.clock.seconds - began)
        improver = Improver(problem, routes, self.options.seed)
        if by_approx is not None:
            self.approx_cost = self.committed + reduction.constant + improver.best.cost
            if start is not None:
                improver.offer(improver.routed(earlier, self.workers, self.clock.is_up))
        return improver

    def _improve(self, improver: Improver, constant: float) -> None:
        if improver.best.cost == 0:
            return
        size = sharing_size(self.options.time_limit if self.options.iterations is None else None)
        prover = Prover(
            improver.problem, improver.best.cost, self.workers, self.clock.part(0.5), size
        )
        prover.play_root(self.workers, self.clock.is_up)

        def report() -> None:
            phase: Phase = "proving" if prover.is_branching else "improving"
            self._report(phase, improver.best.cost + constant, prover.bound + constant)

        if self.options.method == "approx":
            self._report("proving", bound=prover.bound + constant)
            if self.approx_cost is None or self.clock.interrupted:
                self.stopped = self.clock.reason
        else:
            report()
            settings = (constant + self.committed, self.options, self.clock, self.workers)
            self.stopped = Rounds(improver, prover, *settings).run(report)
            report()

    def _report(self, phase: Phase, cost: float = math.inf, bound: float = 0.0) -> None:
        before = (self.cost, self.bound)
        self.cost = min(self.cost, cost + self.committed)
        self.bound = max(self.bound, bound + self.committed)
        if self.cost < math.inf and (self.cost, self.bound) != before:
            self.history.append(Milestone(self.clock.seconds, self.cost, self.bound))
        self.on_progress(Progress(phase, self.clock.seconds, self.cost, self.bound))
