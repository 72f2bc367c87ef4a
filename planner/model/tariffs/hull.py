"""The least concave function above some points."""

from collections.abc import Iterable
from itertools import pairwise

Point = tuple[float, float]


def upper_hull(points: Iterable[Point]) -> list[Point]:
    """The corners of that function, given points in rising order of flow."""
    hull: list[Point] = []
    for x, y in points:
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0) * (1 + 1e-12):
                break
            hull.pop()
        hull.append((x, y))
    return hull


def hull_lines(hull: list[Point]) -> list[tuple[float, float]]:
    """The (buy, rent) of the line through each two neighbouring corners."""
    lines = []
    for (x0, y0), (x1, y1) in pairwise(hull):
        slope = (y1 - y0) / (x1 - x0)
        lines.append((max(0.0, y0 - slope * x0), slope))
    return lines
