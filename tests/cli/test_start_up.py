import subprocess
import sys

import planner


def test_help_imports_nothing_slow():
    code = "import sys, planner.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"numpy", "numba", "neo4j", "pydantic", "networkx"} & set(loaded.stdout.split())


def test_every_public_name_loads():
    assert [name for name in planner.__all__ if getattr(planner, name).__name__ != name] == []
