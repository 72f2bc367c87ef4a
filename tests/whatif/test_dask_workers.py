"""A real scheduler on loopback, with two worker processes."""

import socket
import subprocess
import sys
import threading
import time

import pytest
from distributed import Client, LocalCluster

from planner.model.errors import PlannerError
from planner.solver.solve import solve
from planner.whatif import dask_workers, run_sweep
from planner.whatif.local_workers import worker_environment
from tests.support.what_if import EXACT, growth, triangle


@pytest.fixture
def cluster(tmp_path):
    """A client, and the worker processes by name."""
    solve(triangle(), EXACT)  # compiles here, once
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=0, **options) as scheduler,
        Client(scheduler, set_as_default=False) as client,
    ):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--no-nanny", "--no-dashboard", "--nthreads", "1", "--host", "127.0.0.1"]
        command += ["--local-directory", str(tmp_path)]
        workers = {
            name: subprocess.Popen([*command, "--name", name], env=worker_environment())
            for name in ("victim", "survivor")
        }
        try:
            client.wait_for_workers(2, timeout=120)
            yield client, workers
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


def test_a_worker_killed_in_the_middle_of_a_scenario_loses_nothing(cluster):
    client, workers = cluster
    known = client.scheduler_info()["workers"]
    (victim,) = (address for address in known if known[address]["name"] == "victim")
    over = threading.Event()

    def kill_once_it_solves():
        while not over.is_set():
            if any("solve_packed" in str(task) for task in client.processing()[victim]):
                time.sleep(0.2)  # it takes longer than this to load the solver
                workers["victim"].kill()
                return
            time.sleep(0.01)

    killer = threading.Thread(target=kill_once_it_solves)
    killer.start()
    try:
        scenarios = growth(1, 2, 3, 4, 5, 100)
        sweep = run_sweep(triangle(), scenarios, EXACT, scheduler=client.scheduler.address)
    finally:
        over.set()
        killer.join()
    assert workers["victim"].wait(5) != 0
    assert [plan.cost for plan in sweep.plans.values()] == [33, 41, 49, 57, 65, 555]


def test_a_scheduler_that_is_not_there(monkeypatch):
    monkeypatch.setattr(dask_workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(PlannerError, match="No Dask scheduler answers"):
            run_sweep(triangle(), growth(1), scheduler=address)
