"""Keep the best design, and choose where the annealer works next."""

from collections.abc import Callable
from functools import partial

import numpy as np

from planner.model.arrays import Mask, Singles
from planner.solver.clock import ShouldStop, never
from planner.solver.designs import Design, completed, route_over
from planner.solver.improve.chain import run_chain
from planner.solver.improve.corridors import (
    Corridors,
    cheapest_offers,
    corridor_costs,
    corridor_of_offer,
    make_corridors,
    some_corridors,
)
from planner.solver.improve.regions import draw_regions, improve_regions
from planner.solver.paths import Routes, link_flows
from planner.solver.problem import Pairs, Problem, subgraph
from planner.solver.workers import ALONE, Workers

Job = Callable[[], Design | None]


class Improver:
    """Holds `best`, a design over the corridors of a reduced problem."""

    def __init__(self, problem: Problem, first: Routes, seed: int) -> None:
        self.problem = problem
        self.corridors = make_corridors(problem.graph)
        self.rng = np.random.default_rng(seed)
        self.best = self.over_corridors(first)
        self.sweeps = 0

    @property
    def chosen(self) -> Mask:
        """The offers of the best design."""
        return cheapest_offers(self.corridors, self.best.flow)

    @property
    def size(self) -> int:
        """The corridors in use."""
        return int(np.count_nonzero(self.best.flow))

    def offer(self, design: Design | None) -> None:
        """Keep `design` if it is no dearer than the best."""
        if design is not None and design.cost <= self.best.cost:
            self.best = design

    def over_corridors(self, routes: Routes) -> Design:
        """The design of routes that are given as offers."""
        return self._priced(Routes(routes.first, corridor_of_offer(self.corridors)[routes.links]))

    def routed(
        self, chosen: Mask, workers: Workers = ALONE, should_stop: ShouldStop = never
    ) -> Design | None:
        """The design of shortest routes over the offers `chosen`."""
        routes = route_over(self.problem, chosen, workers, should_stop)
        return routes and self.over_corridors(routes)

    def chains(
        self, count: int, work: int, opened: Singles | None, should_stop: ShouldStop
    ) -> list[Job]:
        """Jobs that anneal the whole design, from the best one or from the bound's hints."""
        return [
            partial(self._chain, self.best, opened, work, rng, should_stop)
            for rng in self.rng.spawn(count)
        ]

    def sweep(self, work: int, workers: Workers, should_stop: ShouldStop) -> None:
        """Anneal the best design in regions, of another size each time."""
        graph, best = self.corridors.graph, self.best
        sizes = [size for size in (2500, 400, 60) if size < self.size / 1.5]
        if not sizes:
            return
        size = sizes[self.sweeps % len(sizes)]
        self.sweeps += 1
        region = draw_regions(graph, best.flow, size, self.rng)
        seed, warmth = int(self.rng.integers(2**62)), self._warmth(self.rng)

        def improve(
            index: int, part: Corridors, pairs: Pairs, routes: Routes
        ) -> tuple[Routes, float]:
            share = work * len(np.unique(routes.links)) // self.size
            return run_chain(part, pairs, routes, share, warmth, seed + index, should_stop)

        pairs = self.problem.pairs
        routes = improve_regions(
            self.corridors, pairs, best.routes, best.flow, region, improve, workers
        )
        self.offer(self._priced(routes))

    def _warmth(self, rng: np.random.Generator) -> float:
        return float(0.05 * 10 ** rng.random())

    def _chain(
        self,
        best: Design,
        opened: Singles | None,
        work: int,
        rng: np.random.Generator,
        should_stop: ShouldStop,
    ) -> Design | None:
        start: Design | None = best
        allowed = np.ones(len(best.flow), dtype=np.bool_)
        warmth = self._warmth(rng)
        if opened is not None and rng.random() < 0.75:
            free = self.problem.graph.buy == 0
            if rng.random() < 0.5:
                chosen = free | (opened > rng.uniform(0.3, 0.7))
                dearness = (1.001 - opened.clip(0, 1)) * rng.uniform(0.7, 1.3, len(opened))
                start = self.routed(completed(self.problem, chosen, dearness), ALONE, should_stop)
                warmth *= 0.5
            if start is None:
                return None
            likely = np.logical_or.reduceat(free | (opened > 0.01), self.corridors.first[:-1])
            allowed = likely | (best.flow > 0) | (start.flow > 0)
        assert start is not None
        own = np.flatnonzero(allowed)
        part = some_corridors(self.corridors, own, subgraph(self.corridors.graph, own))
        routes = Routes(
            start.routes.first, (np.cumsum(allowed, dtype=np.int32) - 1)[start.routes.links]
        )
        seed = int(rng.integers(2**62))
        routes, _ = run_chain(part, self.problem.pairs, routes, work, warmth, seed, should_stop)
        annealed = self._priced(Routes(routes.first, own[routes.links].astype(np.int32)))
        rerouted = self.routed(cheapest_offers(self.corridors, annealed.flow), ALONE, should_stop)
        result = min(start, annealed, rerouted or annealed, key=lambda design: design.cost)
        return result

    def _priced(self, routes: Routes) -> Design:
        flow = link_flows(routes, self.problem.pairs, len(self.corridors.graph.tail))
        return Design(routes, flow, float(corridor_costs(self.corridors, flow).sum()))
