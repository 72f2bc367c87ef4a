"""How time and memory grow when sites and demands are multiplied by ten."""

from collections.abc import Callable
from dataclasses import replace

from benchmarks.solver.cases import Case
from benchmarks.solver.job import Job, Result
from benchmarks.solver.tables import Row, markdown, outcome, shown


def growth_table(
    cases: list[Case], base: Job, iterations: int, gap: float, run: Callable[[Case, Job], Row]
) -> str:
    """`cases` are ever larger. `base` gives the limit, the threads and the seed."""
    tasks = {
        "APPROX alone": replace(base, contender="approx"),
        f"{iterations} iterations": replace(base, iterations=iterations, gap=0.0),
        f"to a gap of {gap * 100:g}%": replace(base, gap=gap),
    }
    lines = []
    for task, job in tasks.items():
        before = None
        for case in cases:
            result = run(case, replace(job, path=str(case.path))).result
            lines.append(
                [
                    task,
                    case.name,
                    shown(result.seconds, ".1f"),
                    _times(before, result, lambda each: each.seconds or 0.0),
                    f"{result.peak_megabytes:,.0f}",
                    _times(before, result, lambda each: each.peak_megabytes),
                    shown(result.gap, ".2%"),
                    outcome(result),
                ]
            )
            before = result
    header = ["Task", "Case", "Solving s", "Growth", "Peak MB", "Growth", "Proved gap", "End"]
    return markdown(header, lines)


def _times(before: Result | None, after: Result, figure: Callable[[Result], float]) -> str:
    """A run that the clock ended did not finish its task, so its figure is only a floor."""
    if before is None or before.status != "ok" or after.status != "ok" or before.note == "time":
        return "–"
    return f"{'≥ ' if after.note == 'time' else ''}{figure(after) / figure(before):.1f}×"
