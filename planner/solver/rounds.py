"""Improve the design and the bound in turns, until they meet or the time is up."""

import itertools
import math
from collections.abc import Callable

from planner.solver.bound.prover import Prover
from planner.solver.clock import Clock
from planner.solver.improve.improver import Improver
from planner.solver.options import SolveOptions
from planner.solver.workers import ALONE, SMALLEST_SLICE, Workers

# Work is counted in the annealer's steps, about 10⁸ a second, so that no clock shapes a round.
FIRST_ROUND_WORK = 200_000
WORK_PER_CORRIDOR = 200_000
LEAST_FULL_ROUND = 15_000_000
MOST_ROUND_WORK = 400_000_000
STEPS_PER_ENTRY = 3
# Larger designs are only annealed in regions.
MOST_WHOLE_CORRIDORS = 3_000
# Bounds are rounded down a little, so a smaller gap is never reached.
LEAST_GAP = 1e-9


def run_rounds(
    improver: Improver,
    prover: Prover,
    constant: float,
    options: SolveOptions,
    clock: Clock,
    workers: Workers,
    report: Callable[[], None],
) -> str:
    """Return why the search stopped. All designs cost `constant` more than `improver` says."""
    gap = max(options.gap_allowed, LEAST_GAP)
    # A fixed number of rounds must give the same plan on any machine.
    lanes = max(workers.count, 2) if options.iterations is None else 2
    work, idle_rounds = FIRST_ROUND_WORK + 500 * improver.size, 0
    full_work = min(max(WORK_PER_CORRIDOR * improver.size, LEAST_FULL_ROUND), MOST_ROUND_WORK)
    for done in itertools.count():
        cost, started = improver.best.cost, clock.seconds
        enough = cost - gap * (cost + constant)
        if prover.bound >= enough or (prover.is_branching and not prover.open):
            return "gap"
        if clock.is_up():
            break
        if done == options.iterations:
            return "iterations"

        # The longer the design has not improved, the more of the work goes to the bound.
        whole = improver.size <= MOST_WHOLE_CORRIDORS
        search_share = 0.5 / (1 + idle_rounds / 4) if whole else 0.8
        search_work = int(work * search_share)
        proof_work = (work - search_work) // STEPS_PER_ENTRY
        _play_round(improver, prover, search_work, proof_work, enough, lanes, clock, workers)
        idle_rounds = (
            0
            if improver.best.cost < cost * (1 - 1e-6) or prover.opened is None
            else idle_rounds + 1
        )
        report()
        grown = min(2 * work, full_work)
        if options.iterations is None and math.isfinite(clock.left):
            grown = min(grown, int(work * 0.5 * clock.left / (clock.seconds - started)))
        work = max(grown, FIRST_ROUND_WORK)
    return "interrupted" if clock.interrupted else "time"


def _play_round(
    improver: Improver,
    prover: Prover,
    search_work: int,
    proof_work: int,
    enough: float,
    lanes: int,
    clock: Clock,
    workers: Workers,
) -> None:
    stop = clock.is_up
    if improver.size > MOST_WHOLE_CORRIDORS:
        improver.sweep(search_work, workers, stop)
        if improver.sweeps % 3 == 0:
            improver.offer(improver.routed(improver.chosen, workers, stop))
        prover.improve(proof_work, enough, lanes, workers, stop)
    elif prover.is_branching or prover.root.entries >= 2 * SMALLEST_SLICE:
        prover.improve(proof_work, enough, lanes, workers, stop)
        jobs = improver.chains(lanes, int(search_work * 0.8) // lanes, prover.opened, stop)
        for design in workers.map(lambda job: job(), jobs):
            improver.offer(design)
        improver.sweep(int(search_work * 0.2), workers, stop)
    else:
        # A small game cannot be split over cores, so it runs beside the chains.
        each = (search_work + STEPS_PER_ENTRY * proof_work) // 2
        jobs = [lambda: prover.improve(each // STEPS_PER_ENTRY, enough, lanes, ALONE, stop)]
        jobs += improver.chains(lanes - 1, each, prover.opened, stop)
        for design in workers.map(lambda job: job(), jobs):
            improver.offer(design)
    found = {design.tobytes(): design for design in prover.found}
    prover.found.clear()
    for design in workers.map(lambda chosen: improver.routed(chosen, ALONE, stop), found.values()):
        improver.offer(design)
