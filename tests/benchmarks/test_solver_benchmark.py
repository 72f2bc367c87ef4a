"""The solver benchmark runs, prices peers fairly, and raises its alarms."""

import json
import math
from pathlib import Path

import pytest

from benchmarks.flow_model import price, solve_flow_model
from benchmarks.solver.__main__ import main
from benchmarks.solver.cases import Case, generate
from benchmarks.solver.job import Job, Result
from benchmarks.solver.measure import measure
from benchmarks.solver.tables import Row, contradictions
from tests.support.brute_force import optimum, random_case

STAR = """SECTION Graph
Nodes 4
Edges 4
E 1 4 1
E 2 4 1
E 3 4 1
E 1 2 5
END
SECTION Terminals
Terminals 3
T 1
T 2
T 3
END
EOF
"""


def test_a_run_prints_its_tables_and_flags_a_false_reference(tmp_path, capsys):
    (tmp_path / "star.gr").write_text(STAR)
    (tmp_path / "optima.csv").write_text("file,optimum\nstar.gr,2\n")
    raw = tmp_path / "raw.jsonl"
    contenders = ["approx", "highs", "networkx"]
    assert main([str(tmp_path), "--raw", str(raw), "--contenders", *contenders]) == 1
    lines = [json.loads(line) for line in raw.read_text().splitlines()]
    assert [(line["contender"], line["cost"]) for line in lines] == [(c, 3) for c in contenders]
    assert all(line["peak_megabytes"] > 10 for line in lines)
    printed = capsys.readouterr().out
    assert "| steiner | networkx | 10 | 1 of 1 | +50.000% / +50.000% |" in printed
    assert "highs on star.gr, seed 0: the bound 3.0 is above best_known" in printed


def test_a_contender_that_overruns_is_killed(tmp_path):
    case = generate(tmp_path, 40, 200, seed=0)
    result = measure(Job(str(case.path), "highs", 600, threads=1), seconds_allowed=0.01)
    assert (result.status, result.cost) == ("killed", None)


def test_only_contradictions_are_flagged():
    def flags(cost, bound):
        case = Case(Path("case"), "core", best_known=100, lower_bound=90)
        return contradictions([Row(case, Job("", "auto", 1, 1), Result(cost=cost, bound=bound))])

    assert flags(95, 95) == []
    assert "below lower_bound" in flags(89, 80)[0]
    assert "above this run's cheapest design" in flags(95, 96)[0]
    assert "above best_known" in flags(110, 101)[0]


def test_the_flow_model_agrees_with_brute_force():
    for seed in range(25):
        case = random_case(seed)
        found = solve_flow_model(*case)
        assert found.optimal
        assert [found.cost, found.bound] == pytest.approx([optimum(*case)] * 2)


def test_a_design_that_cuts_a_demand_off_has_no_price():
    links = [(0, 1, 5, 2), (0, 1, 7, 1), (1, 2, 9, 1)]
    assert price(links, [(0, 1, 3)], [0, 1, 2]) == 7 + 3
    assert price(links, [(0, 2, 3)], [0, 1]) == math.inf
