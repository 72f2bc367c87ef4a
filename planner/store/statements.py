"""The .cypher files, and the one way in which a user's name gets into a statement."""

from functools import cache
from pathlib import Path

from planner.model.errors import InputError


def cypher_folder() -> Path:
    """Inside the package once installed; beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / "cypher" if (package / "cypher").is_dir() else package.parent / "cypher"


@cache
def statement(*names: str) -> str:
    """The named files of cypher/store, one after the other."""
    files = (cypher_folder() / "store" / f"{name}.cypher" for name in names)
    return "".join(file.read_text(encoding="utf-8") for file in files)


def quote(name: str) -> str:
    """A label, type or property name as Cypher text that can mean nothing else."""
    # Neo4j expands \u0060 into a backtick before it looks for the closing one.
    if not name or "\\" in name or "\0" in name:
        raise InputError(
            f"{name!r} cannot be a label, type or property: a name may not be empty or hold a "
            "backslash."
        )
    return "`" + name.replace("`", "``") + "`"


def literal(text: str) -> str:
    """`text` as a Cypher string, for queries that are shown to the user."""
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"
