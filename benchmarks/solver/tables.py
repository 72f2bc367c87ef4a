"""The benchmark's Markdown, and the check of every cost and bound against the references."""

import os
import platform
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import psutil

from benchmarks.solver.cases import Case
from benchmarks.solver.job import Job, Result

PROVED_GAP = 1e-4
REFERENCE_ROUNDING = 0.005  # reference files give two decimals


class Row(NamedTuple):
    case: Case
    job: Job
    result: Result


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    installed = {each.name.lower(): each.version for each in metadata.distributions()}
    libraries = ("planner", "numba", "highspy", "networkx", "steinerpy")
    versions = ", ".join(f"{name} {installed[name]}" for name in libraries if name in installed)
    return (
        f"{model[1] if model else platform.machine()}, {cores()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}; "
        f"Python {platform.python_version()}, {versions}"
    )


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ([str(cell).replace("|", "\\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def shown(value: float | None, form: str) -> str:
    return "–" if value is None else format(value, form)


def case_table(rows: list[Row]) -> str:
    header = ["Case", "Contender", "Seed", "Cost", "Above best known", "Proved gap", "First plan s"]
    lines = [
        [
            row.case.name + ("" if row.case.best_known is not None else " *"),
            row.job.contender,
            row.job.seed,
            shown(row.result.cost, ",.2f"),
            shown(_excess(row, rows), "+z.3%"),
            shown(row.result.gap, ".3%"),
            shown(row.result.first_plan_seconds, ".1f"),
            shown(row.result.seconds, ".1f"),
            f"{row.result.wall_seconds:.1f}",
            f"{row.result.peak_megabytes:,.0f}",
            outcome(row.result),
        ]
        for row in rows
    ]
    table = markdown([*header, "Solving s", "Process s", "Peak MB", "End"], lines)
    if any(row.case.best_known is None for row in rows):
        table += "\n\n\\* No reference value: compared with the cheapest design of this run."
    return table


def suite_table(rows: list[Row]) -> str:
    """Means are over the runs that gave a design, so read them beside the count of those."""
    groups = defaultdict(list)
    for row in rows:
        groups[row.case.suite, row.job.contender].append(row)
    lines = []
    for (suite, contender), group in groups.items():
        excess = [value for row in group if (value := _excess(row, rows)) is not None]
        gaps = [row.result.gap for row in group if row.result.gap is not None]
        lines.append(
            [
                suite,
                contender,
                f"{group[0].job.time_limit:g}",
                f"{len(excess)} of {len(group)}",
                _mean_and_worst(excess, "+z.3%"),
                _mean_and_worst(gaps, ".3%"),
                sum(gap <= PROVED_GAP for gap in gaps),
                _mean_and_worst([row.result.wall_seconds for row in group], ".1f"),
                f"{max(row.result.peak_megabytes for row in group):,.0f}",
            ]
        )
    header = ["Suite", "Contender", "Limit s", "Designs", "Above best known, mean / worst"]
    header += ["Proved gap, mean / worst", f"Gap ≤ {PROVED_GAP:.2%}", "Process s, mean / worst"]
    return markdown([*header, "Peak MB"], lines)


def outcome(result: Result) -> str:
    return result.note if result.status == "ok" else f"{result.status}: {result.note}"


def contradictions(rows: list[Row]) -> list[str]:
    """Bounds above a known design's cost, and costs below a known bound."""
    found = []
    for case, job, result in rows:
        who = f"{job.contender} on {case.name}, seed {job.seed}"
        ceilings = [("this run's cheapest design", _cheapest(case, rows), 0.0)]
        ceilings.append(("best_known", case.best_known, REFERENCE_ROUNDING))
        for name, ceiling, rounding in ceilings:
            if _above(result.bound, ceiling, rounding):
                found.append(f"{who}: the bound {result.bound} is above {name}, {ceiling}")
        if _above(case.lower_bound, result.cost, REFERENCE_ROUNDING):
            found.append(f"{who}: the cost {result.cost} is below lower_bound, {case.lower_bound}")
    return found


def _above(value: float | None, ceiling: float | None, rounding: float) -> bool:
    return value is not None and ceiling is not None and value > ceiling * (1 + 1e-12) + rounding


def _cheapest(case: Case, rows: list[Row]) -> float | None:
    costs = (row.result.cost for row in rows if row.case == case)
    return min((cost for cost in costs if cost is not None), default=None)


def _excess(row: Row, rows: list[Row]) -> float | None:
    best = _cheapest(row.case, rows) if row.case.best_known is None else row.case.best_known
    if row.result.cost is None or best is None:
        return None
    if best == 0:
        return float("inf") if row.result.cost else 0.0
    return row.result.cost / best - 1


def _mean_and_worst(values: list[float], form: str) -> str:
    return f"{fmean(values):{form}} / {max(values):{form}}" if values else "–"
