"""The flags of every command that reads files."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

if TYPE_CHECKING:
    from planner.model.draft import DemandRows
    from planner.model.network import Network


@dataclass(frozen=True)
class ReadFlags:
    demands: Annotated[
        Path | None, Option(metavar="FILE", help="Take the demands from this list or matrix.")
    ] = None

    def read(self, path: str | Path, name: str | None = None, completion: Any = None) -> "Network":
        """The checked network in `path`. Guesses and warnings go to standard error."""
        from planner.formats.read import ReadOptions, read_network

        return read_network(path, ReadOptions(completion=completion), name)

    def read_demands(self, path: str | Path) -> "DemandRows":
        """The demands in `path`."""
        from planner.formats.read import read_demands

        return read_demands(path).demands
