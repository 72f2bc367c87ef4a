"""Compile the kernels before the clock starts, several at once in processes of their own."""

import math
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numba.core import event

from planner.solver import approx
from planner.solver.bound.prover import Prover
from planner.solver.clock import never
from planner.solver.designs import tree_routes
from planner.solver.improve.improver import Improver
from planner.solver.improve.regions import improve_regions
from planner.solver.options import Progress
from planner.solver.paths import route_pairs
from planner.solver.problem import Problem, make_graph, make_pairs
from planner.solver.workers import ALONE, Workers, available_cores

_TRIANGLE = Problem(
    make_graph(3, [0, 0, 1], [1, 2, 2], [1, 1, 1], [2, 2, 2]),
    make_pairs([0, 0, 1], [1, 2, 2], [1, 1, 1]),
)
_lock = threading.Lock()
_ready = threading.Event()


def _use_annealer() -> None:
    improver = Improver(_TRIANGLE, tree_routes(*_TRIANGLE, np.ones(3)), seed=0)
    improver.chains(1, 100, None, never)[0]()
    routes, flow, _ = improver.best
    problem = (improver.corridors, _TRIANGLE.pairs, routes, flow)
    improve_regions(*problem, np.zeros(3, dtype=np.int32), lambda *_: (routes, math.inf), ALONE)


def _use_bound() -> None:
    route_pairs(*_TRIANGLE)
    prover = Prover(_TRIANGLE, 9.0, ALONE, never)
    for _ in range(2):
        prover.play_root(ALONE, never)


PARTS = {"annealer": _use_annealer, "approx": approx.warm_up, "bound": _use_bound}


class _NotCached(Exception):
    pass


class _RefuseToCompile(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        self.thread = threading.current_thread()

    def on_start(self, _event: Any) -> None:
        if threading.current_thread() is self.thread:
            raise _NotCached

    def on_end(self, _event: Any) -> None:
        pass


def ensure_compiled(on_progress: Callable[[Progress], None]) -> bool:
    """Load every kernel, and return whether any had to be compiled."""
    with _lock:
        if _ready.is_set():
            return False
        missing = [name for name, use in PARTS.items() if not _loads(use)]
        if missing:
            on_progress(Progress("compiling", 0.0, math.inf, 0.0))
            if len(missing) > 1 and available_cores() > 1:
                workers = Workers(available_cores())
                workers.map(_compile_elsewhere, missing)
                workers.close()
            for name in missing:
                PARTS[name]()
        _ready.set()
        return bool(missing)


def _loads(use: Callable[[], None]) -> bool:
    with suppress(_NotCached), event.install_listener("numba:compile", _RefuseToCompile()):
        use()
        return True
    return False


def _compile_elsewhere(name: str) -> None:
    """Fill the cache. Should this fail, the caller compiles for itself."""
    home = str(Path(__file__).parents[2])
    code = f"import sys; sys.path[0] = {home!r}; import {__name__} as c; c.PARTS[{name!r}]()"
    with suppress(OSError):
        subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
