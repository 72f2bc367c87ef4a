"""Find cases in folders, with their reference values, or generate them."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay

from planner.formats.read import read_network

STEINER_SUFFIXES = (".gr", ".stp")
MOST_CORE_SITES, MOST_LARGE_SITES = 100, 10_000  # for cases whose folder names no suite


class Case(NamedTuple):
    """An input folder or a Steiner file. The optimum lies between its two reference values."""

    path: Path
    suite: str
    best_known: float | None = None
    lower_bound: float | None = None

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def is_steiner(self) -> bool:
        return self.path.suffix.lower() in STEINER_SUFFIXES


def find_cases(path: Path) -> list[Case]:
    """The case at `path`, or those directly inside it, in the order of their reference file."""
    path = path.resolve()
    folder, paths = (path.parent, [path]) if _is_case(path) else (path, sorted(path.glob("*")))
    known = {case.path: case for case in _references(folder)}
    found = [each for each in paths if _is_case(each)]
    listed = [case for each, case in known.items() if each in found]
    return listed + [Case(each, _suite_of(each)) for each in found if each not in known]


def generate(folder: Path, sites: int, demands: int, seed: int) -> Case:
    """Write a case: random sites in a square, Delaunay links, gravity demands between towns.

    The sites' density and the volume per demand are the same at every size.
    """
    rng = np.random.default_rng([seed, sites, demands])
    points = rng.random((sites, 2)) * 10 * np.sqrt(sites)
    corners = Delaunay(points).simplices
    sides = np.concatenate([corners[:, [0, 1]], corners[:, [1, 2]], corners[:, [2, 0]]])
    u, v = np.unique(np.sort(sides), axis=0).T
    length = np.linalg.norm(points[u] - points[v], axis=1)
    buy, rent = (length * price * rng.uniform(0.7, 1.4, len(u)) for price in (1000, 1))
    size = rng.lognormal(sigma=1.5, size=sites)
    source, target = rng.choice(sites, (2, demands), p=size / size.sum())
    target = np.where(source == target, (target + 1) % sites, target)
    volume = np.ceil(rng.lognormal(2.5, 1, demands))

    path = folder / f"generated-{sites}x{demands}-{seed}"
    path.mkdir(parents=True, exist_ok=True)
    _write(path / "links.csv", source=u, target=v, buy=buy.round(), rent=rent.round(2))
    _write(path / "demands.csv", source=source, target=target, volume=volume)
    return Case(path, _suite_by_size(sites))


def _write(path: Path, **columns: Iterable[object]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])


def _is_case(path: Path) -> bool:
    is_steiner = path.suffix.lower() in STEINER_SUFFIXES and path.is_file()
    return is_steiner or (path / "links.csv").is_file()


def _references(folder: Path) -> list[Case]:
    def rows(name: str) -> list[dict[str, str]]:
        if not (folder / name).is_file():
            return []
        return list(csv.DictReader((folder / name).read_text("utf-8-sig").splitlines()))

    def number(row: dict[str, str], column: str) -> float | None:
        return float(row[column]) if row.get(column) else None

    cases = []
    for row in rows("reference.csv"):
        path, values = folder / row["case"], (number(row, c) for c in ("best_known", "lower_bound"))
        if _is_case(path):
            cases.append(Case(path, row.get("suite") or _suite_of(path), *values))
    for row in rows("optima.csv"):
        optimum = number(row, "optimum")
        cases.append(Case(folder / row["file"], "steiner", optimum, optimum))
    return cases


def _suite_of(path: Path) -> str:
    return "steiner" if path.is_file() else _suite_by_size(len(read_network(path).sites))


def _suite_by_size(sites: int) -> str:
    if sites <= MOST_CORE_SITES:
        return "core"
    return "large" if sites <= MOST_LARGE_SITES else "huge"
