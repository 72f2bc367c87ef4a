"""Public data that is not part of the project. Tests use it too if it lies beside the checkout."""

from pathlib import Path

_FOLDER = Path(__file__).resolve().parents[3] / "shared"


def optional_files(pattern):
    """The matching paths, or none."""
    return sorted(_FOLDER.glob(pattern))
