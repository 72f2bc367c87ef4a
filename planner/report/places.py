"""Decide where a page draws each site."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.model.arrays import Floats
from planner.model.errors import listing
from planner.model.network import Network, Sites
from planner.report.figures import counted
from planner.report.land import outlines
from planner.report.layout import adjacency, fill_in, graph_layout

PLANE_SIZE = 1000.0
MERCATOR_LIMIT = 84.0
FEWEST_LOCATED = 0.25  # below this share of sites, their coordinates say too little


@dataclass(frozen=True)
class Places:
    """The sites of one map. `seam` is the longitude where the world is cut; None on a plane."""

    row_of: dict[str, int]
    points: Floats
    seam: float | None
    notes: list[str]

    def data(self) -> dict[str, Any]:
        """What the page's script draws the background and the sites from."""
        x, y = self.points.T
        sites = {"id": list(self.row_of), "x": x.round(6).tolist(), "y": y.round(6).tolist()}
        land = {} if self.seam is None else outlines(x, y, self.seam)
        return {"sites": sites, "seam": self.seam, **land}


def place_sites(
    joined: Sequence[tuple[str, str]], others: Iterable[str], networks: Sequence[Network]
) -> Places:
    """Place the ends of the `joined` pairs and the `others`, by what the networks know of them."""
    names = dict.fromkeys([*(site for pair in joined for site in pair), *others])
    row_of = {site: row for row, site in enumerate(names)}
    if not row_of:
        return Places({}, np.zeros((0, 2)), None, [])
    ends = np.array([(row_of[a], row_of[b]) for a, b in joined], dtype=np.int32).reshape(-1, 2)
    graph = adjacency(len(row_of), ends[:, 0], ends[:, 1])
    points, geographic = _given_points(row_of, networks)
    missing = np.isnan(points[:, 0])
    known = points[~missing]
    if len(known) < FEWEST_LOCATED * len(points) or not np.ptp(known, axis=0).any():
        note = "This is a diagram, not a map: the sites have too few coordinates, or none."
        return Places(row_of, _fit_plane(graph_layout(graph)), None, [note])

    notes, seam = [], None
    if geographic:
        seam = _seam(known[:, 0])
        points[:, 0] = seam + (points[:, 0] - seam) % 360
    else:
        notes.append("The coordinates are no latitudes and longitudes, so no land is drawn.")
    if missing.any():
        points = fill_in(points, graph)
        sites = counted(int(missing.sum()), "site")
        guessed = listing([site for site, row in row_of.items() if missing[row]])
        notes.append(f"The position of {sites} without coordinates is a guess: {guessed}.")
    if not geographic:
        return Places(row_of, _fit_plane(points), None, notes)
    points[:, 1] = points[:, 1].clip(-MERCATOR_LIMIT, MERCATOR_LIMIT)
    return Places(row_of, points, seam, notes)


def _given_points(row_of: dict[str, int], networks: Sequence[Network]) -> tuple[Floats, bool]:
    points, geographic = np.full((len(row_of), 2), np.nan), True
    for network in networks:
        given = np.column_stack([network.sites.lon, network.sites.lat])
        if np.isnan(given).all():
            given = _plane_columns(network.sites)
            geographic &= bool(np.isnan(given).all())
        rows = np.array([row_of.get(site, -1) for site in network.sites.ids], dtype=np.int64)
        usable = (rows >= 0) & np.isfinite(given).all(axis=1)
        points[rows[usable]] = given[usable]
    return points, geographic and not (np.abs(points) > (360, 90)).any()


def _plane_columns(sites: Sites) -> Floats:
    """Numeric properties `x` and `y`, as drawing tools leave them."""
    points = np.full((len(sites), 2), np.nan)
    columns = {name.strip().lower(): values for name, values in sites.properties.items()}
    for axis, name in enumerate("xy"):
        for row, value in enumerate(columns.get(name, ())):
            if isinstance(value, int | float):
                points[row, axis] = value
    return points


def _seam(lon: Floats) -> float:
    """The middle of the widest stretch without sites; on a world map, the date line."""
    around = np.sort((lon + 180) % 360 - 180)
    gaps = np.diff(around, prepend=around[-1] - 360)
    widest = int(gaps.argmax())
    if gaps[widest] < 60:
        return -180.0
    seam = float(around[widest] - gaps[widest] / 2)
    return seam - 360 if seam > 0 else seam


def _fit_plane(points: Floats) -> Floats:
    size = float(np.ptp(points, axis=0).max()) or 1.0
    fitted: Floats = (points - points.min(axis=0)) / size * PLANE_SIZE
    return fitted
