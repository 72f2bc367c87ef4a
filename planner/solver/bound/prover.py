"""Raise the bound: first by the relaxation alone, then by branching on links."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Ints, Mask, Singles
from planner.solver.bound.commodities import make_commodities, sharing_pairs
from planner.solver.bound.relaxation import SAFETY, Relaxation
from planner.solver.clock import ShouldStop
from planner.solver.designs import completed
from planner.solver.paths import link_flows, route_pairs
from planner.solver.problem import Pairs, Problem
from planner.solver.workers import ALONE, Workers

# Work is counted in entries times steps. A proof takes about as long as this many steps.
PROOF_STEPS = 12
# What Python adds to a step, in entries.
STEP_OVERHEAD = 700
JOINER_ROUNDS = 30
# Open branches keep their parent's game while they hold fewer entries than this in all.
MOST_KEPT_ENTRIES = 3_000_000


class Branch(NamedTuple):
    """The designs that hold the links `built` and none of `closed`."""

    bound: float
    serial: int
    built: tuple[int, ...]
    closed: tuple[int, ...]
    parent: Relaxation | None


class Prover:
    """`bound` never exceeds the optimum of `problem`."""

    def __init__(
        self, problem: Problem, typical_cost: float, workers: Workers, should_stop: ShouldStop
    ) -> None:
        self.problem = problem
        sharing = sharing_pairs(problem)
        self.root = Relaxation(
            problem.graph, make_commodities(problem, sharing, workers), typical_cost
        )
        self.root.paid = _rent_alone(problem, ~sharing, workers, should_stop)
        # Without every demand in the game, not even a fully decided branch is priced exactly.
        self.may_branch = bool(sharing.all() or not problem.graph.rent.any())
        self.root_bounds: list[float] = []
        self.open: list[Branch] = []
        self.is_branching = False
        self.least_closed = math.inf
        self.serial = itertools.count()
        self.found: list[Mask] = []

    @property
    def bound(self) -> float:
        """The best that is proved."""
        if not self.is_branching:
            return self.root.bound
        return min(self.least_closed, self.open[0].bound if self.open else math.inf)

    @property
    def round_work(self) -> int:
        """The least work that `improve` does."""
        return (self.root.entries + STEP_OVERHEAD) * (PROOF_STEPS + self._steps())

    @property
    def opened(self) -> Singles | None:
        """How far the relaxation builds each link, once the demands have had their say."""
        return self.root.opened.copy() if len(self.root_bounds) > JOINER_ROUNDS + 5 else None

    def improve(
        self, work: int, enough: float, lanes: int, workers: Workers, should_stop: ShouldStop
    ) -> None:
        """Spend about `work`, or stop once the bound is `enough`. Designs met go to `found`."""
        while work > 0 and self.bound < enough and not should_stop():
            if not self.is_branching:
                work -= self.round_work
                self.play_root(workers, should_stop)
                if self.may_branch and self._has_stalled(enough):
                    self.is_branching = True
                    self._split(self.root, Branch(self.root.bound, 0, (), (), None))
            elif self.open:
                work -= self._branch(enough, lanes, workers, should_stop)
            else:
                return

    def play_root(self, workers: Workers, should_stop: ShouldStop) -> None:
        """One round on the whole problem. Joiners play alone at first: they are quick."""
        rounds = len(self.root_bounds)
        if rounds == JOINER_ROUNDS:
            self.root.admit_demands()
        if rounds == JOINER_ROUNDS + 30:
            self.root.admit_start_trees()
        if rounds != JOINER_ROUNDS:
            self.root.play(self._steps(), workers, should_stop)
        self.root.prove(workers, should_stop)
        self.root_bounds.append(self.root.bound)

    def _steps(self) -> int:
        rounds = len(self.root_bounds) - JOINER_ROUNDS
        return 12 if rounds < 0 else min(2 * rounds, 12 + rounds // 20)

    def _has_stalled(self, enough: float) -> bool:
        """Whether the last third of the rounds closed little of what remains."""
        bounds = self.root_bounds
        if len(bounds) < JOINER_ROUNDS + 60:
            return False
        return bounds[-1] - bounds[2 * len(bounds) // 3] < 0.15 * (enough - bounds[-1])

    def _branch(self, enough: float, lanes: int, workers: Workers, should_stop: ShouldStop) -> int:
        branches = [heapq.heappop(self.open) for _ in range(min(lanes, len(self.open)))]

        def explore(branch: Branch) -> tuple[Relaxation, int, Mask | None]:
            parent = branch.parent or self.root
            game = parent.restricted(self.root, _ints(branch.built), _ints(branch.closed))
            game.bound = branch.bound
            work = _play_branch(game, enough, should_stop)
            worth_a_look = game.bound < enough and not should_stop()
            return game, work, self._rounded(game) if worth_a_look else None

        results = workers.map(explore, branches)
        for branch, (game, _, design) in zip(branches, results, strict=True):
            if design is not None:
                self.found.append(design)
            if game.bound >= enough:
                self.least_closed = min(self.least_closed, game.bound)
            else:
                self._split(game, branch)
        return sum(work for _, work, _ in results)

    def _split(self, game: Relaxation, branch: Branch) -> None:
        buy, opened = game.graph.buy, game.opened
        undecided = (buy > 0) & (game.graph.rent < np.inf)
        if not undecided.any():
            self.least_closed = min(self.least_closed, game.bound)
            return
        doubt = np.minimum(opened, 1 - opened).clip(0) + 1e-3 * opened
        link = int(np.argmax(np.where(undecided, buy**1 * doubt, -1)))
        kept = game if len(self.open) * game.entries < MOST_KEPT_ENTRIES else None
        for built, closed in (((link,), ()), ((), (link,))):
            decisions = (branch.built + built, branch.closed + closed)
            heapq.heappush(self.open, Branch(game.bound, next(self.serial), *decisions, kept))

    def _rounded(self, game: Relaxation) -> Mask:
        usable = game.graph.rent < np.inf
        chosen = usable & ((game.opened > 0.5) | (game.graph.buy == 0))
        return completed(self.problem, chosen, 1.001 - usable * game.opened.clip(0, 1))


def _ints(links: tuple[int, ...]) -> Ints:
    return np.array(links, dtype=np.int32)


def _play_branch(game: Relaxation, enough: float, should_stop: ShouldStop) -> int:
    """Play until the branch is ruled out or looks unlikely to be. Returns the work done."""
    proved, steps = [game.prove(ALONE, should_stop)], 16
    while game.bound < enough and not should_stop():
        game.play(steps, ALONE, should_stop)
        proved.append(game.prove(ALONE, should_stop))
        if len(proved) > 5:
            gain = proved[-1] - proved[-3]
            if gain * 3 <= enough - proved[-1] or len(proved) > 40:
                break
    return len(proved) * (game.entries + STEP_OVERHEAD) * (steps + PROOF_STEPS)


def _rent_alone(problem: Problem, which: Mask, workers: Workers, should_stop: ShouldStop) -> float:
    """The least rent that these pairs can pay, or 0 if there is no time to find it."""
    graph = problem.graph._replace(buy=np.zeros(len(problem.graph.buy)))
    pairs = Pairs(*(column[which] for column in problem.pairs))
    routes = route_pairs(graph, pairs, workers, should_stop) if graph.rent.any() else None
    if routes is None:
        return 0.0
    return float((link_flows(routes, pairs, len(graph.rent)) * graph.rent).sum()) * SAFETY
