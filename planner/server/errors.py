"""The error of this package."""

from planner.model.errors import PlannerError


class ServerError(PlannerError):
    """The local Neo4j cannot be installed, started or stopped."""
