"""What a worker is given and gives back. None of it says how to reach a database."""

from dataclasses import replace
from typing import NamedTuple

from planner.model.errors import PlannerError
from planner.model.network import Network
from planner.model.plan import Plan
from planner.model.scenario import Scenario
from planner.solver.options import SolveOptions
from planner.whatif.solving import solve_scenario


class Job(NamedTuple):
    """One scenario to solve."""

    scenario: Scenario
    options: SolveOptions


Answer = tuple[Job, Plan | str]
"""A job with its plan, or with the reason why it has none."""


def run_job(network: Network, job: Job) -> Plan | str:
    """The plan, without its input to keep it small; or what went wrong."""
    try:
        return replace(solve_scenario(network, job.scenario, job.options), input=None)
    except PlannerError as error:
        return str(error)
    except Exception as error:  # whatever it is, the other scenarios go on
        return f"The solver failed: {error!r}"
