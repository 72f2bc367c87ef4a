"""Positions for sites that have no coordinates."""

import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, shortest_path
from scipy.sparse.linalg import spsolve
from scipy.spatial.distance import cdist

from planner.model.arrays import Floats, Ints

PIVOTS = 40
LARGEST_REFINED = 600
REFINING_ROUNDS = 80
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def adjacency(count: int, source: Ints, target: Ints) -> Any:
    """The symmetric 0/1 matrix of which sites are joined."""
    joined = sparse.csr_matrix((np.ones(len(source)), (source, target)), shape=(count, count))
    return ((joined + joined.T) > 0).astype(np.float64)


def graph_layout(graph: Any) -> Floats:
    """Points whose distances follow the hops between sites, with parts set side by side."""
    points = np.zeros((graph.shape[0], 2))
    _, part_of = connected_components(graph, directed=False)
    parts = np.split(np.argsort(part_of, kind="stable"), np.cumsum(np.bincount(part_of))[:-1])
    shapes = [_connected_layout(graph, rows) for rows in parts]
    sizes = np.array([np.ptp(shape, axis=0) + 1 for shape in shapes])
    row_width = max(sizes[:, 0].max(), 1.6 * math.sqrt(sizes.prod(axis=1).sum()))
    x = y = row_height = 0.0
    for part in np.argsort(-sizes[:, 1], kind="stable").tolist():
        width, height = sizes[part]
        if x + width > row_width:
            x, y, row_height = 0.0, y - row_height, 0.0
        points[parts[part]] = shapes[part] - shapes[part].min(axis=0) + (x, y - height)
        x, row_height = x + width, max(row_height, height)
    return points


def fill_in(points: Floats, graph: Any) -> Floats:
    """Put each site whose point is NaN amid its neighbours, or beside the rest if it has none."""
    missing = np.isnan(points).any(axis=1)
    known = points[~missing]
    size = float(np.ptp(known, axis=0).max()) or 1.0
    rows = graph[missing]
    # The faint pull to a corner places the parts in which no site has coordinates.
    pull, corner = 1e-7, known.min(axis=0) - 0.05 * size
    system = sparse.diags(np.asarray(rows.sum(axis=1)).ravel() + pull) - rows[:, missing]
    amid = spsolve(system.tocsc(), rows[:, ~missing] @ known + pull * corner).reshape(-1, 2)
    filled = points.copy()
    filled[missing] = amid + _scatter(len(amid)) * 0.2 * size / math.sqrt(len(points))
    return filled


def _scatter(count: int) -> Floats:
    """Unit steps in ever new directions, which part sites that would share a point."""
    angles = GOLDEN_ANGLE * np.arange(count)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _connected_layout(graph: Any, rows: Any) -> Floats:
    if len(rows) <= 2:
        return np.array([[0.0, 0.0], [1.0, 0.0]])[: len(rows)]
    part = graph[rows][:, rows]
    points = _pivot_scaling(part) + 0.15 * _scatter(len(rows))
    if len(rows) <= LARGEST_REFINED:
        points = _reduce_stress(points, shortest_path(part, unweighted=True))
    return points


def _pivot_scaling(graph: Any) -> Floats:
    """Classical scaling of the hops to a few far-apart sites, so linear in the graph's size."""
    columns, nearest = [], np.full(graph.shape[0], np.inf)
    for _ in range(min(PIVOTS, graph.shape[0])):
        columns.append(shortest_path(graph, "D", unweighted=True, indices=int(nearest.argmax())))
        nearest = np.minimum(nearest, columns[-1])
    squares = np.column_stack(columns) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    _, axes = np.linalg.eigh(centred.T @ centred)
    points: Floats = centred @ axes[:, :-3:-1]
    # Stretch a long, thin graph towards the shape of a screen.
    spread = points.std(axis=0)
    points /= np.maximum(spread, spread[0] / 20) * (1, 1.4)
    return points * float(np.sqrt(squares.max()) / np.ptp(points))


def _reduce_stress(points: Floats, hops: Floats) -> Floats:
    """Stress majorisation: move each site to where the others, near ones most, would have it."""
    weight = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    solver = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight, hermitian=True)
    for _ in range(REFINING_ROUNDS):
        push = weight * hops / np.maximum(cdist(points, points), 1e-9)
        points = solver @ (push.sum(axis=1)[:, None] * points - push @ points)
    return points
