"""The page of a sweep: what each scenario costs, and what all of them build."""

from typing import NamedTuple

from planner.model.plan import Plan


class ScenarioResult(NamedTuple):
    """One scenario of a sweep: its plan, or why it has none."""

    name: str
    plan: Plan | None
    error: str | None = None
