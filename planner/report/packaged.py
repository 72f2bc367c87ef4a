"""Find the files that our dependencies ship, without importing them."""

from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

from planner.model.errors import PlannerError


def packaged_file(package: str, name: str) -> Path:
    """The installed file `name` of the distribution `package`."""
    try:
        path = Path(str(distribution(package).locate_file(name)))
    except PackageNotFoundError:
        path = None
    if path is None or not path.is_file():
        raise PlannerError(
            f"Reports need the package {package}, which is missing or incomplete. "
            f"Run: pip install --force-reinstall {package}"
        )
    return path
