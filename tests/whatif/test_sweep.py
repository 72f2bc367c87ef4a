import threading
import time
from dataclasses import replace

import psutil
import pytest

from planner.formats.plan_file import load_plan, save_plan
from planner.model.errors import InputError
from planner.solver.solve import solve
from planner.whatif import Change, FolderKeeper, Scenario, jobs, run_sweep
from tests.support.what_if import EXACT, QUICK, growth, triangle


def swept(folder, scenarios, network=None, options=EXACT, overwrite=False, **more):
    keepers = [FolderKeeper(folder, overwrite)]
    return run_sweep(network or triangle(), scenarios, options, keepers=keepers, workers=1, **more)


def reused(sweep):
    return [outcome.reused for outcome in sweep.outcomes]


def test_each_plan_is_kept_with_the_base_network_and_failures_lose_nothing(tmp_path):
    failing = [
        Scenario("cut", [Change("forbid", ids=["cd"])]),
        Scenario("typo", [Change("force", ids=["xy"])]),
        Scenario("both", [Change("force", ids=["ab"]), Change("forbid", sites=["b"])]),
    ]
    sweep = swept(tmp_path, [*failing, *growth(1, 100), Scenario("../a/b", [Change("buy", 2)])])
    assert {name: plan.cost for name, plan in sweep.plans.items()} == {
        "x1": 33,
        "x100": 555,
        "../a/b": 58,
    }
    for outcome, cause in zip(sweep.outcomes, ["No chain", "no link 'xy'", "both"], strict=False):
        assert cause in outcome.error
    assert [link.id for link in sweep.common_links] == ["ab", "bc", "cd"]
    assert len(list(tmp_path.glob("*.json"))) == 3
    saved = load_plan(tmp_path / "x100.json")
    assert saved.fingerprint == saved.input.fingerprint == triangle().fingerprint
    assert saved.scenario["changes"] == [{"kind": "demand", "factor": 100}]


def test_a_crash_in_the_solver_fails_one_scenario(tmp_path, monkeypatch):
    solve_scenario = jobs.solve_scenario
    monkeypatch.setattr(
        jobs, "solve_scenario", lambda n, s, o: 1 / 0 if s.name == "x1" else solve_scenario(n, s, o)
    )
    sweep = swept(tmp_path, growth(1, 2))
    assert "ZeroDivisionError" in sweep.outcomes[0].error
    assert list(sweep.plans) == ["x2"]


def test_an_interrupted_sweep_resumes(tmp_path):
    def press_ctrl_c(message):
        if message.startswith("[2/3]"):
            raise KeyboardInterrupt

    first = swept(tmp_path, growth(1, 2, 3), say=press_ctrl_c)
    assert (first.interrupted, list(first.plans)) == (True, ["x1", "x2"])
    second = swept(tmp_path, growth(1, 2, 3))
    assert (second.interrupted, reused(second)) == (False, [True, True, False])


def test_a_solve_that_was_cut_short_does_not_count_as_done(tmp_path, monkeypatch):
    solve_scenario = jobs.solve_scenario
    monkeypatch.setattr(
        jobs, "solve_scenario", lambda *a: replace(solve_scenario(*a), stopped="interrupted")
    )
    assert swept(tmp_path, growth(1, 2)).interrupted
    assert not list(tmp_path.iterdir())


def test_nothing_is_reused_after_a_change(tmp_path):
    swept(tmp_path, growth(1, 2))
    edited = [*growth(1), Scenario("x2", [Change("demand", 3)])]
    assert reused(swept(tmp_path, edited)) == [True, False]
    assert reused(swept(tmp_path, edited, restart=True)) == [False, False]
    assert reused(swept(tmp_path, edited, triangle(direct=31))) == [False, False]
    assert reused(swept(tmp_path, edited, triangle(direct=31), QUICK)) == [False, False]


def test_files_of_others_are_not_overwritten_unasked(tmp_path):
    save_plan(solve(triangle(), QUICK), tmp_path / "x1.json")
    (tmp_path / "x2.json").write_text("notes")
    assert all("--replace" in each.error for each in swept(tmp_path, growth(1, 2)).outcomes)
    assert (tmp_path / "x2.json").read_text() == "notes"
    assert len(swept(tmp_path, growth(1, 2), overwrite=True).plans) == 2


def test_what_would_fail_every_scenario_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="Repeated scenario name: 'A', 'a'"):
        swept(tmp_path, [Scenario("a"), Scenario("A")])
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="Cannot keep plans"):
        FolderKeeper(tmp_path / "file" / "below")


def own_workers():
    found = []
    for child in psutil.Process().children():
        try:
            found += [child] * ("planner.whatif.worker" in child.cmdline())
        except psutil.Error:
            continue
    return found


def test_local_workers_get_no_password_and_one_may_die(monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "secret")
    environments, over = [], threading.Event()

    def kill_the_first_worker():
        while not (workers := own_workers()) and not over.is_set():
            time.sleep(0.01)
        environments.append(workers[0].environ())
        workers[0].kill()

    killer = threading.Thread(target=kill_the_first_worker)
    killer.start()
    try:
        sweep = run_sweep(triangle(), growth(1, 2, 100), EXACT, workers=2)
    finally:
        over.set()
        killer.join()
    assert [plan.cost for plan in sweep.plans.values()] == [33, 41, 555]
    assert "PYTHONPATH" in environments[0]
    assert "secret" not in environments[0].values()
    assert not own_workers()
