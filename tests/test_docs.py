"""Run each page's `sh`, `python` and `cypher` blocks in order, in a folder with the examples.

A block with `file=NAME` is written to that file. `console` blocks need what a test cannot have.
"""

import glob
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from planner.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def run_shell(line):
    words = shlex.split(line, comments=True)
    if words[:1] == ["planner"] and not re.search(r"[|<>$]|&&", line):
        # In this process, which has the solver loaded already.
        expanded = [match for word in words[1:] for match in sorted(glob.glob(word)) or [word]]
        result = CliRunner().invoke(app, expanded, catch_exceptions=False)
        assert result.exit_code == 0, f"{line}\n{result.output}"
    elif words:
        subprocess.run(["bash", "-eo", "pipefail", "-c", line], check=True)


@pytest.mark.database
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_run(page, tmp_path, monkeypatch, neo4j_env, driver):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    names = {}
    for language, file, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if file:
            Path(file).parent.mkdir(parents=True, exist_ok=True)
            Path(file).write_text(code, encoding="utf-8")
        elif language == "sh":
            for line in code.replace("\\\n", " ").splitlines():
                run_shell(line)
        elif language == "python":
            exec(code, names)
        elif language == "cypher":
            for statement in filter(str.strip, re.split(r";\s*$", code, flags=re.MULTILINE)):
                records, summary, _ = driver.execute_query(statement)
                assert records or summary.counters.contains_updates, statement


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
