"""Measure the solver beside its peers, and print Markdown. Run it on a quiet machine.

  python -m benchmarks.solver FOLDER [FOLDER ...]
  python -m benchmarks.solver --generate 50x600 1000x2000
  python -m benchmarks.solver --growth 1000x500

A folder holds input folders or Steiner files (.gr, .stp). It may also hold reference.csv
(case, suite, best_known, lower_bound) or optima.csv (file, optimum). The exit code is 1 if one of
our methods gives no plan, or if any cost or bound contradicts another.
"""

import argparse
import json
import shlex
import sys
import tempfile
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path

from benchmarks.solver import tables
from benchmarks.solver.cases import Case, find_cases, generate
from benchmarks.solver.growth import growth_table
from benchmarks.solver.job import CONTENDERS, OURS, STEINER_ONLY, Job
from benchmarks.solver.measure import measure
from benchmarks.solver.tables import Row
from planner.model.errors import PlannerError

LIMITS = {"core": 5, "large": 30, "huge": 120, "steiner": 10, "exact": 60, "growth": 120}
OTHER_SUITES_LIMIT = 30
SECONDS_TO_COMPILE = 600


def size(text: str) -> tuple[int, int]:
    sites, demands = map(int, text.split("x"))
    if sites < 4 or demands < 1:
        raise argparse.ArgumentTypeError("give at least 4 sites and 1 demand")
    return sites, demands


def limit(text: str) -> tuple[str, float]:
    suite, _, seconds = text.rpartition("=")
    if not float(seconds) > 0:
        raise argparse.ArgumentTypeError("give seconds above 0")
    return suite, float(seconds)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.solver",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    usual = [name for name in CONTENDERS if name != "exact"]
    defaults = " ".join(f"{name}={seconds}" for name, seconds in LIMITS.items())
    add("paths", nargs="*", type=Path, metavar="FOLDER", help="a folder of cases, or one case")
    add("--generate", nargs="+", type=size, default=[], metavar="SITESxDEMANDS")
    add("--keep", type=Path, metavar="FOLDER", help="write generated cases here")
    add("--suite", nargs="+", help="only these suites")
    add("--name", nargs="+", metavar="TEXT", help="only cases whose name holds one of these")
    add("--contenders", nargs="+", choices=CONTENDERS, default=usual, help="default: all but exact")
    add("--limit", nargs="+", type=limit, default=[], metavar="[SUITE=]SECONDS", help=defaults)
    add("--seeds", nargs="+", type=int, default=[0], help="the first also seeds generated cases")
    add("--threads", type=int, default=tables.cores())
    add("--gap", type=float, help="where our methods stop; default: their own")
    add("--raw", type=Path, metavar="FILE", help="append each result as a line of JSON")
    add("--growth", type=size, metavar="SITESxDEMANDS", help="measure this size and ten times it")
    add("--growth-steps", type=int, default=1, help="how many tenfold steps; default: 1")
    add("--growth-iterations", type=int, default=3, help="default: 3")
    add("--growth-gap", type=float, default=0.05, help="default: 0.05")
    return parser


class Benchmark:
    """Runs jobs one after another, and keeps what they gave."""

    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options, self.folder = options, folder
        self.hardware = tables.hardware()
        self.rows: list[Row] = []

    def cases(self) -> list[Case]:
        options = self.options
        cases = [case for path in options.paths for case in find_cases(path)]
        cases += [generate(self.folder, n, k, options.seeds[0]) for n, k in options.generate]
        return [
            case
            for case in cases
            if case.suite in (options.suite or [case.suite])
            and any(text in case.name for text in options.name or [""])
        ]

    def job(self, case: Case, contender: str, seed: int, suite: str) -> Job:
        given = dict(self.options.limit)
        suite = "exact" if contender == "exact" else suite
        seconds = given.get(suite) or given.get("") or LIMITS.get(suite, OTHER_SUITES_LIMIT)
        return Job(str(case.path), contender, seconds, self.options.threads, seed, self.options.gap)

    def run(self, case: Case, job: Job) -> Row:
        result = measure(job)
        self.rows.append(Row(case, job, result))
        figures = f"cost {tables.shown(result.cost, ',.2f')}, gap {tables.shown(result.gap, '.3%')}"
        _say(f"{case.name} {job.contender}: {figures}, {tables.outcome(result) or 'done'}")
        if self.options.raw:
            line = {**case._asdict(), **asdict(job), **asdict(result), "case": case.name}
            line |= {"hardware": self.hardware, "at": datetime.now(UTC).isoformat()}
            del line["chosen"], line["path"]
            with self.options.raw.open("a") as file:
                print(json.dumps(line), file=file)
        return self.rows[-1]

    def compile(self) -> None:
        """Fill the cache of compiled code, so that no measurement pays for it."""
        asked = {*self.options.contenders, *(["auto"] if self.options.growth else [])}
        with tempfile.TemporaryDirectory() as folder:
            for method in sorted(asked.intersection(OURS)):
                _say(f"Warming up {method}")
                path = str(generate(Path(folder), 12, 12, 0).path)
                measure(Job(path, method, 2, self.options.threads), SECONDS_TO_COMPILE)

    def compare(self, cases: list[Case]) -> str:
        rows = [
            self.run(case, self.job(case, contender, seed, case.suite))
            for case in cases
            for contender in self.options.contenders
            if case.is_steiner or contender not in STEINER_ONLY
            for seed in self.options.seeds[: 1 if contender in STEINER_ONLY else None]
        ]
        return (
            f"## By suite\n\n{tables.suite_table(rows)}\n\n## By case\n\n{tables.case_table(rows)}"
        )

    def grow(self) -> str:
        options, seed = self.options, self.options.seeds[0]
        sites, demands = options.growth
        scales = [10**step for step in range(options.growth_steps + 1)]
        cases = [generate(self.folder, sites * scale, demands * scale, seed) for scale in scales]
        base = self.job(cases[0], "auto", seed, "growth")
        table = growth_table(cases, base, options.growth_iterations, options.growth_gap, self.run)
        return f"## Growth\n\n{table}"


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def main(arguments: list[str]) -> int:
    parser = make_parser()
    options = parser.parse_args(arguments)
    if missing := [str(path) for path in options.paths if not path.exists()]:
        parser.error(f"{', '.join(missing)}: no such file or folder")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(options, (options.keep or Path(scratch)).resolve())
        try:
            cases = benchmark.cases()
        except PlannerError as error:
            parser.error(str(error))
        if not cases and not options.growth:
            parser.error("no case matches: give a folder of cases, --generate or --growth")
        if unknown := dict(options.limit).keys() - {"", *LIMITS, *(case.suite for case in cases)}:
            parser.error(f"--limit names no suite: {', '.join(sorted(unknown))}")
        benchmark.compile()
        print(f"`{parser.prog} {shlex.join(arguments)}`\n\n{benchmark.hardware}", flush=True)
        if cases:
            print(f"\n{benchmark.compare(cases)}", flush=True)
        if options.growth:
            print(f"\n{benchmark.grow()}")
    alarms = tables.contradictions(benchmark.rows) + [
        f"{job.contender} on {case.name}: {tables.outcome(result)}"
        for case, job, result in benchmark.rows
        if job.contender in OURS and result.status != "ok"
    ]
    print("\n## Checks\n")
    print(
        "\n".join(f"- **{alarm}**" for alarm in alarms) or "No cost or bound contradicts another."
    )
    return 1 if alarms else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
