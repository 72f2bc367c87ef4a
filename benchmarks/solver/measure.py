"""Run one job in a process of its own, watch its time and memory, and price a peer's design."""

import contextlib
import json
import math
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict
from pathlib import Path

import psutil

from benchmarks.flow_model import price
from benchmarks.solver.contenders import as_tuples
from benchmarks.solver.job import Job, Result
from planner.formats.read import read_network

ROOT = Path(__file__).resolve().parents[2]
SECONDS_TO_READ = 120.0
SECONDS_BETWEEN_LOOKS = 0.05
MEMORY_SHARE = 0.9  # of what is free at the start


def kill_after(time_limit: float) -> float:
    """Peers look at the clock seldom, and a late answer is shown with its time, so be generous."""
    return 1.5 * time_limit + 5


def measure(job: Job, seconds_allowed: float | None = None) -> Result:
    """Never raises for a contender's failure: that is a result too."""
    with tempfile.TemporaryDirectory() as name:
        folder, began = Path(name), time.monotonic()
        (folder / "job.json").write_text(json.dumps(asdict(job)))
        command = [sys.executable, "-m", "benchmarks.solver.contenders", name]
        with (folder / "output").open("w") as output:
            child = psutil.Popen(command, cwd=ROOT, stdout=output, stderr=subprocess.STDOUT)
        try:
            peak, overrun = _watch(child, folder, seconds_allowed or kill_after(job.time_limit))
        finally:
            _end(child)
        wall_seconds = time.monotonic() - began
        if overrun:
            result = Result("killed", overrun)
        elif child.returncode == 0:
            result = Result(**json.loads((folder / "result.json").read_text()))
        else:
            lines = (folder / "output").read_text(errors="replace").strip().splitlines()
            result = Result("failed", lines[-1] if lines else f"exit code {child.returncode}")
    result.wall_seconds = wall_seconds
    result.peak_megabytes = max(result.peak_megabytes, peak / 1e6)
    if result.chosen is not None:
        _price_afresh(job, result, result.chosen)
    return result


def _watch(child: psutil.Popen, folder: Path, seconds_allowed: float) -> tuple[int, str]:
    """Wait for the end. Return the peak bytes of the child with its workers, and any overrun."""
    memory_allowed = MEMORY_SHARE * psutil.virtual_memory().available
    deadline, solving, peak = time.monotonic() + SECONDS_TO_READ, False, 0
    while child.poll() is None:
        with contextlib.suppress(psutil.Error):  # a process can end while we look
            peak = max(peak, sum(each.memory_info().rss for each in _family(child)))
        if not solving and (folder / "started").exists():
            deadline, solving = time.monotonic() + seconds_allowed, True
        if time.monotonic() > deadline:
            return peak, f"no answer in {seconds_allowed if solving else SECONDS_TO_READ:g} s"
        if peak > memory_allowed:
            return peak, f"over {memory_allowed / 1e9:.1f} GB"
        time.sleep(SECONDS_BETWEEN_LOOKS)
    return peak, ""


def _family(child: psutil.Popen) -> list[psutil.Process]:
    return [child, *child.children(recursive=True)]


def _end(child: psutil.Popen) -> None:
    if child.poll() is None:
        for each in _family(child):
            with contextlib.suppress(psutil.NoSuchProcess):
                each.kill()
        child.wait()


def _price_afresh(job: Job, result: Result, chosen: list[int]) -> None:
    network = read_network(job.path)
    _, links, demands = as_tuples(network)
    cost = price(links, demands, chosen) + network.offers.committed_cost
    result.chosen = None
    if cost < math.inf:
        result.cost = cost
    else:
        result.status, result.note, result.bound = "no design", "demands are left unconnected", None
