"""The stages of one solve: a first plan, APPROX, then improving and proving."""

import math
from collections.abc import Callable
from typing import Literal

from planner.model.arrays import Mask
from planner.model.plan import Milestone
from planner.solver.approx import approx
from planner.solver.bound.prover import JOINER_ROUNDS, Prover
from planner.solver.clock import Clock
from planner.solver.designs import Design, completed, priced, route_over, tree_routes
from planner.solver.improve.improver import Improver
from planner.solver.options import Phase, Progress, SolveOptions
from planner.solver.paths import route_pairs
from planner.solver.problem import Problem
from planner.solver.reduce import Reduction, reduce_problem
from planner.solver.rounds import run_rounds
from planner.solver.workers import Workers

# What writing out and checking a plan takes, with a margin.
SECONDS_PER_HOP = 5e-7
SECONDS_PER_ROUTE = 6e-5
# Above this many pairs times links, further runs of APPROX are worth less than improving one.
MOST_FOR_FULL_APPROX = 0


class Search:
    """Solves `problem`. Every cost and bound that it shows includes `committed`."""

    def __init__(
        self,
        problem: Problem,
        committed: float,
        options: SolveOptions,
        clock: Clock,
        workers: Workers,
        on_progress: Callable[[Progress], None],
    ) -> None:
        self.problem, self.committed, self.options = problem, committed, options
        self.clock, self.workers, self.on_progress = clock, workers, on_progress
        self.cost, self.bound = math.inf, committed
        self.approx_cost: float | None = None
        self.separate_cost: float | None = None
        self.stopped = "done"
        self.history: list[Milestone] = []

    def run(self, start: Mask | None) -> Design:
        """The best design found, on shortest routes unless the time was too short for that."""
        if not len(self.problem.pairs.volume):
            self.approx_cost = self.separate_cost = self.committed
        self._report("first plan")
        best = self._first_design(start)
        self._report("APPROX", best.cost)
        if len(self.problem.pairs.volume):
            chosen = None if self.clock.is_up() else self._choose_links(best, start)
            self._report("checking")
            if chosen is None:
                self.stopped = "interrupted" if self.clock.interrupted else "time"
            else:
                best = min(self._routed(chosen), best, key=lambda design: design.cost)
        self._report("checking", best.cost)
        return best

    def _first_design(self, start: Mask | None) -> Design:
        graph, pairs = self.problem
        if start is None:
            length = graph.buy + graph.rent * pairs.volume.sum() / math.sqrt(len(pairs.volume) + 1)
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

    def _choose_links(self, first: Design, start: Mask | None) -> Mask | None:
        reduction = reduce_problem(self.problem)
        problem, constant = reduction.problem, reduction.constant
        alone = self.options.method == "approx"
        if not len(problem.pairs.volume):
            self._price_separately(self.clock.is_up)
            self.approx_cost = self.committed + constant
            self._report("APPROX", constant, constant)
            return reduction.always

        stop = self.clock.part(0.9 if alone else 0.6)
        jobs = [lambda: self._approx(problem, stop), lambda: self._price_separately(stop)]
        by_approx = self.workers.map(lambda job: job(), jobs)[0]
        if by_approx is None and self.clock.is_up():
            return None
        improver = self._improver(reduction, by_approx, first, start)
        self._report("proving" if alone else "improving", improver.best.cost + constant, constant)
        if not self.clock.is_up():
            self._improve(improver, constant)
        elif not alone or by_approx is None:
            self.stopped = "interrupted" if self.clock.interrupted else "time"
        return reduction.expand(improver.chosen)

    def _approx(self, problem: Problem, should_stop: Callable[[], bool]) -> Mask | None:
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

    def _price_separately(self, should_stop: Callable[[], bool]) -> None:
        routes = route_pairs(*self.problem, self.workers, should_stop)
        if routes is not None:
            self.separate_cost = self.committed + priced(self.problem, routes).cost

    def _improver(
        self, reduction: Reduction, by_approx: Mask | None, first: Design, start: Mask | None
    ) -> Improver:
        problem, began = reduction.problem, self.clock.seconds
        earlier = completed(problem, reduction.shrink(first.flow > 0))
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
        prover = Prover(improver.problem, improver.best.cost, self.workers, self.clock.part(0.5))

        def report() -> None:
            phase: Phase = "proving" if prover.is_branching else "improving"
            self._report(phase, improver.best.cost + constant, prover.bound + constant)

        if self.options.method == "approx":
            for _ in range(JOINER_ROUNDS):
                prover.play_root(self.workers, self.clock.is_up)
            self._report("proving", bound=prover.bound + constant)
            if self.approx_cost is None or self.clock.interrupted:
                self.stopped = "interrupted" if self.clock.interrupted else "time"
        else:
            prover.play_root(self.workers, self.clock.is_up)
            report()
            settings = (self.options, self.clock, self.workers)
            self.stopped = run_rounds(
                improver, prover, constant + self.committed, *settings, report
            )
            report()

    def _report(self, phase: Phase, cost: float = math.inf, bound: float = 0.0) -> None:
        before = (self.cost, self.bound)
        self.cost = min(self.cost, cost + self.committed)
        self.bound = max(self.bound, bound + self.committed)
        if self.cost < math.inf and (self.cost, self.bound) != before:
            self.history.append(Milestone(self.clock.seconds, self.cost, self.bound))
        self.on_progress(Progress(phase, self.clock.seconds, self.cost, self.bound))
