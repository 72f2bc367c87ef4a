"""PARTIAL's phases and failed rounds, and APPROX's search for its guesses."""

import numpy as np
import pytest

from planner.solver.approx import partial as partial_module
from planner.solver.approx.algorithm import optimum_at_least, run_approx
from planner.solver.approx.limits import limits
from planner.solver.approx.partial import partial, sources_phase
from planner.solver.approx.run import Run
from planner.solver.approx.trees import Compound, Tree
from tests.support.approx_cases import cost_of, problem_of
from tests.support.brute_force import optimum, random_case

both_forms = pytest.mark.parametrize("form", ["sub-kmst", "kmst"])

# The heavy pair is tried first. Its one link has a rent that no small guess allows.
FAR_AND_NEAR = (4, [(0, 1, 1, 1e9), (2, 3, 1, 1)], [(0, 1, 4), (2, 3, 1)])


@pytest.fixture
def no_greedy(monkeypatch):
    """Leave every tree to the proved routine."""
    monkeypatch.setattr(partial_module, "tree_to_sources", lambda *args, **kwargs: None)
    monkeypatch.setattr(partial_module, "tree_to_sinks", lambda *args: None)


def weighted_optimum(case, run):
    sites, links, demands = case
    volumes = run.unit * run.weight
    return optimum(sites, links, [(*d[:2], v) for d, v in zip(demands, volumes, strict=True)])


@both_forms
@pytest.mark.parametrize("proved", [False, True])
def test_a_failed_round_discards_its_pairs_only_until_the_call_ends(form, proved):
    run = Run(problem_of(*FAR_AND_NEAR), form, opt_b=10, opt_r=10)
    assert run.unrouted.tolist() == [0, 1]
    found = partial(run, proved)
    assert (found.links.tolist(), found.unrouted.tolist()) == ([1], [0])


@both_forms
def test_every_round_fails_when_a_guess_is_too_low(form):
    problem = problem_of(*FAR_AND_NEAR)
    assert partial(Run(problem, form, opt_b=10, opt_r=1e-6), proved=True) is None
    assert partial(Run(problem, form, opt_b=1e-9, opt_r=1e10), proved=True) is None


@both_forms
def test_a_failed_round_discards_every_source_that_it_gathered(form, monkeypatch):
    links = [(0, 1, 1, 1), (1, 2, 1, 1e9), (3, 4, 1, 1)]
    run = Run(problem_of(5, links, [(0, 2, 4), (1, 2, 2), (3, 4, 1)]), form, opt_b=10, opt_r=10)
    asked, real = [], partial_module.sinks_phase

    def spy(run, root, pairs, *rest):
        asked.append(pairs.tolist())
        return real(run, root, pairs, *rest)

    monkeypatch.setattr(partial_module, "sinks_phase", spy)
    assert partial(run, proved=True).links.tolist() == [2]
    assert asked == [[0, 1], [2]]


@both_forms
def test_contraction_lets_the_sources_phase_outgrow_one_diameter(form, no_greedy):
    """Each source is within 2D of the last one only. The final link is too long."""
    links = [(site, site + 1, 0, 1) for site in range(6)] + [(6, 7, 0, 50), (7, 8, 0, 1)]
    run = Run(problem_of(9, links, [(site, 8, 1) for site in range(8)]), form, opt_r=0.2)
    root = Compound(run.graph, 0)
    sources_phase(run, root, run.unrouted, alpha=8, proved=True)  # D = 0.8
    assert root.members[: root.size].tolist() == list(range(7))


@pytest.mark.parametrize("bad", [([1], [1], 1.0), ([1], [2], 1e12), ([], [], 0.0)])
def test_a_greedy_tree_that_is_dear_deep_or_small_is_replaced(bad, monkeypatch):
    links = [(0, 1, 1, 1), (0, 1, 1e12, 1), (0, 1, 1, 1e12)]
    tree = Tree(np.array(bad[0], np.int32), np.array(bad[1], np.int32), bad[2])
    monkeypatch.setattr(partial_module, "tree_to_sinks", lambda *args: tree)
    run = Run(problem_of(2, links, [(0, 1, 1)]), opt_b=1, opt_r=1)
    assert partial(run, proved=False) is None
    assert partial(run, proved=True).links.tolist() == [0]


def test_the_limits_are_the_documented_ones():
    sub, whole = (limits(form, 16, 3, opt_b=2048, alpha=1024) for form in ("sub-kmst", "kmst"))
    buy_factor = 4 * 10**2 * (1 + np.log(1024)) + 2
    assert sub[2:] == pytest.approx((64, 2, 256 * buy_factor * 2, 42 * 3))
    repeats = 1 + np.log(1024) / np.log(8 / 7)
    assert whole[2:] == pytest.approx((64, 16, 32 * repeats * buy_factor * 2, 42 * 3))


@both_forms
@pytest.mark.parametrize("greedy", [True, False])
def test_the_guess_never_passes_twice_the_optimum(form, greedy, request):
    """This is Corollary 5.5 at work: PARTIAL cannot fail once the guess is high enough."""
    if not greedy:
        request.getfixturevalue("no_greedy")
    doubled = 0
    for seed in range(40):
        case = random_case(seed, wide=seed % 2)
        run = Run(problem_of(*case), form)
        cost = cost_of(*case[1:], run_approx(run, first_guess=0.0))
        best = weighted_optimum(case, run)
        assert run.opt_r == run.opt_b <= 2 * best * (1 + 1e-9)
        assert optimum(*case) * (1 - 1e-9) <= cost <= 20 * best
        doubled += run.opt_r > 0
    assert doubled > 20


def test_the_first_guess_is_at_most_the_optimum():
    shares = []
    for seed in range(150):
        case = random_case(seed, wide=seed % 2)
        guess, best = optimum_at_least(problem_of(*case)), optimum(*case)
        assert guess <= best * (1 + 1e-12)
        shares.append(guess / best if best else 1)
    assert np.median(shares) > 0.4


@both_forms
def test_the_guess_doubles_after_a_proved_failure(form, no_greedy):
    """The first pair costs 1 alone, but its sink is too light a share of the root's to count."""
    links = [(0, 1, 0, 1), (0, 2, 0, 1000)]
    run = Run(problem_of(3, links, [(0, 1, 1)] + [(0, 2, 1)] * 999), form)
    run.unrouted.sort()
    assert run_approx(run, first_guess=0.0).all()
    assert run.opt_r == 2**17  # the first power of 2 at which 2D = 8·guess/1000 reaches 1000


def test_the_first_guess_sees_past_heavy_pairs_that_are_free():
    demands = [(0, 1, 9)] * 5 + [(2, 3, 1)]
    assert optimum_at_least(problem_of(4, [(0, 1, 0, 0), (2, 3, 5, 2)], demands)) == 7


def test_weights_round_volumes_up_by_less_than_twice():
    run = Run(problem_of(2, [(0, 1, 1, 1)], [(0, 1, 0.5), (0, 1, 0.6), (1, 0, 2e30)]))
    assert (run.unit, run.weight.tolist()) == (0.5, [1, 2, 4e30])
