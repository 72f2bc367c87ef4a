"""bound ≤ optimum ≤ cost, against two independent judges."""

import pytest

from benchmarks.flow_model import solve_flow_model
from planner import SolveOptions, solve
from tests.support.brute_force import as_network, optimum, random_case
from tests.support.grids import grid_case

ROUNDING = 1 + 1e-12


@pytest.mark.parametrize("wide", [False, True], ids=["ordinary", "1e-6 to 1e12"])
@pytest.mark.parametrize(
    "options",
    [
        SolveOptions("approx", threads=1),
        SolveOptions("auto", iterations=2, threads=1),
        SolveOptions("exact", iterations=200, threads=1),
    ],
    ids=lambda options: options.method,
)
def test_against_brute_force(options, wide):
    for seed in range(40):
        case = random_case(seed, wide=wide)
        plan, best = solve(as_network(*case), options), optimum(*case)
        assert plan.lower_bound <= best * ROUNDING, seed
        assert best <= plan.cost * ROUNDING, seed
        assert plan.cost <= plan.approx_cost, seed
        assert options.method != "exact" or plan.gap <= 1e-6, seed


@pytest.mark.parametrize("seed", range(8))
def test_against_highs(seed):
    case = grid_case(seed, side=4, demands=6, rent=[0, 0.3, 1, 1][seed % 4], tiers=seed % 4 == 3)
    judge = solve_flow_model(*case)
    plan = solve(as_network(*case), SolveOptions("exact", iterations=500, threads=1))
    assert judge.optimal
    assert plan.lower_bound <= judge.cost * ROUNDING
    assert plan.cost == pytest.approx(judge.cost, rel=1e-6)
    assert plan.gap <= 1e-6


def test_the_papers_triangle_keeps_its_cycle():
    case = (3, [(0, 1, 1, 2), (1, 2, 1, 2), (2, 0, 1, 2)], [(0, 1, 1), (1, 2, 1), (2, 0, 1)])
    plan = solve(as_network(*case), SolveOptions("exact"))
    assert (plan.cost, len(plan.links), plan.stopped) == (9, 3, "gap")
