"""Read a network from a file or a folder."""

import csv
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from planner.formats.steiner import read_steiner
from planner.model.draft import DemandRows, Draft, LinkRows, SiteRows
from planner.model.errors import InputError
from planner.model.network import Network


@dataclass(frozen=True)
class ReadOptions:
    """How to read."""

    completion: Any = None


def _table(path: Path, kind: Any, texts: list[str], numbers: list[str]) -> Any:
    if not path.is_file():
        raise InputError(f"{path} does not exist. Check the path.")
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    columns = {name: [row[at] for row in rows] for at, name in enumerate(header)}
    return kind(
        *[columns.pop(name, [""] * len(rows)) for name in texts],
        *[np.array([float(cell or "nan") for cell in columns.pop(name)]) for name in numbers],
        properties=columns,
        place=lambda row: f"{path.name} row {row + 2}",
    )


def read_demands(path: str | os.PathLike[str], options: ReadOptions | None = None) -> Draft:
    """A draft that holds only the demands of a file."""
    return Draft(demands=_table(Path(path), DemandRows, ["id", "source", "target"], ["volume"]))


def read_draft(path: str | os.PathLike[str], options: ReadOptions | None = None) -> Draft:
    """What `path` holds, not yet checked."""
    path = Path(path)
    if path.suffix in (".gr", ".stp"):
        return read_steiner(path.read_text(), path.name)
    links = _table(path / "links.csv", LinkRows, ["id", "source", "target"], ["buy", "rent"])
    draft = Draft(links, read_demands(path / "demands.csv").demands)
    if (path / "nodes.csv").exists():
        draft.sites = _table(path / "nodes.csv", SiteRows, ["id"], ["lat", "lon"])
    return draft


def read_network(
    path: str | os.PathLike[str], options: ReadOptions | None = None, name: str | None = None
) -> Network:
    """The checked network in `path`."""
    return read_draft(path, options).build(name or Path(path).resolve().stem)
