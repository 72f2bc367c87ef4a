"""What the server reports while it installs and starts, and its display on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple


class Step(NamedTuple):
    """What is going on. A download repeats its text, with the bytes done so far."""

    text: str
    done: int = 0
    total: int = 0


OnProgress = Callable[[Step], None]


class _Display:
    """A line for each step, and on a terminal a bar for a download."""

    def __init__(self, bars: ExitStack) -> None:
        self._bars = bars
        self._text = ""
        self._advance: Callable[[int], None] = lambda done: None

    def __call__(self, step: Step) -> None:
        if step.text != self._text:
            self._bars.close()
            self._text = step.text
            print(step.text, file=sys.stderr, flush=True)
            if step.total:
                self._advance = self._bar(step) if sys.stderr.isatty() else self._quarters(step)
        if step.total:
            self._advance(step.done)

    def _bar(self, step: Step) -> Callable[[int], None]:
        from rich.console import Console
        from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn

        columns = BarColumn(), DownloadColumn(), TimeRemainingColumn()
        bar = self._bars.enter_context(Progress(*columns, console=Console(stderr=True)))
        task = bar.add_task("", total=step.total)
        return lambda done: bar.update(task, completed=done)

    def _quarters(self, step: Step) -> Callable[[int], None]:
        shown = {0}

        def advance(done: int) -> None:
            quarter = 4 * done // step.total
            if quarter not in shown:
                shown.add(quarter)
                print(f"  {25 * quarter}%", file=sys.stderr, flush=True)

        return advance


@contextmanager
def progress_display(on_progress: OnProgress | None) -> Iterator[OnProgress]:
    """The caller's callback, or else the display."""
    with ExitStack() as bars:
        yield on_progress or _Display(bars)
