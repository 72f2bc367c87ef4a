"""Ask what if: compare two plans, explain a link, sweep over scenarios."""

from planner.model.difference import Difference, compare_plans
from planner.model.scenario import Change, Scenario
from planner.whatif.explain import explain_link
from planner.whatif.explanation import Explanation
from planner.whatif.keepers import FolderKeeper, TagKeeper
from planner.whatif.scenario_file import read_scenarios
from planner.whatif.solving import solve_scenario
from planner.whatif.sweep import Outcome, Sweep, run_sweep

__all__ = [
    "Change",
    "Difference",
    "Explanation",
    "FolderKeeper",
    "Outcome",
    "Scenario",
    "Sweep",
    "TagKeeper",
    "compare_plans",
    "explain_link",
    "read_scenarios",
    "run_sweep",
    "solve_scenario",
]
