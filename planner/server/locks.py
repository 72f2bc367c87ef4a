"""Take turns with other planner commands."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from planner.server.progress import OnProgress, Step


@contextmanager
def taking_turn(path: Path, work: str, on_progress: OnProgress) -> Iterator[None]:
    """Hold the lock at `path`. The system frees it if its holder dies, so it is never stale."""
    lock = FileLock(path)
    try:
        lock.acquire(timeout=1)
    except Timeout:
        on_progress(Step(f"Waiting for another planner command that is {work}…"))
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
