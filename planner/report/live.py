"""Show a running search on standard error."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from planner.report.figures import amount
from planner.solver.options import Progress

COMPILING = (
    "Compiling the solver for this machine. This happens once, takes under a minute "
    "and does not count towards the time limit."
)


@contextmanager
def live_progress(console: Console | None = None) -> Iterator[Callable[[Progress], None]]:
    """Yield an `on_progress` for `solve`: one moving line on a terminal, else a few plain ones."""
    console = console or Console(stderr=True)
    if not console.is_terminal or console.is_dumb_terminal:
        yield _Log(console).update
        return
    line = _MovingLine(console)
    # Standard output may be a pipe that is waiting for JSON, so it is left alone.
    with Live(line, console=console, transient=True, refresh_per_second=5, redirect_stdout=False):
        yield line.update


def describe(progress: Progress) -> str:
    """Phase, time, cost, bound and gap, as far as they are known."""
    parts = [f"{progress.phase:<10} {progress.seconds:5.1f} s"]
    cost, bound = progress.cost, progress.lower_bound
    if math.isfinite(cost):
        parts.append(f"cost {amount(cost, digits=7, decimals=0)}")
    if bound > 0:
        parts.append(f"bound {amount(bound, digits=7, decimals=0)}")
    if bound > 0 and 0 < cost < math.inf:
        parts.append(f"gap {math.ceil(max(0, cost - bound) / cost * 1e5) / 1e3:.3f}%")
    return "  ".join(parts)


class _Log:
    """A line for each new phase, then ever more rarely, so that a log stays short."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._phases: set[str] = set()
        self._next_line_at = 5.0

    def update(self, progress: Progress) -> None:
        compiling = progress.phase == "compiling"
        due = not compiling and progress.seconds >= self._next_line_at
        if due:
            self._next_line_at = 2 * progress.seconds
        if due or progress.phase not in self._phases:
            self._phases.add(progress.phase)
            self._console.out(COMPILING if compiling else describe(progress), highlight=False)


class _MovingLine:
    """The latest report, with a clock that runs on between reports."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._spinner = Spinner("line" if console.options.ascii_only else "dots")
        self._latest: tuple[Progress, float] | None = None
        self._announced = False

    def update(self, progress: Progress) -> None:
        if progress.phase == "compiling" and not self._announced:
            self._announced = True
            self._console.print(Text(COMPILING))
        self._latest = progress, time.monotonic()

    def __rich__(self) -> Spinner:
        text = "starting"
        if self._latest:
            progress, received = self._latest
            seconds = progress.seconds + time.monotonic() - received
            text = describe(progress._replace(seconds=seconds))
        self._spinner.update(text=Text(text))
        return self._spinner
